import { SpecError } from '../../base/errors';
import { parseAs } from '../../measure/quantity';
import {
  type Capture,
  type CaptureOptions,
  chooseChannel,
  EdgeFinder,
  type Level,
  lineError,
  quoteExcerpt,
  requireCountHz,
} from './edges';
import type { Row, Table } from './table';

const timeUnits: readonly (readonly [label: RegExp, unitsPerS: number])[] = [
  [/^seconds$|[[( _]s(ec|econds)?[\])]?$/i, 1],
  [/^milliseconds$|[[( _]ms[\])]?$/i, 1e3],
  [/^microseconds$|[[( _][uµμ]s[\])]?$/i, 1e6],
  [/^nanoseconds$|[[( _]ns[\])]?$/i, 1e9],
  [/^picoseconds$|[[( _]ps[\])]?$/i, 1e12],
  [/^femtoseconds$|[[( _]fs[\])]?$/i, 1e15],
];
const timeLabel = /^(?:time(?:stamp)?|samples?|[a-z]*seconds)(?:$|[ _[(])/i;
const isoStamp = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)([.,]\d+)?(Z|[-+]\d\d:?\d\d)?$/;

function parseLevel(cell: string): Level | undefined {
  if (/^[01]([.,]0+)?(e\+0+)?$/i.test(cell)) return cell.startsWith('1') ? 'high' : 'low';
  return /^x$/i.test(cell) ? 'unknown' : undefined;
}

/** Whether the first column holds nothing but levels, as it does when there is a row for each sample. */
export function startsWithLevels({ rows }: Table): boolean {
  for (const { cells } of rows()) if (!/^[01]$/.test(cells[0] ?? '')) return false;
  return true;
}

/** Reads numbers, or ISO stamps as seconds since the first. Their fraction stays out of Date, which ends at 1 ms. */
function createTimeParser(): (row: Row) => number {
  let originMs: number | undefined;
  return ({ line, cells: [cell = ''] }) => {
    const [, day, clock, fraction = '', zone = 'Z'] = isoStamp.exec(cell) ?? [];
    let time = /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(cell) ? Number(cell.replace(',', '.')) : Number.NaN;
    if (day) {
      const wholeMs = Date.parse(`${day}T${clock}${zone}`);
      originMs ??= wholeMs;
      time = (wholeMs - originMs) / 1000 + Number(fraction.replace(',', '.'));
    }
    if (Number.isFinite(time)) return time;
    throw lineError(
      line,
      `${quoteExcerpt(cell)} is not a time. Write it like 0.00125 or 2024-06-24T18:51:08.852112100Z.`,
    );
  };
}

/** How many of the time column's units make a second. */
function unitsPerSecond(table: Table, label: string, rateHz: number | undefined, options: CaptureOptions): number {
  const [, stated] = timeUnits.find(([pattern]) => pattern.test(label)) ?? [];
  if (/^sample/i.test(label)) return rateHz ?? requireCountHz(options, 'sample numbers');
  if (rateHz === undefined) {
    if (stated) return stated;
    if (/[.,:]/.test(table.first.cells[0] ?? '') && !/[[(]/.test(label)) return 1;
    throw new SpecError('the unit of its first column is not known. Head it "Time [s]", "Time [ns]" or "Sample".');
  }
  // sigrok counts in the largest unit that is no longer than a sample.
  const unitsPerS = stated ?? [1, 1e3, 1e6, 1e9, 1e12].find((units) => units >= rateHz) ?? 1e15;
  // libsigrok 0.5.2 adds a truncated period for each sample, and starts at one period: 83, 166, … ns at 12 MHz.
  const period = Math.floor(unitsPerS / rateHz);
  for (const { cells } of table.rows()) {
    const time = Number(cells[0]);
    if (!(time > 0 && time % period === 0)) return unitsPerS;
  }
  return period * rateHz;
}

/** The CSV of Saleae Logic 1 and 2, with a row for each change, and of sigrok, with or without a time column. */
export function readLogicCsv(original: Table, options: CaptureOptions): Capture {
  const { preamble, first } = original;
  const [, rate, rateUnit] = /samplerate: *([\d.]+) *([kMG]?Hz)?/i.exec(preamble) ?? [];
  const rateHz = rate && Number(rate) > 0 ? parseAs('frequency', `${rate} ${rateUnit ?? 'Hz'}`) : undefined;
  const listed = /Channels \(\d+\/\d+\): *(.*?)[\s,;"]*$/m.exec(preamble)?.[1]?.split(/"? *[,;\t]"? */);
  // Channels that are named 0, 1, 2 make a header that looks like data.
  const namesFirst = listed?.some((name) => !parseLevel(name)) && listed.join() === first.cells.join();
  const table = namesFirst ? withoutFirst(original) : withTimeFirst(original);
  const { header } = table;
  const width = first.cells.length;
  if (header && header.length !== width)
    throw lineError(
      first.line,
      `it has ${width} columns, but the header ${quoteExcerpt(header.join())} has ${header.length}.`,
    );
  const label = header?.[0] ?? '';
  if (listed && width > listed.length && table !== original && !namesFirst && header?.includes('logic'))
    throw new SpecError('its columns have been moved, and the header does not name them. Export it again.');
  const timed = listed ? width > listed.length : timeLabel.test(label) || !startsWithLevels(table);
  const offset = timed ? 1 : 0;
  const labelled = header?.slice(offset);
  const labels = listed && !listed.every((name) => labelled?.includes(name)) ? listed : labelled;
  const names = first.cells.slice(offset).map((_, index) => {
    const name = labels?.[index] ?? 'logic';
    return [name === 'logic' ? `${index}` : name];
  });
  const column = chooseChannel(names, options.channel);
  const unitsPerS = timed
    ? unitsPerSecond(table, label, rateHz, options)
    : (rateHz ?? requireCountHz(options, 'samples'));
  const isLogic2 = /^time \[s\]$/i.test(label);
  const edges = new EdgeFinder();
  const parseTime = createTimeParser();
  let pending: Parameters<EdgeFinder['add']> | undefined;
  let sample = 0;
  for (const row of table.rows()) {
    const { line, cells } = row;
    if (cells.length !== width)
      throw lineError(line, `it has ${cells.length} columns, where the others have ${width}.`);
    const cell = cells[column + offset] as string;
    const level = parseLevel(cell);
    if (!level)
      throw lineError(line, `${quoteExcerpt(cell)} is not 0, 1 or X. Export digital channels, a column for each.`);
    if (pending) edges.add(...pending);
    pending = [timed ? parseTime(row) : sample++, level, line];
  }
  // Logic 2's last row marks the end of the capture.
  if (pending && !isLogic2) edges.add(...pending);
  const saleae = isLogic2 ? 'Saleae Logic 2 CSV' : label === 'Time[s]' ? 'Saleae Logic 1 CSV' : 'CSV';
  return {
    format: listed || rateHz ? 'sigrok CSV' : saleae,
    channel: names[column]?.[0],
    runs: edges.inSeconds(unitsPerS),
  };
}

/** A spreadsheet's user may have moved the time column. */
function withTimeFirst(table: Table): Table {
  const at = table.header?.findIndex((label) => timeLabel.test(label)) ?? 0;
  if (at <= 0) return table;
  const moved = (cells: readonly string[]): string[] => [
    ...cells.slice(at, at + 1),
    ...cells.filter((_, index) => index !== at),
  ];
  return {
    ...table,
    header: table.header && moved(table.header),
    first: { ...table.first, cells: moved(table.first.cells) },
    *rows() {
      for (const row of table.rows()) yield { ...row, cells: moved(row.cells) };
    },
  };
}

function withoutFirst(table: Table): Table {
  return {
    ...table,
    *rows() {
      for (const row of table.rows()) if (row.line !== table.first.line) yield row;
    },
  };
}
