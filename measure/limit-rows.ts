import { numberPattern, plainText } from './quantity';

const separators = /[,;|\t、]/;
const bareNumber = new RegExp(`^${numberPattern}$`);
const numberWithUnit = new RegExp(`(?:^| )${numberPattern} ?[^\\d\\s]{0,5}$`);
/** A name, a low, a high and a unit. */
const leastCells = 4;
const mostWordsInName = 20;

const splitCells = (text: string): string[] =>
  plainText(text)
    .replaceAll('"', '')
    .split(separators)
    .map((cell) => cell.trim());

/** More words than a variant and a unit have. */
const isProse = (words: readonly string[]): boolean => new Set(words.filter((word) => !/\d/.test(word))).size > 3;

/** Whether text has the shape of a row of limits, with any separator. */
export function looksLikeRow(text: string): boolean {
  const cells = splitCells(text);
  return cells.length >= leastCells && cells.some((cell) => bareNumber.test(cell));
}

/** Whether text gives a value for a measurement that `isName` knows, between any separators or between spaces. */
export function givesValueFor(text: string, isName: (name: string) => boolean): boolean {
  const cells = splitCells(text);
  if (cells.length >= leastCells - 1 && cells.some(isName) && cells.some((cell) => numberWithUnit.test(cell)))
    return true;
  const words = cells.join(' ').split(/\s+/).filter(Boolean);
  const nameEnds = words.slice(0, 1 - leastCells).slice(0, mostWordsInName);
  const startsWithName = nameEnds.some(
    (_, last) => isName(words.slice(0, last + 1).join(' ')) && !isProse(words.slice(last + 1)),
  );
  return startsWithName && numberWithUnit.test(words.slice(-2).join(' '));
}
