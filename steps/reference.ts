import { nearest } from '../core/base/nearest';
import type { Parameter, Sentence } from '../support/language/sentence';
import { sentences, topics } from './catalogue';

export interface Reference {
  readonly topics: readonly {
    readonly name: string;
    readonly sentences: readonly Pick<Sentence, 'expression' | 'about' | 'example'>[];
  }[];
  /** Those that these sentences use. */
  readonly parameters: readonly Pick<Parameter, 'name' | 'about' | 'pattern'>[];
}

export const howToRead =
  'Any of Given, When, Then, And and But may begin any sentence. `a/an` is a choice of words and `(s)` is optional. Every example passes on the built-in rig.';

const searchText = (topic: string, { expression, about, parameters }: Sentence): string =>
  [topic, expression, about, ...parameters.map((one) => one.about.replace(/^A quantity such as.*|^1500 rpm/, ''))]
    .join(' ')
    .toLowerCase();

/** What `drivespec steps`, the manual and the editor show: the sentences that mention all the words. */
export function reference(words: readonly string[] = []): Reference {
  const mentions = (text: string): boolean => words.every((word) => text.includes(word.toLowerCase()));
  const found = topics
    .map(({ name, sentences }) => ({ name, sentences: sentences.filter((one) => mentions(searchText(name, one))) }))
    .filter(({ sentences }) => sentences.length > 0);
  const used = found.flatMap(({ sentences }) => sentences.flatMap(({ parameters }) => parameters));
  return {
    topics: found.map(({ name, sentences }) => ({
      name,
      sentences: sentences.map(({ expression, about, example }) => ({ expression, about, example })),
    })),
    parameters: [...new Map(used.map(({ name, about, pattern }) => [name, { name, about, pattern }])).values()],
  };
}

/** The word of the reference that is spelt most like this one. */
export function nearestWord(word: string): string | undefined {
  const text = topics.flatMap(({ name, sentences }) => sentences.map((one) => searchText(name, one))).join(' ');
  return text.includes(word.toLowerCase()) ? word : nearest(word, [...new Set(text.match(/[a-z][\w-]{3,}/g))]);
}

/** The sentences as a glue file, for editors that read step definitions without running them. */
export function editorGlue(): string {
  const { parameters } = reference();
  return [
    '// The sentences of drivespec, for the Cucumber extension, which reads this file and never runs it.',
    '// After an upgrade: npx drivespec steps --glue > .drivespec/sentences.js',
    "// These two stand in for Cucumber's own, so that loading the file defines nothing.",
    'function defineParameterType() {}',
    'function Given() {}',
    '',
    ...parameters.map(
      ({ name, pattern }) => `defineParameterType({ name: "${name}", regexp: ${new RegExp(pattern)} });`,
    ),
    // The extension takes a template's text as it stands, and would not undo the doubled backslash of a string.
    ...sentences.map(({ expression, about }) => `\n// ${about}\nGiven(\`${expression}\`);`),
    '',
  ].join('\n');
}
