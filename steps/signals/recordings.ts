import { DriveFailure, OutOfOrder, SpecError } from '../../measure/failure';
import { formatAs } from '../../measure/quantity';
import { Series } from '../../measure/series';
import { type Signal, signals } from '../../measure/signal';
import type { Step } from '../../measure/step-response';
import type { Plan } from '../../support/plan';
import { type Pace, requireCoverage } from '../../support/sampling';
import type { Scenario } from '../../support/scenario';
import { watch } from '../../support/watch';
import { requireWindow } from './checking';

/** What a signal is recorded for. A `disturbance` is any stimulus that should leave it where it was. */
export interface Purpose {
  readonly kind: 'step' | 'disturbance' | 'ramp' | 'coast';
  readonly signal: Signal;
  /** Unless given, the first sample. */
  readonly from?: number;
  /** Unless given, `from`. */
  readonly to?: number;
  readonly overMs?: number;
}

export interface Recording extends Purpose {
  readonly series: Series;
  open: boolean;
  finish?(): Promise<void>;
}

/** A response is judged on every sample, so it cannot be thinned. */
const mostSamples = 200_000;

/** Oldest first. */
const recordingsOf = (): Recording[] => [];

/** A loop's answer is quickest just after the stimulus, so sampling starts ten times as fast and eases off. */
const eager: Pace = (intervalMs, atMs) => Math.min(Math.max(atMs / 25, intervalMs / 10), intervalMs);

/** Notes that a recording starts. It takes the place of an earlier one of that signal. */
export function planRecording(plan: Plan, purpose: Purpose): void {
  plan.reads(purpose.signal);
  const recordings = plan.note(recordingsOf);
  const earlier = recordings.findIndex(({ signal }) => signal.name === purpose.signal.name);
  if (recordings[earlier]?.open)
    throw new OutOfOrder(`The ${purpose.signal.name} is being recorded already. End that with "I record for …" first.`);
  if (earlier >= 0) recordings.splice(earlier, 1);
  recordings.push({ ...purpose, series: new Series(mostSamples), open: true });
}

/** Notes that every open recording ends, after that much more time. */
export function planEnd(plan: Plan, forMs: number): void {
  requireWindow(forMs);
  const open = plan.note(recordingsOf).filter((recording) => recording.open);
  if (open.length === 0) throw new OutOfOrder('Nothing is being recorded. Say "I start recording the speed" first.');
  if (forMs / plan.drive.sampleIntervalMs > mostSamples / 2)
    throw new SpecError(
      `A recording cannot be that long. To watch for ${formatAs('time', forMs)}, use "stays" or "throughout".`,
    );
  for (const recording of open) recording.open = false;
}

/** A tachometer gives no direction, so its readings take that of the set-point. */
async function signOf({ connection }: Scenario, { signal, to }: Purpose): Promise<number> {
  if (signal.name !== signals.tachometerSpeed.name || to === undefined) return 1;
  const nowRpm = await connection.read(signals.speed.name);
  if (nowRpm * to >= 0 || Math.abs(nowRpm) <= connection.config.standstillRpm) return Math.sign(to || nowRpm) || 1;
  throw new SpecError(
    `A tachometer gives no direction, so it cannot follow the motor from ${formatAs('speed', nowRpm)} to ${formatAs('speed', to)}. Record the speed instead.`,
  );
}

/** Starts the recording that was planned last. Gives the time of its first sample, and that sample. */
export async function startRecording(scenario: Scenario): Promise<{ startMs: number; from: number }> {
  const recording = scenario.plan.note(recordingsOf).at(-1) as Recording;
  const { signal, series } = recording;
  const { config } = scenario.connection;
  const sign = await signOf(scenario, recording);
  const visit = (value: number, atMs: number): void => {
    if (!Number.isFinite(value))
      throw new DriveFailure(`The ${signal.name} read ${value} after ${formatAs('time', atMs)} of its recording.`);
    series.add(sign * value, atMs);
  };
  const { startMs, finish } = await watch(scenario, signal.name, visit, recording.kind === 'ramp' ? undefined : eager);
  recording.finish = async () => {
    recording.finish = undefined;
    await finish();
    requireCoverage(config, `the ${signal.name}`, series.durationMs, series);
  };
  return { startMs, from: series.first?.value ?? Number.NaN };
}

export async function endRecordings(scenario: Scenario): Promise<void> {
  await Promise.all(scenario.plan.note(recordingsOf).map(({ finish }) => finish?.()));
}

/** The latest recording that fits. `how` is a step that makes one. */
export function recorded(plan: Plan, fits: (recording: Recording) => boolean, how: string): Recording {
  const recording = plan.note(recordingsOf).findLast(fits);
  if (!recording) throw new OutOfOrder(`There is no recording to take that from. Say "${how}" first.`);
  if (recording.open)
    throw new OutOfOrder(`The ${recording.signal.name} is still being recorded. End that with "I record for …" first.`);
  return recording;
}

export function stepOf({ series, signal, from = series.first?.value ?? Number.NaN, to = from }: Recording): Step {
  if (series.thinned)
    throw new SpecError(
      `The recording of the ${signal.name} is too long to judge a response by. Start it just before the stimulus.`,
    );
  return { points: series.points, from, to };
}
