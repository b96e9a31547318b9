import { errorMessage, hasCode, SpecError } from '../../base/errors';
import { isMisspelling } from '../../base/nearest';
import { numberPattern, plainText } from '../quantity';
import type { Range } from '../range';
import { parseUnit, type Unit } from '../unit';
import { createNumberParser } from './limit-numbers';
import { isBlankLimit, looksLikeLimit, type TableShape } from './limit-rows';

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** One row of the table. */
export interface Limit extends Range {
  readonly name: string;
  readonly source: string;
  /** Empty for the default. */
  readonly variant: string;
}

/** Each column, and its other headings. */
const headings = {
  measurement: ['measurement name', 'name', 'parameter'],
  variant: ['product variant'],
  low: ['low limit', 'lower limit', 'lower', 'min', 'minimum', 'lsl'],
  high: ['high limit', 'upper limit', 'upper', 'max', 'maximum', 'usl'],
  unit: ['units'],
  'marginal low': ['low marginal', 'marginal min', 'warn low', 'warning low'],
  'marginal high': ['high marginal', 'marginal max', 'warn high', 'warning high'],
} as const;

/** The limits by the key of their name, and then by that of their variant. */
export type LimitTable = ReadonlyMap<string, ReadonlyMap<string, Limit>>;

type Column = keyof typeof headings;
const columns = Object.keys(headings) as Column[];
const required: readonly Column[] = ['measurement', 'low', 'high', 'unit'];
const numeric = ['low', 'marginal low', 'marginal high', 'high'] as const;
const quantity = new RegExp(`^(${numberPattern}) ?([^\\d.,+-]*)$`);

const normalizeCell = (cell = ''): string => plainText(cell).replace(/\s+/g, ' ').trim();
const normalizeHeading = (cell: string): string => normalizeCell(cell.replace(/[_.:#-]/g, ' ')).toLowerCase();

/** Names are the same in any letter case and spacing. */
export const limitKey = (name: string): string => normalizeCell(name).normalize().toLowerCase();

/** `48 V` is `48V`: as two variants, each would take the default in place of the other's rows. */
export const variantKey = (variant: string): string => limitKey(variant).replaceAll(' ', '');

/** The indexes of each column that a row names. */
function findColumns({ cells }: Row): Map<Column, number[]> {
  const written = cells.map(normalizeHeading);
  const indexesFor = (names: readonly string[]): number[] =>
    written.flatMap((heading, index) => (names.includes(heading) ? [index] : []));
  return new Map(
    columns.flatMap((column) => {
      const exact = indexesFor([column, column.replace(' ', '')]);
      const found = exact.length > 0 ? exact : indexesFor(headings[column]);
      return found.length > 0 ? [[column, found] as const] : [];
    }),
  );
}

/** A bare `#` may head a column of row numbers. */
const isCommentedOut = ({ cells }: Row): boolean => /^# ./.test(normalizeCell(cells[0]));

/** How well a row fits as the header: the number of columns that it names, or Infinity if it has all required ones. */
export function headerScore(row: Row): number {
  const found = findColumns(row);
  return required.every((column) => found.has(column)) && !isCommentedOut(row) ? Number.POSITIVE_INFINITY : found.size;
}

/** A column that went unnoticed would drop its limits, so a heading that is nearly right is a mistake. */
function readHeader(header: Row): Map<Column, number> {
  const found = new Map<Column, number>();
  for (const [column, [index, second]] of findColumns(header)) {
    if (second !== undefined) throw new SpecError(`Two columns are headed "${column}". Remove one.`);
    if (index !== undefined) found.set(column, index);
  }
  for (const column of columns.filter((one) => !found.has(one))) {
    const misspelled = header.cells.find((cell) => isMisspelling(normalizeHeading(cell), column));
    if (misspelled) throw new SpecError(`Unknown column "${normalizeCell(misspelled)}". Did you mean ${column}?`);
    if (required.includes(column))
      throw new SpecError(`The header has no column "${column}". Add it, even if its cells stay empty.`);
  }
  return found;
}

function parseBound(text: string, unit: Unit, readNumber: (text: string) => number): number | undefined {
  if (isBlankLimit(text)) return undefined;
  const [, number = text, suffix] = quantity.exec(text) ?? [];
  if (suffix && parseUnit(suffix) !== unit)
    throw new SpecError(`"${text}" is not in the row's unit. Write the number here, and its unit under "unit".`);
  return readNumber(number);
}

function readLimit(cell: (column: Column) => string, source: string, readNumber: (text: string) => number): Limit {
  const name = cell('measurement');
  if (!name) throw new SpecError('This row names no measurement. Fill it in: a merged cell is saved only once.');
  const unit = parseUnit(cell('unit').replace(/^-$/, ''));
  const bounds = numeric.map((column) => parseBound(cell(column), unit, readNumber));
  const [low, marginalLow, marginalHigh, high] = bounds;
  if (low === undefined && high === undefined)
    throw new SpecError(`"${name}" has neither a low nor a high limit. Give one or both.`);
  if (low !== undefined && high !== undefined && low > high)
    throw new SpecError(`"${name}" has its low (${low}) above its high (${high}). Swap them.`);
  const given = bounds.filter((bound) => bound !== undefined);
  if (given.some((bound, index) => bound < (given[index - 1] ?? bound)))
    throw new SpecError(`The marginal band of "${name}" is out of order. Keep to ${numeric.join(' ≤ ')}.`);
  const text = `within the limits for "${name}"`;
  return { name, variant: cell('variant'), source, text, unit, low, high, marginalLow, marginalHigh };
}

function checkNoConflict(limit: Limit, byVariant: ReadonlyMap<string, Limit>): void {
  const { name, variant, unit } = limit;
  const duplicate = byVariant.get(variantKey(variant));
  if (duplicate) {
    const which = variant ? `the variant ${variant}` : 'the default variant';
    throw new SpecError(`Duplicate limit: "${name}" for ${which} is at ${duplicate.source} already. Remove one.`);
  }
  const [first] = byVariant.values();
  if (first && first.unit.kind !== unit.kind)
    throw new SpecError(
      `"${name}" has the unit "${unit.symbol}" here, but "${first.unit.symbol}" at ${first.source}. Use one kind of unit.`,
    );
}

const isComment = (text = ''): boolean => /^"?#( |$)/.test(normalizeCell(text));

/** The lines that are not read as rows: titles above the header, rows of one cell, and the further lines of a cell. */
function unreadLines(above: readonly string[], rows: readonly Row[]): { line: number; text: string }[] {
  const below = rows.flatMap(({ line, cells }) => {
    const filled = cells.filter(normalizeCell);
    const linesIn = (cell: string): { line: number; text: string }[] =>
      cell.split('\n').map((text, index) => ({ line: line + index, text }));
    return filled.flatMap((cell) => linesIn(cell).slice(filled.length > 1 ? 1 : 0));
  });
  return [...above.map((text, index) => ({ line: index + 1, text })), ...below].filter(({ text }) => !isComment(text));
}

/**
 * The limits in the rows under a header. Anything that may be a limit is either read or rejected: if it were ignored,
 * another limit would apply. Each error names `file` and its line.
 */
export function readLimitTable(
  file: string,
  delimiter: string,
  above: readonly string[],
  header: Row,
  allRows: readonly Row[],
): LimitTable {
  const withLocation = <Value>({ line }: Pick<Row, 'line'>, work: (source: string) => Value): Value => {
    try {
      return work(`${file}:${line}`);
    } catch (error) {
      // A file in another code page than Windows-1252 first shows at its °C.
      const garbled = hasCode(error, 'garbled-unit') ? ' If it reads well in Excel, save it as "CSV UTF-8".' : '';
      throw new SpecError(errorMessage(error) + garbled, { location: { file, line } });
    }
  };
  const columnIndexes = withLocation(header, () => readHeader(header));
  const cellText = (row: Row, column: Column): string => normalizeCell(row.cells[columnIndexes.get(column) ?? -1]);
  const isRepeatedHeader = (row: Row): boolean =>
    withLocation(row, () => {
      const found = findColumns(row);
      if (found.size < required.length - 1 || isCommentedOut(row)) return false;
      if (
        found.size === columnIndexes.size &&
        [...found].every(([column, [index]]) => columnIndexes.get(column) === index)
      )
        return true;
      throw new SpecError(`This header differs from the one on line ${header.line}. Give all rows the same columns.`);
    });
  const rows = allRows.filter((row) => !isRepeatedHeader(row) && !isComment(row.cells[0]));
  // Empty rows and the titles of sections hold no limit.
  const body = rows.filter(
    (row) =>
      row.cells.filter(normalizeCell).length > 1 || numeric.some((column) => quantity.test(cellText(row, column))),
  );
  const numbers = body.flatMap((row) => numeric.map((column) => quantity.exec(cellText(row, column))?.[1] ?? ''));
  const readNumber = createNumberParser(delimiter, numbers);
  const byName = new Map<string, Map<string, Limit>>();
  for (const row of body) {
    withLocation(row, (source) => {
      if (row.cells.slice(header.cells.length).some(normalizeCell))
        throw new SpecError('This row has more cells than the header. Put a cell that holds the delimiter in quotes.');
      const limit = readLimit((column) => cellText(row, column), source, readNumber);
      const byVariant = byName.get(limitKey(limit.name)) ?? new Map<string, Limit>();
      checkNoConflict(limit, byVariant);
      byName.set(limitKey(limit.name), byVariant.set(variantKey(limit.variant), limit));
    });
  }
  const variants = new Set([...byName.values()].flatMap((byVariant) => [...byVariant.keys()].filter(Boolean)));
  const shape: TableShape = {
    columnIndexes,
    isName: (text) => byName.has(limitKey(text)),
    isVariant: (text) => variants.has(variantKey(text)),
  };
  for (const { line, text } of unreadLines(above, rows)) {
    if (!looksLikeLimit(text, shape, line < header.line)) continue;
    const fix =
      line < header.line
        ? 'it is above the header. Move it below'
        : `it is all in one cell. Put ${JSON.stringify(delimiter)} between its cells, and check the quotes`;
    throw new SpecError(`This line looks like a limit, but ${fix}. If it is a note, begin it with "# ".`, {
      location: { file, line },
    });
  }
  if (byName.size === 0)
    throw new SpecError('There are no limits under this header.', { location: { file, line: header.line } });
  return byName;
}
