import { SpecError } from '../../base/errors';
import { plainText } from '../../measure/quantity';
import { lineError, quoteExcerpt } from './edges';
import { numberedLines, type TextChunks } from './text-chunks';

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** A CSV file, as an analyser wrote it or as a spreadsheet saved it again. */
export interface Table {
  /** Comments and titles above the data. */
  readonly preamble: string;
  readonly header: readonly string[] | undefined;
  readonly first: Row;
  /** From the first row of data on, one at a time. */
  rows(): Generator<Row>;
}

const comment = /^"?(?:;\s*[^\s\d;"]|#(?![A-Z/0]+[!?]|N\/A)|\/\/|META |FRAME-|sep=)/;
const empty = /^[\s,;"|]*$/;
const data = /^["'\s]*(?:[-+]?[.,]?\d[\d.,:TZ+\-eE]*|0x[\da-f]+|x)["'\s]*(?:$|[\s,;|]["'\s]*(?:$|[-+\d,;]|x\b))/i;

/** A damaged first row, which must not be mistaken for the header. */
const damagedRow =
  /^["'\s]*(?:[-+]?\d+[.,:-]\d|\d+["'\s]*[,;\t]|#|(?:nan|[-+]?inf(?:inity)?|n\/a|null)\b|[a-z.~]+ ?\d{3,}\b)|^(?!.*(?:time|sample|seconds))[^,;\t]*(?:[,;\t] *[01])+$/i;

function* nonEmptyLines(text: TextChunks): Generator<readonly [line: number, text: string]> {
  for (const [line, written] of numberedLines(text)) {
    const content = plainText(written).trim();
    if (!empty.test(content)) yield [line, content];
  }
}

function splitCells(text: string, separator: string): string[] {
  const parts = text.split(separator === ' ' ? / +/ : separator);
  const cells: string[] = [];
  for (let index = 0; index < parts.length; index++) {
    let cell = (parts[index] as string).trim();
    if (cell.startsWith('"')) {
      while (!/."$/.test(cell) && index + 1 < parts.length) cell += separator + parts[++index]?.trimEnd();
      cell = cell.slice(1, -1).replaceAll('""', '"').trim();
    }
    cells.push(cell);
  }
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

export function readTable(text: TextChunks): Table {
  const above: string[] = [];
  let last: string | undefined;
  let lastLine = 0;
  for (const [line, content] of nonEmptyLines(text)) {
    if (comment.test(content) || !data.test(content)) {
      if (!comment.test(content)) {
        last = content;
        lastLine = line;
      }
      if (above.push(content) > 1000) break;
      continue;
    }
    const separator = ['\t', ';', '|', ','].find((one) => content.includes(one)) ?? ' ';
    const first = { line, cells: splitCells(content, separator) };
    if (last !== undefined && lastLine === line - 1 && damagedRow.test(last))
      throw lineError(
        lastLine,
        `${quoteExcerpt(last)} is neither a header nor a row of numbers. Correct it, or delete it.`,
      );
    const header = last === undefined ? undefined : first.cells.length === 1 ? [last] : splitCells(last, separator);
    return {
      preamble: above.join('\n'),
      header,
      first,
      *rows() {
        for (const [at, row] of nonEmptyLines(text))
          if (at >= line && !comment.test(row)) yield { line: at, cells: splitCells(row, separator) };
      },
    };
  }
  throw new SpecError('it holds no captures. Give a Saleae or sigrok CSV, a VCD, or a column of timer values.');
}
