import { distance } from 'fastest-levenshtein';

/** `leftMotor2` is left, motor and 2. Each Chinese character is a word. */
function splitWords(name: string): string[] {
  const spaced = name.normalize('NFKC').replace(/(?<=\p{Ll})(?=\p{Lu})|(?=\p{sc=Han})|(?<=\p{sc=Han})/gu, ' ');
  return spaced.toLowerCase().match(/\d+|\p{L}+/gu) ?? [];
}

/** A word that distinguishes the members of a set: `2`, `B`, `fl`, `ccw`, `左`. */
const isLabel = (word: string): boolean => /^(\d+|\p{L}{1,2}|ccw)$/u.test(word);

/** Letters that act as labels at either end of a word: `axisx`, `axisy`. */
const labelSeries = ['abcd', 'uvw', 'xyz', 'lr'];

const lookAlikes: Readonly<Record<string, string>> = { o: '0', l: '1', i: '1', b: '8' };
const foldLookAlikes = (text: string): string => text.replace(/[olib]/g, (letter) => lookAlikes[letter] ?? letter);

/** `24VAC` and `24VDC` are one letter apart, and so are `BLAC` and `BLDC`. */
const foldAcToDc = (words: readonly string[]): string => words.map((word) => word.replace(/ac$/, 'dc')).join('');

function isOneEditApart(a: string, b: string): boolean {
  if (a.length !== b.length) return distance(a, b) === 1;
  const [first = 0, second, ...others] = a.split('').flatMap((letter, index) => (letter === b[index] ? [] : index));
  const [was, is] = [a.charAt(first), b.charAt(first)];
  if (second !== undefined) return others.length === 0 && was === b[second] && is === a[second];
  const atEnd = first === 0 || first === a.length - 1;
  // `fan` and `pan` are two words.
  return a.length > 3 && !(atEnd && labelSeries.some((series) => series.includes(was) && series.includes(is)));
}

/**
 * Whether two names differ as by a typing mistake: in punctuation, by a digit for a letter that looks like it, or by
 * one letter or a swap of two. Names that differ only in a number or a label, such as `motor1` and `motor2`, do not.
 */
export function isTypo(name: string, intended: string): boolean {
  const words = splitWords(name);
  const intendedWords = splitWords(intended);
  const text = words.join('');
  const intendedText = intendedWords.join('');
  const differing = [
    ...words.filter((word) => !intendedWords.includes(word)),
    ...intendedWords.filter((word) => !words.includes(word)),
  ];
  // `1.5kW` and `15kW` have the same digits.
  const onlyNumbersDiffer = differing.length > 0 && differing.every((word) => /^\d/.test(word));
  if (foldLookAlikes(text) === foldLookAlikes(intendedText)) return !onlyNumbersDiffer;
  if (foldAcToDc(words) === foldAcToDc(intendedWords)) return false;
  return !differing.every(isLabel) && isOneEditApart(text, intendedText);
}
