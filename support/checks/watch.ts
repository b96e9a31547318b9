import { background, type Timer } from '../../core/base/clock';
import { DriveFailure, RigError, Skip } from '../../core/base/errors';
import type { Scenario } from '../scenario/scenario';
import type { Observable } from './observable';
import { allowedGapMs, asGap, type Pace } from './sampling';

export interface Watch {
  /** On the scenario's clock: when the first sample came. */
  readonly startMs: number;
  /** Takes a last sample and ends the watch. */
  finish(): Promise<void>;
}

/**
 * Takes a sample now, and goes on sampling between and during the steps that follow. Whatever `visit` or a reading
 * throws ends the scenario. With `allowsGaps`, a short time in which the drive has no reading is left as a gap,
 * unless the watch ends in it.
 */
export async function watch<Value>(
  scenario: Scenario,
  observable: Observable<Value>,
  visit: (value: Value, atMs: number) => void,
  pace?: Pace,
  { allowsGaps = false } = {},
): Promise<Watch> {
  const { clock, connection } = scenario;
  const { sampleIntervalMs } = connection.config;
  const source = connection.pinMotor();
  // A bench goes on measuring while its drive is silent or has no power.
  const needed = [...scenario.session.connections.values()].filter((one) =>
    one === connection ? !observable.fromBench : observable.otherDrives?.includes(one.config.name),
  );
  const read = (): Promise<Value | ReturnType<typeof asGap>> =>
    allowsGaps ? observable.read(source, { polling: true }).catch(asGap) : observable.read(source);
  const first = await read();
  const startMs = clock.now();
  let dueMs = 0;
  let over = false;
  let timer: Timer | undefined;
  let pending: Promise<void> | undefined;
  let measuredAtMs = 0;
  const accept = (value: Awaited<ReturnType<typeof read>>, atMs: number): void => {
    if (!(value instanceof Error)) {
      measuredAtMs = atMs;
      visit(value, atMs);
      return;
    }
    // A drive that should be running may lack a reading only while it starts.
    if (value instanceof RigError || (value instanceof DriveFailure && !value.cause.details.starting)) throw value;
    if (over || atMs - measuredAtMs > allowedGapMs(sampleIntervalMs))
      throw new Skip(
        `It cannot watch ${observable.subject} throughout. ${value.cause.message} A tachometer can stand in.`,
        {
          code: 'no-tachometer',
        },
      );
  };
  const takeSample = async (): Promise<void> => {
    const value = await read();
    const atMs = clock.now() - startMs;
    accept(value, atMs);
    if (!over) next(atMs);
  };
  // They are nested in the same order as by a power cycle, so that the two cannot wait for each other.
  const inBackground = needed.reduce((inner, one) => () => one.background.run(inner), takeSample);
  const wake = (): void => {
    pending = inBackground().catch((error: unknown) => void scenario.end(error));
  };
  const next = (atMs: number): void => {
    dueMs = Math.max(dueMs + (pace?.(sampleIntervalMs, atMs) ?? sampleIntervalMs), atMs);
    timer = clock.after(dueMs - atMs, wake, background);
  };
  accept(first, 0);
  next(0);
  return {
    startMs,
    async finish() {
      over = true;
      timer?.cancel();
      await pending;
      await takeSample();
    },
  };
}
