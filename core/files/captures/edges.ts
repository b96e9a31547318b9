import { SpecError } from '../../base/errors';

/** What the user must give if the file does not say it. */
export interface CaptureOptions {
  readonly channel?: string;
  /** Counts a second, for a file of timer values or sample numbers. */
  readonly countHz?: number;
  readonly timerBits?: number;
}

/** The rising edges of one channel. */
export interface Capture {
  readonly format: string;
  readonly channel?: string;
  /** Times in seconds. A new run begins wherever data is missing, since teeth may have passed there. */
  readonly runs: readonly ArrayLike<number>[];
}

export type Level = 'low' | 'high' | 'unknown';

export function lineError(line: number, reason: string): SpecError {
  return new SpecError(`line ${line}: ${reason}`);
}

export function quoteExcerpt(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** Finds the rising edges in a channel's levels. Times are in the file's own unit. */
export class EdgeFinder {
  private readonly runs: number[][] = [[]];
  private level: Level = 'unknown';
  private lastTime = -Infinity;

  add(time: number, level: Level, line: number): void {
    if (time < this.lastTime) throw lineError(line, 'the time goes backwards. Export the capture again, unsorted.');
    const run = this.runs.at(-1) as number[];
    if (level === 'unknown' && run.length > 0) this.runs.push([]);
    if (level === 'high' && this.level === 'low') {
      if (time === run.at(-1)) throw lineError(line, 'two edges have the same time. Export times with more digits.');
      run.push(time);
    }
    this.level = level;
    this.lastTime = time;
  }

  /** Converts in place, since there may be millions. Call it once, at the end. */
  inSeconds(unitsPerS: number): number[][] {
    for (const run of this.runs) for (let at = 0; at < run.length; at++) run[at] = (run[at] as number) / unitsPerS;
    return this.runs.filter((run) => run.length > 0);
  }
}

/** The index of a channel, each of which has one name or more. `5` also finds `Channel 5` and `D5`. */
export function chooseChannel(channels: readonly (readonly string[])[], wanted: string | undefined): number {
  const listNames = (subset: typeof channels): string =>
    subset
      .slice(0, 64)
      .map(([name = '']) => quoteExcerpt(name))
      .join(', ');
  if (channels.length === 0) throw new SpecError('it has no one-bit channel. Export a digital channel.');
  if (wanted === undefined) {
    if (channels.length === 1) return 0;
    throw new SpecError(`it has several channels. Name one of ${listNames(channels)}.`);
  }
  const ignoreCase = (name: string): string => name.toLowerCase().replace(/\s+/g, '');
  const ignorePrefix = (name: string): string => ignoreCase(name).replace(/^(?:channel|ch|d)(?=\d+$)/, '');
  for (const fold of [String, ignoreCase, ignorePrefix]) {
    const found = channels.filter((names) => names.some((name) => fold(name) === fold(wanted)));
    if (found.length > 1) throw new SpecError(`the channel "${wanted}" could be any of ${listNames(found)}.`);
    if (found[0]) return channels.indexOf(found[0]);
  }
  throw new SpecError(`it has no channel "${wanted}". Its channels are ${listNames(channels)}.`);
}

export function requireCountHz({ countHz }: CaptureOptions, what: string): number {
  if (countHz !== undefined) return countHz;
  throw new SpecError(
    `it holds ${what}, and does not say how fast they count. Give the clock: "Given a 20 MHz capture clock with prescaler 1 and 25 teeth", --clock, or the tachometer's clock in the rig file.`,
  );
}
