import { defaultTimerBits } from '../../../protocol/speed/sensor';
import { type Capture, type CaptureOptions, chooseChannel, lineError, quoteExcerpt, requireCountHz } from './edges';
import type { Table } from './table';

/** A whole number in decimal, or in hex after 0x. */
export function parseTimerValue(text: string): number | undefined {
  return /^(?:\d{1,15}(?:\.0+)?|0x[\da-f]{1,12})$/i.test(text) ? Number(text) : undefined;
}

/** What the timer held at each tooth. It is assumed to wrap at most once between two teeth. */
export function readTimerValues({ header, rows }: Table, maxRows: number, options: CaptureOptions): Capture {
  const { channel, timerBits = defaultTimerBits } = options;
  if (channel !== undefined) chooseChannel([header ?? ['timer']], channel);
  const countHz = requireCountHz(options, 'timer values');
  const modulus = 2 ** timerBits;
  // Every line is an edge, and an array that grew would need three times the memory.
  const timesS = new Float64Array(maxRows);
  let edges = 0;
  let counts = 0;
  let last: number | undefined;
  for (const { line, cells } of rows()) {
    const value = cells.length === 1 ? parseTimerValue(cells[0] as string) : undefined;
    if (value === undefined)
      throw lineError(line, `${quoteExcerpt(cells.join(','))} is not a timer value. Write one whole number a line.`);
    if (value >= modulus)
      throw lineError(line, `${value} does not fit a ${timerBits}-bit timer. If the timer is wider, state its width.`);
    if (value === last) throw lineError(line, `${value} comes twice, and a period of zero is no speed.`);
    counts += (value - (last ?? value) + modulus) % modulus;
    timesS[edges++] = counts / countHz;
    last = value;
  }
  return { format: 'timer values', runs: [timesS.subarray(0, edges)] };
}
