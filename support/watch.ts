import type { Timer } from '../link/clock';
import type { Pace } from './sampling';
import type { Scenario } from './scenario';

export interface Watch {
  /** On the scenario's clock: when the first sample came. */
  readonly startMs: number;
  /** Takes a last sample and ends the watch. */
  finish(): Promise<void>;
}

const background = { background: true };

/**
 * Takes a sample now, and goes on sampling between and during the steps that follow. Whatever `visit` or a reading
 * throws ends the scenario.
 */
export async function watch(
  scenario: Scenario,
  signal: string,
  visit: (value: number, atMs: number) => void,
  pace?: Pace,
): Promise<Watch> {
  const { clock, connection } = scenario;
  const { sampleIntervalMs } = connection.config;
  const first = await connection.read(signal);
  const startMs = clock.now();
  let [dueMs, over] = [0, false];
  let timer: Timer | undefined;
  let looking: Promise<void> | undefined;
  const look = async (): Promise<void> => {
    const value = await connection.read(signal);
    const atMs = clock.now() - startMs;
    visit(value, atMs);
    if (!over) next(atMs);
  };
  const wake = (): void => {
    looking = connection.inBackground(look);
  };
  const next = (atMs: number): void => {
    dueMs = Math.max(dueMs + (pace?.(sampleIntervalMs, atMs) ?? sampleIntervalMs), atMs);
    timer = clock.after(dueMs - atMs, wake, background);
  };
  visit(first, 0);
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
