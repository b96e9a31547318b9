// Distinguishes a title or a note from a row of limits that was not split into cells, or is above the header.
import { numberPattern, plainText } from '../quantity';
import { findUnit } from '../unit';

/** A table's header, and what its rows name. */
export interface TableShape {
  /** The index of each column. */
  readonly columnIndexes: ReadonlyMap<string, number>;
  isName(text: string): boolean;
  isVariant(text: string): boolean;
}

/** Tried one at a time, since a comma may be a decimal mark, and then all together. */
const separators = [';', '|', '\t', ':', /[,;|\t:、]/];
const quantity = new RegExp(`^${numberPattern} ?([^\\d.,+-]*)$`);
const maxWordsInRow = 30;
const maxWordsInVariant = 3;

export const isBlankLimit = (text: string): boolean => /^(|-|—|n\/a)$/i.test(text);

/** With or without a unit. */
function isNumber(text: string): boolean {
  const unit = quantity.exec(text)?.[1];
  return unit !== undefined && findUnit(unit) !== undefined;
}

const isBareNumber = (text: string): boolean => quantity.exec(text)?.[1] === '';

function cellsHoldLimit(cells: readonly string[], shape: TableShape, isAboveHeader: boolean): boolean {
  const { columnIndexes, isName, isVariant } = shape;
  const cell = (column: string): string => cells[columnIndexes.get(column) ?? -1] ?? '';
  // The table's own name and variant mark a row whatever else is wrong with it.
  if (cells.length > 3 && cells.some(isBareNumber) && cells.some(isName) && cells.some(isVariant)) return true;
  const limits = [cell('low'), cell('high')].filter((text) => !isBlankLimit(text));
  if (limits.length === 0 || !limits.every(isNumber) || !findUnit(cell('unit').replace(/^-$/, ''))) return false;
  return (cell('unit') !== '' && !isAboveHeader) || isName(cell('measurement')) || isVariant(cell('variant'));
}

/**
 * An empty cell is invisible between spaces, so a row is a name, perhaps a variant, and then only numbers and units.
 */
function wordsHoldLimit(words: readonly string[], { isName, isVariant }: TableShape): boolean {
  if (words.length > maxWordsInRow) return false;
  // `rev` is a unit in `3 rev`, but not in `24 V, rev 3`.
  const isUnitAt = (index: number): boolean =>
    findUnit(words[index] ?? '') !== undefined && (index === words.length - 1 || isBareNumber(words[index - 1] ?? ''));
  const valuesStart =
    words.findLastIndex((word, index) => !(isNumber(word) || isBlankLimit(word) || isUnitAt(index))) + 1;
  for (let start = Math.max(valuesStart, 1); start < words.length; start++) {
    const numbers = words.slice(start).filter(isNumber).length;
    if (numbers === 0) break;
    if (numbers > 1 && isName(words.slice(0, start).join(' '))) return true;
    // With a name that the table lacks, only a low, a high and a unit show a row.
    const isComplete = numbers === 2 && words.slice(start, -1).every(isBareNumber);
    for (let nameEnd = Math.max(start - maxWordsInVariant, 1); nameEnd < start; nameEnd++) {
      const hasVariant = isVariant(words.slice(nameEnd, start).join(' '));
      if (hasVariant && (isComplete || isName(words.slice(0, nameEnd).join(' ')))) return true;
    }
  }
  return false;
}

/** Whether text has the header's shape, between any separators: numbers or blanks as its limits, and a known unit. */
export function looksLikeLimit(text: string, shape: TableShape, isAboveHeader: boolean): boolean {
  const line = plainText(text).replaceAll('"', '');
  const splits = separators.map((separator) => line.split(separator).map((cell) => cell.trim()));
  const words = line.split(/[\s;|、]|,(?!\d)/).filter(Boolean);
  return splits.some((cells) => cellsHoldLimit(cells, shape, isAboveHeader)) || wordsHoldLimit(words, shape);
}
