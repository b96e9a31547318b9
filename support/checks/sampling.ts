import type { Clock } from '../../core/base/clock';
import { RigError } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import { isReadingGap, type NoReading } from '../../core/measure/reading';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { ReadSource } from '../../core/rig/session/connection';
import type { Scenario } from '../scenario/scenario';
import type { Observable } from './observable';

/** The last reading is asked for this much before the deadline, so that it arrives in time. */
const lastCallMs = 5;

/** For `catch`: gives the error of a reading that a later try may get, and throws any other. */
export function asGap(error: unknown): Error & { readonly cause: NoReading } {
  if (isReadingGap(error)) return error;
  throw error;
}

/**
 * Asks at the drive's sample interval until the answer is yes, and stays yes for `holdMs`. Says whether that yes began
 * in time. It always asks at least once, and with no time given that one answer counts. Having no reading is a no; if
 * that is how it ends, the reason is thrown.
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
  let yesSinceMs = Infinity;
  for (let dueMs = 0; ; ) {
    const answer = await ask().catch(asGap);
    const yes = answer === true;
    const elapsedMs = clock.now() - startMs;
    yesSinceMs = yes ? Math.min(yesSinceMs, elapsedMs) : Infinity;
    const lastCall = withinMs - lastCallMs;
    if (!yes && Math.max(dueMs, elapsedMs) >= lastCall) {
      if (answer instanceof Error) throw answer;
      return false;
    }
    if (elapsedMs - yesSinceMs >= holdMs) return withinMs === 0 || yesSinceMs <= withinMs + link.latencyMs;
    dueMs = Math.min(Math.max(dueMs + sampleIntervalMs, elapsedMs), yes ? Infinity : lastCall);
    await clock.sleep(dueMs - elapsedMs);
  }
}

const fewestSamples = 3;
/** However long the window, a signal is not verified across a gap of both this time and this many intervals. */
const blindGap = { ms: 2000, intervals: 10 };

/** The time to the next sample, from the rig's interval and the time so far. */
export type Pace = (intervalMs: number, atMs: number) => number;

interface Coverage {
  readonly count: number;
  readonly longestGapMs: number;
}

export const allowedGapMs = (intervalMs: number): number => Math.max(blindGap.ms, blindGap.intervals * intervalMs);

/** Throws if the signal went unseen for long. */
export function requireNoBlindGap({ sampleIntervalMs }: DriveConfig, name: string, { longestGapMs }: Coverage): void {
  if (longestGapMs <= allowedGapMs(sampleIntervalMs)) return;
  throw new RigError(
    `Cannot verify ${name}: it went unread for ${formatAs('time', longestGapMs)}. The link or this computer stalled, or the scenario stayed silent for that long.`,
  );
}

/** Throws if the samples are too few to speak for a window. */
export function requireCoverage(drive: DriveConfig, name: string, forMs: number, coverage: Coverage): void {
  const { count, longestGapMs } = coverage;
  if (count < fewestSamples || longestGapMs > forMs / 2) {
    throw new RigError(
      `Too few samples to judge ${name} over ${formatAs('time', forMs)}: the link gave ${count}, up to ${formatAs('time', longestGapMs)} apart. Watch for longer, or use a faster link.`,
    );
  }
  requireNoBlindGap(drive, name, coverage);
}

/** Reads an observable from the start of a window to its end, or until `visit` throws. Throws if that gave too few samples. */
export async function sample<Value = number>(
  scenario: { readonly clock: Clock; readonly connection: ReadSource },
  { subject, read }: Observable<Value>,
  forMs: number,
  visit: (value: Value, atMs: number) => void,
  pace?: Pace,
): Promise<void> {
  const { clock, connection } = scenario;
  const intervalMs = Math.min(connection.config.sampleIntervalMs, forMs / fewestSamples);
  const startMs = clock.now();
  let count = 0;
  let lastMs = 0;
  let longestGapMs = 0;
  for (let dueMs = 0; ; ) {
    const value = await read(connection);
    const atMs = clock.now() - startMs;
    longestGapMs = Math.max(longestGapMs, atMs - lastMs);
    lastMs = atMs;
    count++;
    visit(value, atMs);
    if (atMs >= forMs || dueMs >= forMs) break;
    dueMs = Math.min(Math.max(dueMs + (pace?.(intervalMs, atMs) ?? intervalMs), atMs), forMs);
    await clock.sleep(dueMs - atMs);
  }
  requireCoverage(connection.config, subject, forMs, { count, longestGapMs });
}
