import { RigError } from '../measure/failure';
import { formatAs } from '../measure/quantity';
import type { Scenario } from './scenario';

/** The last reading is asked for this much before the deadline, so that it arrives in time. */
const lastCallMs = 5;

/**
 * Asks at the drive's sample interval until the answer is yes, and stays yes for `holdMs`. Says whether that yes began
 * in time. It always asks at least once, and with no time given that one answer counts.
 */
export async function poll(
  scenario: Scenario,
  withinMs: number,
  ask: () => Promise<boolean>,
  holdMs = 0,
): Promise<boolean> {
  const { clock } = scenario;
  const { sampleIntervalMs, link } = scenario.plan.drive;
  const startMs = clock.now();
  let yesSinceMs: number | undefined;
  for (let dueMs = 0; ; ) {
    const yes = await ask();
    const elapsedMs = clock.now() - startMs;
    yesSinceMs = yes ? (yesSinceMs ?? elapsedMs) : undefined;
    const lastCall = withinMs - lastCallMs;
    if (yesSinceMs === undefined && Math.max(dueMs, elapsedMs) >= lastCall) return false;
    if (yesSinceMs !== undefined && elapsedMs - yesSinceMs >= holdMs)
      return withinMs === 0 || yesSinceMs <= withinMs + link.latencyMs;
    dueMs = Math.min(Math.max(dueMs + sampleIntervalMs, elapsedMs), yes ? Infinity : lastCall);
    await clock.sleep(dueMs - elapsedMs);
  }
}

const fewestSamples = 3;

export interface Source {
  /** For messages: `the speed`. */
  readonly name: string;
  read(): Promise<number>;
}

/** Reads a signal from the start of a window to its end, or until `visit` throws. Throws if that gave too few samples. */
export async function sample(
  scenario: Scenario,
  { name, read }: Source,
  forMs: number,
  visit: (value: number, atMs: number) => void,
): Promise<void> {
  const { clock, connection } = scenario;
  const intervalMs = Math.min(connection.config.sampleIntervalMs, forMs / fewestSamples);
  const startMs = clock.now();
  let [count, lastMs, longestGapMs] = [0, 0, 0];
  for (let dueMs = 0; ; ) {
    const value = await read();
    const atMs = clock.now() - startMs;
    longestGapMs = Math.max(longestGapMs, atMs - lastMs);
    lastMs = atMs;
    count++;
    visit(value, atMs);
    if (atMs >= forMs) break;
    dueMs = Math.min(Math.max(dueMs + intervalMs, atMs), forMs);
    await clock.sleep(dueMs - atMs);
  }
  if (count >= fewestSamples && longestGapMs <= forMs / 2) return;
  throw new RigError(
    `Too few samples to judge ${name} over ${formatAs('time', forMs)}: the link gave ${count}, up to ${formatAs('time', longestGapMs)} apart. Watch for longer, or use a faster link.`,
  );
}
