import { SpecError } from '../../base/errors';
import type { Capture, CaptureOptions } from './edges';
import { readLogicCsv, startsWithLevels } from './logic-csv';
import { readTable } from './table';
import { countLines, streamTextFile, type TextChunks } from './text-chunks';
import { readTimerValues } from './timer-values';
import { isVcd, readVcd } from './vcd';

const maxBytes = 128 * 2 ** 20;

/** Detects the format from the content. Throws unless there is a period in it. */
export function parseCapture(text: TextChunks, options: CaptureOptions = {}): Capture {
  const capture = isVcd(text) ? readVcd(text, options) : readRows(text, options);
  if (capture.runs.some((run) => run.length > 1)) return capture;
  const count = capture.runs.length;
  const found =
    capture.channel === undefined
      ? `it has ${count} timer value`
      : `the channel "${capture.channel}" has ${count} rising edge`;
  throw new SpecError(
    `${found}${count === 1 ? '' : 's'}, and a speed needs two in a row. Check the channel, or capture for longer.`,
  );
}

function readRows(text: TextChunks, options: CaptureOptions): Capture {
  const table = readTable(text);
  const isColumn = table.first.cells.length === 1 && !startsWithLevels(table);
  return isColumn ? readTimerValues(table, countLines(text), options) : readLogicCsv(table, options);
}

export function readCaptureFile(path: string, options: CaptureOptions): Capture {
  const text = streamTextFile(path, { what: 'capture', maxBytes });
  try {
    return parseCapture(text, options);
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    throw new SpecError(`Cannot use the capture ${path}: ${error.message}`, { cause: error });
  }
}
