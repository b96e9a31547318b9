import type { PickleStep, TestStepResultStatus } from '@cucumber/messages';
import { SpecError } from '../../core/base/errors';
import { maxLineLength } from '../gherkin/feature-text';
import { type Description, findLostStep } from '../gherkin/lost-steps';
import { fixedWords } from './fixed-words';
import { SentenceGuesser } from './nearest-sentence';
import { type Sentence, yieldsWith } from './sentence';
import { expandExpression, expandRegExp } from './sentence-forms';
import { hasValidValues } from './step-values';
import { reword } from './wordings';

type Texts = readonly (string | undefined)[];

/** A sentence, or a step that a user has defined with `Given`, `When` or `Then`. */
export interface StepDefinition {
  readonly id: string;
  readonly sentence?: Sentence;
  /** The function that defined it: `Given`, `When`, `Then`, or `Unknown` for `defineStep`. */
  readonly keyword: string;
  /** `file:line` */
  readonly location: string;
  readonly source: string;
  readonly regexp: RegExp;
  /** The regular expression of a `{parameter}`. Absent if the source is itself a regular expression. */
  readonly parameterPattern?: (name: string) => string;
  /** The arguments in a text that matches. */
  extractArguments(text: string): Texts;
  /** Runs it for a step inside another, and throws what it throws. */
  run?(world: object, step: PickleStep): Promise<TestStepResultStatus>;
}

export interface Match extends StepDefinition {
  readonly texts: Texts;
}

const isUserDefined = ({ sentence }: StepDefinition): boolean => !sentence || !!sentence.isUserDefined;

const maxCachedTexts = 20_000;

/** Finds the definition of a step, or says why there is none. */
export class StepMatcher {
  private readonly fixedWords: readonly (readonly string[])[];
  private readonly cachedMatches = new Map<string, Match[]>();
  private readonly cachedForms = new Map<string, string>();
  private readonly cachedLostSteps = new Map<string, string | undefined>();
  private readonly cachedGuesses = new Map<string, string | undefined>();
  private guesser: SentenceGuesser | undefined;

  constructor(
    private readonly definitions: readonly StepDefinition[],
    /** `exact` accepts no other spelling or wording, as plain cucumber-js does not. */
    private readonly options: { readonly exact?: boolean; readonly hasUserSteps?: boolean } = {},
  ) {
    this.fixedWords = definitions.map(({ source, parameterPattern }) => (parameterPattern ? fixedWords(source) : []));
  }

  /** Every definition that matches the text exactly, less those that yield to another. */
  matches(text: string): Match[] {
    const cached = this.cachedMatches.get(text);
    if (cached) return cached;
    const all = this.candidates(text)
      .filter(({ regexp }) => text.search(regexp) >= 0)
      .map((definition) => ({ ...definition, texts: definition.extractArguments(text) }));
    const preferred = all.filter(({ sentence, texts }) => !yieldsWith(sentence, () => texts));
    const matches = preferred.length > 0 ? preferred : all;
    if (this.cachedMatches.size < maxCachedTexts) this.cachedMatches.set(text, matches);
    return matches;
  }

  /** A sentence may have a full stop, single quotes, another letter case or wording. A user's step is taken as it is. */
  normalize(text: string): string {
    const normalized = this.options.exact ? text : (this.cachedForms.get(text) ?? this.findForm(text));
    if (this.cachedForms.size < maxCachedTexts) this.cachedForms.set(text, normalized);
    return normalized;
  }

  private findForm(text: string): string {
    if (text.length > maxLineLength) throw new SpecError(`The step is longer than ${maxLineLength} characters.`);
    if (this.matches(text).some(isUserDefined)) return text;
    const bare = text.replace(/(?<!p\.u) ?\.$/, '');
    const requoted = bare.replace(/(?<= )'([^'"]*)'(?= |$)/g, '"$1"');
    // A range matches whatever follows it, so "is above 5 V within 1 s" has to be reworded before it is tried.
    const reworded = reword(bare);
    const matches = this.matches(reworded);
    if (matches.length > 0 && !matches.some(isUserDefined)) return reworded;
    return [bare, text, requoted].find((form) => this.matches(form).length > 0) ?? this.correctCase(requoted) ?? text;
  }

  /** The one definition of a step. Throws a SpecError if the step is undefined or ambiguous. */
  resolve(step: string): Match {
    const text = this.normalize(step);
    const matches = this.matches(text);
    const [match] = matches;
    if (!match) throw new SpecError(`"${text}" is undefined: no sentence matches it. ${this.advise(text)}`);
    if (matches.length === 1) return match;
    const all = matches.map(
      ({ source, location, sentence }) =>
        `"${source}" (${sentence?.isUserDefined ? 'of a driver' : sentence ? 'built in' : location})`,
    );
    throw new SpecError(`"${text}" is ambiguous: it matches ${all.join(' and ')}. Reword one of them.`);
  }

  /** The first line of a description that was meant as a step. */
  findLostStep(description: Description, language = 'en'): string | undefined {
    const key = JSON.stringify([language, description]);
    const matches = (text: string): Match[] => this.matches(this.normalize(text));
    const isStep = (text: string): boolean => matches(text).length > 0;
    const isValidStep = (text: string): boolean =>
      matches(text).some(({ sentence, texts }) => !sentence || hasValidValues(sentence, texts));
    if (!this.cachedLostSteps.has(key))
      this.cachedLostSteps.set(key, findLostStep(description, language, { isStep, isValidStep }));
    return this.cachedLostSteps.get(key);
  }

  /** The defined step that is most like an undefined one. */
  guess(text: string): string | undefined {
    this.guesser ??= new SentenceGuesser(
      this.definitions.flatMap(({ sentence, source, parameterPattern }) => {
        if (!parameterPattern) return expandRegExp(source);
        const fallbacks = sentence ? this.exampleArguments(sentence) : [];
        return expandExpression(source, (name, index) => ({
          pattern: parameterPattern(name),
          fallback: sentence ? (fallbacks[index] ?? '').trim() : `{${name}}`,
        }));
      }),
    );
    if (!this.cachedGuesses.has(text))
      this.cachedGuesses.set(text, this.guesser.guess([text, reword(text.replace(/\.$/, ''))]));
    return this.cachedGuesses.get(text);
  }

  /** The arguments that a sentence has in its example. */
  exampleArguments({ example = '', expression }: Sentence): Texts {
    const matches = example.split('\n').flatMap((line) => this.matches(line.trim().replace(/^\w+ /, '')));
    return matches.find(({ source }) => source === expression)?.texts ?? [];
  }

  private advise(undefinedStep: string): string {
    const [placeholder] = /<[^<>\s][^<>]*>/.exec(undefinedStep) ?? [];
    if (placeholder) return `No column under "Examples:" fills in ${placeholder}.`;
    const guess = this.guess(undefinedStep);
    if (guess) return `The nearest is "${guess}".`;
    return `"drivespec steps WORD" lists the sentences${this.options.hasUserSteps ? '' : ', and --steps loads your own'}.`;
  }

  /** The text in the letter case of the first sentence that it matches when case is ignored. */
  private correctCase(text: string): string | undefined {
    for (const { sentence, regexp, source } of this.candidates(text)) {
      const found = sentence && new RegExp(regexp, 'id').exec(text);
      if (!found) continue;
      const slots = found.indices?.slice(1).filter((slot) => slot !== undefined) ?? [];
      const words = source.match(/[a-z]+/gi) ?? [];
      return text.replace(/[a-z]+/gi, (word, at: number) => {
        if (slots.some(([from, to]) => at >= from && at < to)) return word;
        return words.find((known) => known.toLowerCase() === word.toLowerCase()) ?? word.toLowerCase();
      });
    }
    return undefined;
  }

  /** The definitions that the text may match, in any letter case. */
  private candidates(text: string): StepDefinition[] {
    const lower = text.toLowerCase();
    return this.definitions.filter(
      ({ sentence }, index) =>
        this.fixedWords[index]?.every((word) => lower.includes(word)) &&
        !sentence?.parameters.some(({ prefilter }) => prefilter && !prefilter.test(lower)),
    );
  }
}
