import type { Timer } from '../../core/base/clock';
import { DriveFailure, Skip } from '../../core/base/errors';
import type { Scenario } from '../scenario/scenario';
import { allowedGapMs, asGap, type Pace } from './sampling';

export interface Watch {
  /** On the scenario's clock: when the first sample came. */
  readonly startMs: number;
  /** Takes a last sample and ends the watch. */
  finish(): Promise<void>;
}

const background = { background: true };

/**
 * Takes a sample now, and goes on sampling between and during the steps that follow. Whatever `visit` or a reading
 * throws ends the scenario. With `allowsGaps`, a short time in which the drive has no reading is left as a gap,
 * unless the watch ends in it.
 */
export async function watch(
  scenario: Scenario,
  signal: string,
  visit: (value: number, atMs: number) => void,
  pace?: Pace,
  { allowsGaps = false } = {},
): Promise<Watch> {
  const { clock, connection } = scenario;
  const { sampleIntervalMs } = connection.config;
  const read = (): Promise<number | ReturnType<typeof asGap>> =>
    allowsGaps ? connection.read(signal, { polling: true }).catch(asGap) : connection.read(signal);
  const first = await read();
  const startMs = clock.now();
  let [dueMs, over] = [0, false];
  let timer: Timer | undefined;
  let looking: Promise<void> | undefined;
  let measuredAtMs = 0;
  const take = (value: Awaited<ReturnType<typeof read>>, atMs: number): void => {
    if (typeof value === 'number') {
      measuredAtMs = atMs;
      visit(value, atMs);
      return;
    }
    // A drive that should be running has an excuse only while it starts.
    if (value instanceof DriveFailure && !value.cause.details.starting) throw value;
    if (over || atMs - measuredAtMs > allowedGapMs(sampleIntervalMs))
      throw new Skip(`It cannot watch the ${signal} throughout. ${value.cause.message} A tachometer can stand in.`, {
        code: 'no-tachometer',
      });
  };
  const look = async (): Promise<void> => {
    const value = await read();
    const atMs = clock.now() - startMs;
    take(value, atMs);
    if (!over) next(atMs);
  };
  const wake = (): void => {
    looking = connection.inBackground(look);
  };
  const next = (atMs: number): void => {
    dueMs = Math.max(dueMs + (pace?.(sampleIntervalMs, atMs) ?? sampleIntervalMs), atMs);
    timer = clock.after(dueMs - atMs, wake, background);
  };
  take(first, 0);
  next(0);
  return {
    startMs,
    async finish() {
      over = true;
      timer?.cancel();
      await looking;
      await look();
    },
  };
}
