import { distance } from 'fastest-levenshtein';
import { isMisspelling, nearest } from '../../core/base/nearest';
import { type Form, type Slot, splitWords } from './sentence-forms';

interface Correction {
  readonly cost: number;
  readonly words: readonly string[];
  /** How many of the user's words that carry meaning were recognised. */
  readonly anchors: number;
}

/** Dropping what the user wrote is worse than adding what they left out. A slot costs a little, so that words win. */
const costs = {
  typo: 0.3,
  guessed: 0.7,
  added: 0.55,
  truncated: 0.1,
  dropped: 1.4,
  replaced: 1.5,
  slotWord: 0.04,
  stopWord: 0.35,
};
const maxWords = 40;
const isStopWord = (word: string): boolean => /^(the|an?|i|is|are|to|of|at|in|for|with|,)$/i.test(word);

function isMisspelt(written: string, meant: string): boolean {
  const one = written.toLowerCase();
  const other = meant.toLowerCase();
  if (!/^\D{3}|^\D+$/.test(one) || Math.abs(one.length - other.length) > 3) return false;
  // Another form of the word: stopped for stops.
  const stem = other.replace(/s$/, '');
  if (Math.min(one.length, stem.length) > 3 && (one.startsWith(stem) || other.startsWith(one))) return true;
  return (
    (one.length + other.length > 3 && isMisspelling(one, other)) || (other.length > 5 && distance(one, other) <= 2)
  );
}

/** Matches words against a slot's pattern, and corrects them to the words and names that the pattern lists. */
class SlotMatcher {
  private readonly regexp: RegExp;
  private readonly words: string[];
  private readonly names: string[];

  constructor(pattern: string) {
    // A piece cut out of a user's regular expression need not be one itself.
    try {
      this.regexp = new RegExp(`^(?:${pattern})$`);
    } catch {
      this.regexp = /^\S+$/;
    }
    const plain = pattern.replace(/\[([a-z])[A-Z]\]/g, '$1').replace(/^\((?:\?:)?([^()]*)\)$/, '$1');
    this.words = [...new Set(plain.replace(/\[[^\]]*\]|\\./g, ' ').match(/[a-z]{3,}\d*/gi))];
    this.names = /^[\w |]+$/.test(plain.replace(/\\[-"]/g, '')) ? plain.replaceAll('\\', '').split('|') : [];
  }

  match(written: readonly string[]): Correction | undefined {
    // A range matches whatever follows it. A word that is neither its own nor a unit belongs to the sentence.
    const isUnrelated = (word: string, index: number, words: readonly string[]): boolean =>
      index > 0 && /^(?!at$)[a-z]+$/.test(word) && !/\d$/.test(words[index - 1] ?? '') && !this.words.includes(word);
    const tryText = (text: string | undefined, cost: number): Correction | undefined => {
      if (text === undefined || !this.regexp.test(text)) return undefined;
      const unrelated = this.names.length > 0 ? 0 : splitWords(text).filter(isUnrelated).length;
      const total = cost + costs.slotWord * written.length + costs.guessed * unrelated;
      return { cost: total, words: [text], anchors: this.names.length > 0 ? 1 : 0 };
    };
    const text = joinWords(written);
    const correctSpelling = (word: string): string =>
      this.words.includes(word)
        ? word
        : (this.words.find((known) => word.length > 2 && isMisspelt(word, known)) ?? word);
    const likeName = written.length === 1 && /^[a-z]{3,}$/i.test(text) && !isStopWord(text);
    return (
      tryText(text, 0) ??
      tryText(joinWords(written.map(correctSpelling)), costs.typo) ??
      tryText(likeName ? nearest(text, this.names) : undefined, costs.guessed) ??
      tryText(
        isStopWord(written[0] ?? '') ? undefined : `"${text.replace(/^['"]|['"]$/g, '')}"`,
        costs.guessed + costs.typo * (written.length - 1),
      )
    );
  }
}

const joinWords = (words: readonly string[]): string => words.filter(Boolean).join(' ').replaceAll(' ,', ',');

/** Corrects a step to the sentence that it is most like, keeping the user's own numbers and names. */
export class SentenceGuesser {
  private readonly slotMatchers = new Map<string, SlotMatcher>();

  constructor(private readonly forms: readonly Form[]) {}

  /** `wordings` are ways to say one step. */
  guess(wordings: readonly string[]): string | undefined {
    let best: Correction | undefined;
    for (const text of new Set(wordings)) {
      const written = splitWords(text);
      if (written.length > maxWords) continue;
      const cache = new Map<string, (Correction | null)[]>();
      for (const form of this.forms) {
        const correction = this.correct(written, form, cache, best?.cost ?? 0.8 + 0.3 * written.length);
        if (correction && correction.anchors > 0 && joinWords(correction.words) !== wordings[0]) best = correction;
      }
    }
    return best && joinWords(best.words);
  }

  /** An edit distance over words. `row[n]` is the cheapest way to make the parts so far of the first n words. */
  private correct(
    written: readonly string[],
    form: Form,
    cache: Map<string, (Correction | null)[]>,
    maxCost: number,
  ): Correction | undefined {
    let row: (Correction | undefined)[] = [{ cost: 0, words: [], anchors: 0 }];
    const relax = (to: typeof row, at: number, from: Correction, cost: number, word = '', anchors = 0): void => {
      if (from.cost + cost < (to[at]?.cost ?? maxCost))
        to[at] = { cost: from.cost + cost, words: [...from.words, word], anchors: from.anchors + anchors };
    };
    const dropWords = (): void => {
      for (const [at, word] of written.entries()) {
        const from = row[at];
        if (from) relax(row, at + 1, from, isStopWord(word) ? costs.stopWord : costs.dropped);
      }
    };
    const fill = ({ pattern }: Slot, at: number, end: number): Correction | null => {
      const slotMatcher = this.slotMatchers.get(pattern) ?? new SlotMatcher(pattern);
      const known = cache.get(pattern) ?? [];
      this.slotMatchers.set(pattern, slotMatcher);
      cache.set(pattern, known);
      const key = at * (written.length + 1) + end;
      if (known[key] === undefined) known[key] = slotMatcher.match(written.slice(at, end)) ?? null;
      return known[key];
    };
    dropWords();
    for (const part of form) {
      const next: typeof row = [];
      for (const [at, from] of row.entries()) {
        if (!from) continue;
        const word = written[at];
        if (typeof part !== 'string') {
          relax(next, at, from, part.fallback ? (word ? costs.guessed : costs.truncated) : 0, part.fallback);
          if (word) relax(next, at + 1, from, costs.replaced, part.fallback);
          for (let end = at + 1; end <= written.length; end++) {
            const correction = fill(part, at, end);
            if (correction) relax(next, end, from, correction.cost, correction.words[0], correction.anchors);
          }
          continue;
        }
        const anchor = isStopWord(part) ? 0 : 1;
        if (!word) {
          relax(next, at, from, costs.truncated, part);
          continue;
        }
        relax(next, at, from, anchor ? costs.added : costs.stopWord, part);
        if (word.toLowerCase() === part.toLowerCase()) relax(next, at + 1, from, 0, part, anchor);
        else if (isMisspelt(word, part)) relax(next, at + 1, from, costs.typo, part, anchor);
        else relax(next, at + 1, from, anchor ? costs.replaced : costs.guessed, part);
        if (`${word}${written[at + 1]}`.toLowerCase() === part.toLowerCase().replace('-', ''))
          relax(next, at + 2, from, costs.typo, part, anchor);
      }
      if (next.length === 0) return undefined;
      row = next;
      dropWords();
    }
    return row[written.length];
  }
}
