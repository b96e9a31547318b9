/** A place in a sentence for the user's own words. */
export interface Slot {
  /** A regular expression for what it accepts. */
  readonly pattern: string;
  /** What is suggested when the user's step has nothing that fits. */
  readonly fallback: string;
}

/** One way to say a sentence, as its words, commas and slots. */
export type Form = readonly (string | Slot)[];

const maxForms = 64;

/** Quoted text is one word, and so is a comma that ends a word. */
export const splitWords = (text: string): string[] => text.match(/"[^"]*"|(?:[^\s,]|,(?=\S))+|,/g) ?? [];

function expandChoices(text: string, choice: RegExp, options: (written: string) => string[]): string[] {
  let texts = [text];
  while (texts.some((one) => choice.test(one))) {
    texts = texts.slice(0, maxForms).flatMap((one) => {
      const [written] = choice.exec(one) ?? [];
      return written === undefined ? one : options(written).map((option) => one.replace(choice, () => option));
    });
  }
  return texts;
}

const toForm = (text: string, slots: readonly Slot[]): Form =>
  text
    .split('\0')
    .flatMap((part, index) => [...slots.slice(index - 1, index), ...splitWords(part.replace(/\\(.)/g, '$1'))]);

/** The forms of a Cucumber expression. `makeSlot` gets each parameter's name and its place among them. */
export function expandExpression(source: string, makeSlot: (name: string, index: number) => Slot): Form[] {
  const slots: Slot[] = [];
  const marked = source.replace(/(?<!\\)\{(.*?)\}/g, (_, name: string) => {
    slots.push(makeSlot(name, slots.length));
    return '\0';
  });
  return expandChoices(marked, /(?<!\\)\([^()]*\)/, (written) => [written.slice(1, -1), ''])
    .flatMap((text) => expandChoices(text, /[^\s\0/\\]+(?:\/[^\s\0/\\]+)+/, (written) => written.split('/')))
    .map((text) => toForm(text, slots));
}

/** The form of a regular expression that is words and groups, as a step's nearly always is. */
export function expandRegExp(source: string): Form[] {
  const slots: Slot[] = [];
  const group = /"?(?<!\\)\((?:\\.|\[[^\]]*\]|[^()\\[]|\([^()]*\))*\)[?*+]?"?/g;
  const marked = source.replace(/^\^|\$$/g, '').replace(group, (pattern) => {
    slots.push({ pattern, fallback: '…' });
    return '\0';
  });
  return [toForm(marked.replace(/\\s[+*]?/g, ' ').replace(/(?<!\\)\?/g, ''), slots)];
}
