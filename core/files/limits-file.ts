import { errorMessage, SpecError } from '../base/errors';
import { headerScore, type Row, readLimitTable } from '../measure/limits/limit-table';
import { Limits } from '../measure/limits/limits';
import { readTextFile } from './text-file';

const maxBytes = 4 * 1024 * 1024;
const delimiters = [',', ';', '\t', '|'];
const maxHeaderLine = 100;

export interface LimitsOptions {
  readonly limitsFile?: string;
  readonly variant?: string;
}

/** Reads the text of a spreadsheet's CSV. The header is the first row that names all the required columns, or else the most. */
export async function parseLimits(text: string, file: string, variant?: string): Promise<Limits> {
  const { parse } = await import('csv-parse/sync');
  const parseRows = (part: string, delimiter: string, firstLine: number): Row[] => {
    const rows: Row[] = [];
    let line = firstLine;
    try {
      parse(part, {
        delimiter,
        relax_column_count: true,
        relax_quotes: true,
        ltrim: true,
        on_record(cells, { lines }) {
          rows.push({ line, cells });
          line = firstLine + lines;
          return null;
        },
      });
    } catch (error) {
      throw new SpecError(`This is not CSV: check its quotes. ${errorMessage(error).split(':')[0]}.`, {
        location: { file, line },
      });
    }
    return rows;
  };
  const lines = text.split('\n');
  const stated = /^"?sep=(.)/i.exec(text)?.[1];
  let best = { score: 1, index: -1, delimiter: '' };
  for (const [index, line] of lines.slice(0, maxHeaderLine).entries()) {
    for (const delimiter of stated ? [stated] : delimiters) {
      const score = headerScore({ line: index + 1, cells: line.replaceAll('"', '').split(delimiter) });
      if (score > best.score) best = { score, index, delimiter };
    }
  }
  const { index, delimiter } = best;
  const [header, ...rows] = index < 0 ? [] : parseRows(lines.slice(index).join('\n'), delimiter, index + 1);
  if (!header) throw new SpecError(`${file}:1: There is no header. Begin with: measurement,variant,low,high,unit`);
  return new Limits(file, readLimitTable(file, delimiter, lines.slice(0, index), header, rows), variant);
}

/** The limits that `--limits` and `--variant` choose, if any. */
export async function loadLimits({ limitsFile, variant }: LimitsOptions): Promise<Limits | undefined> {
  if (limitsFile !== undefined)
    return parseLimits(readTextFile(limitsFile, { what: 'limits file', maxBytes }), limitsFile, variant);
  if (variant) throw new SpecError(`The variant "${variant}" needs a limits table. Pass --limits FILE.`);
  return undefined;
}
