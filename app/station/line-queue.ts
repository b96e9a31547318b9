import { createInterface } from 'node:readline';
import { SpecError } from '../../core/base/errors';
import { parseCommand } from './operator-commands';
import { cleanScan } from './serial-number';
import type { Station, TestedUnit } from './station';

export interface QueuedLine {
  readonly text: string;
  /** Tests the unit that the line names. Throws if the station refuses, or if `/abort` has been read since. */
  scan(): Promise<TestedUnit>;
}

/**
 * An input's lines, cleaned, until it ends or `stopSignal` is aborted. They wait until they are taken, but `/abort` acts
 * as soon as it is read: on the test that is under way, and on the scans that still wait before it.
 */
export async function* queuedLines(
  station: Station,
  input: NodeJS.ReadableStream,
  stopSignal: AbortSignal,
): AsyncGenerator<QueuedLine> {
  let linesRead = 0;
  let linesTaken = 0;
  let lastAbortLine = 0;
  const lines = createInterface({ input, terminal: false, signal: stopSignal }).on('line', (line) => {
    linesRead++;
    if (parseCommand(cleanScan(line))?.name !== 'abort') return;
    lastAbortLine = linesRead;
    station.abort();
  });
  for await (const line of lines) {
    if (stopSignal.aborted) return;
    const number = ++linesTaken;
    const text = cleanScan(line);
    const scan = (): Promise<TestedUnit> => {
      if (number < lastAbortLine) throw new SpecError(`${text} was not tested: /abort came while it was waiting.`);
      return station.scan(text);
    };
    yield { text, scan };
  }
}
