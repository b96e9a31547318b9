import { RigError } from '../measure/failure';
import { formatAs } from '../measure/quantity';
import type { Scenario } from './scenario';

/** The last reading is asked for this much before the deadline, so that it arrives in time. */
const lastCallMs = 5;

/**
 * Asks at the drive's sample interval until the answer is yes, and says whether a yes came in time. It always asks
 * at least once, and with no time given that one answer counts.
 */
export async function poll(
  scenario: Scenario,
  withinMs: number,
  ask: (elapsedMs: number) => Promise<boolean>,
): Promise<boolean> {
  const { clock } = scenario;
  const { sampleIntervalMs, link } = scenario.plan.drive;
  const startMs = clock.now();
  for (let dueMs = 0; ; ) {
    const yes = await ask(clock.now() - startMs);
    const elapsedMs = clock.now() - startMs;
    if (yes) return withinMs === 0 || elapsedMs <= withinMs + link.latencyMs;
    if (Math.max(dueMs, elapsedMs) >= withinMs - lastCallMs) return false;
    dueMs = Math.min(Math.max(dueMs + sampleIntervalMs, elapsedMs), withinMs - lastCallMs);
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
