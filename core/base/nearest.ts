import { distance } from 'fastest-levenshtein';
import { WrongValue } from './errors';

const sortLetters = (text: string): string => [...text].sort().join('');

/** The candidate that is spelled most like `word`, if any is close enough to be what was meant. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const wanted = word.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.max(3, wanted.length / 2 + 1);
  for (const candidate of candidates) {
    const spelling = candidate.toLowerCase();
    // Letters in the wrong order are the most likely typo: rmp is rpm, not amp.
    const isAnagram =
      wanted !== spelling && wanted.length === spelling.length && sortLetters(wanted) === sortLetters(spelling);
    const editDistance = distance(wanted, spelling);
    const edits = isAnagram && editDistance === 2 ? 0.5 : editDistance;
    const contains =
      Math.min(wanted.length, spelling.length) > 2 && (spelling.includes(wanted) || wanted.includes(spelling));
    const score = contains ? Math.min(edits, 2 + edits / 100) : edits;
    if (score < bestScore) {
      best = candidate;
      bestScore = score;
    }
  }
  return best;
}

/** Whether `word` equals `intended`, ignoring case, except for one wrong letter or the order of the letters. */
export function isMisspelling(word: string, intended: string): boolean {
  return distance(word.toLowerCase(), intended) <= 1 || sortLetters(word.toLowerCase()) === sortLetters(intended);
}

/** `Unknown register "STATSU". Did you mean STATUS?` */
export function unknownName(what: string, word: string, candidates: readonly string[]): string {
  const guess = nearest(word, candidates);
  const choices = candidates.slice(0, 12).join(', ') + (candidates.length > 12 ? ', …' : '');
  const hint = guess ? ` Did you mean ${guess}?` : choices && ` Choose from: ${choices}.`;
  return `Unknown ${what} "${word}".${hint}`;
}

export const foldName = (name: string): string => name.toLowerCase().replace(/[\s_-]+/g, ' ');

/** Finds a row by name, whatever the letter case and whether words are joined by spaces, `_` or `-`. */
export function findByName<Row extends { readonly name: string }>(
  what: string,
  word: string,
  rows: readonly Row[],
): Row {
  const row = rows.find(({ name }) => name === word) ?? rows.find(({ name }) => foldName(name) === foldName(word));
  if (row) return row;
  const names = rows.map(({ name }) => name);
  throw new WrongValue(unknownName(what, word, names));
}
