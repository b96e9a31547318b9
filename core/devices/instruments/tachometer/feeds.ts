import type { Sensor } from '../../../../protocol/speed/sensor';
import type { Clock } from '../../../base/clock';
import { RigError } from '../../../base/errors';
import { readCaptureFile } from '../../../files/captures/capture-file';
import { quoteExcerpt } from '../../../files/captures/edges';
import { parseTimerValue } from '../../../files/captures/timer-values';
import type { Link } from '../../../link/link';
import type { TachometerSettings, TachometerSource } from './settings';

/** All that the host learns from a tachometer. */
export interface FeedListener {
  tooth(timerValue: number, atMs: number): void;
  /** The source works, and has reported every tooth up to this time. */
  alive(atMs: number): void;
  failed(error: RigError, atMs: number): void;
}

export interface Feed {
  /** Makes the source report the teeth that have passed. */
  poll?(): void;
  stop(): void;
}

/** The line that a link sends while no tooth passes. */
export const idleLine = 'idle';
const longestLine = 200;

export function linkFeed(link: Link<unknown>, { timerBits }: Sensor, clock: Clock, listener: FeedListener): Feed {
  let rest = '';
  // Listening may have begun in the middle of a line.
  let whole = false;
  const garbled = (line: string, fix: string): void =>
    listener.failed(new RigError(`The tachometer on ${link.name} sent ${quoteExcerpt(line)}, ${fix}`), clock.now());
  const take = (line: string, atMs: number): void => {
    const value = parseTimerValue(line);
    if (line.toLowerCase() === idleLine) listener.alive(atMs);
    else if (value === undefined) garbled(line, 'which is not a timer value. Check the baud rate and the wiring.');
    else if (value >= 2 ** timerBits) garbled(line, `which does not fit ${timerBits} bits. Check its timerBits.`);
    else listener.tooth(value, atMs);
  };
  const stop = link.listen({
    message(bytes) {
      const lines = (rest + Buffer.from(bytes as Uint8Array).toString('latin1')).split(/[\r\n]/);
      const atMs = clock.now();
      rest = lines.pop() ?? '';
      for (const line of lines.map((one) => one.trim())) {
        if (whole && line !== '' && !line.startsWith('#')) take(line, atMs);
        whole = true;
      }
      if (rest.length <= longestLine) return;
      garbled(rest, 'with no end of line. Check the baud rate, and that it sends a timer value a line.');
      rest = '';
      whole = false;
    },
    lost: (error) =>
      listener.failed(new RigError(`The tachometer is lost. ${error.message}`, { cause: error }), Infinity),
  });
  return { stop };
}

type FileSource = Extract<TachometerSource, { type: 'file' }>;
const recordings = new WeakMap<FileSource, readonly number[]>();

/** A file's edges are played as the captures of this timer. */
export const replayTimer = { clockHz: 1e9, prescaler: 1, timerBits: 48 };

/** The times of a file's edges, in ms from the first, as far as the first missing data. */
export function readEdgeTimes(source: FileSource, { timerBits }: TachometerSettings): readonly number[] {
  const known = recordings.get(source);
  if (known) return known;
  const run = readCaptureFile(source.path, { ...source, timerBits }).runs.find(({ length }) => length > 1) ?? [];
  const timesMs = Array.from(run, (timeS) => (timeS - (run[0] as number)) * 1000);
  recordings.set(source, timesMs);
  return timesMs;
}

/** Plays a recording that began at `startMs`, from where it has got to by now. */
export function fileFeed(
  path: string,
  timesMs: readonly number[],
  startMs: number,
  clock: Clock,
  listener: FeedListener,
): Feed {
  let next = timesMs.findIndex((timeMs) => startMs + timeMs >= clock.now());
  const poll = (): void => {
    for (let timeMs = timesMs[next]; timeMs !== undefined && startMs + timeMs <= clock.now(); timeMs = timesMs[++next])
      listener.tooth(Math.round(timeMs * 1e6) % 2 ** replayTimer.timerBits, startMs + timeMs);
    if (timesMs[next] !== undefined) {
      listener.alive(clock.now());
      return;
    }
    const length = `${Math.round(timesMs.at(-1) ?? 0)} ms`;
    listener.failed(
      new RigError(`The tachometer's capture ${path} ran out after ${length}. Record a longer one.`),
      Infinity,
    );
  };
  return { poll, stop: () => {} };
}
