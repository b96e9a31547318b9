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
  /** The drive's name. */
  readonly drive: string;
  readonly series: Series;
  /** Those that the same step ended, this one among them. Absent while it goes on. */
  endedWith?: readonly Recording[];
  /** By how much the link may have delayed the stimulus and the readings of its response. */
  lagMs: number;
  finish?(): Promise<void>;
}

/** A response is judged on every sample, so it cannot be thinned. */
const mostSamples = 200_000;

/** Oldest first. */
const recordingsOf = (): Recording[] => [];

/** A loop's answer is quickest just after the stimulus, so sampling starts ten times as fast and eases off. */
const eager: Pace = (intervalMs, atMs) => Math.min(Math.max(atMs / 25, intervalMs / 10), intervalMs);

/** Notes that a recording starts. It takes the place of an earlier one of that signal and drive. */
export function planRecording(plan: Plan, purpose: Purpose): void {
  plan.reads(purpose.signal);
  const recordings = plan.note(recordingsOf);
  const drive = plan.drive.name;
  const earlier = recordings.findIndex((other) => other.drive === drive && other.signal.name === purpose.signal.name);
  if (earlier >= 0 && !recordings[earlier]?.endedWith)
    throw new OutOfOrder(`The ${purpose.signal.name} is being recorded already. End that with "I record for …" first.`);
  if (earlier >= 0) recordings.splice(earlier, 1);
  recordings.push({ ...purpose, drive, series: new Series(mostSamples), lagMs: 0 });
}

/** Notes that every open recording ends, after that much more time. */
export function planEnd(plan: Plan, forMs: number): void {
  requireWindow(forMs);
  const open = plan.note(recordingsOf).filter(({ endedWith }) => !endedWith);
  if (open.length === 0) throw new OutOfOrder('Nothing is being recorded. Say "I start recording the speed" first.');
  if (forMs / plan.drive.sampleIntervalMs > mostSamples / 2)
    throw new SpecError(
      `A recording cannot be that long. To watch for ${formatAs('time', forMs)}, use "stays" or "throughout".`,
    );
  for (const recording of open) recording.endedWith = open;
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

/** Starts the recording that was planned last. Gives it, and the time of its first sample. */
export async function startRecording(scenario: Scenario): Promise<{ recording: Recording; startMs: number }> {
  const recording = scenario.plan.note(recordingsOf).at(-1) as Recording;
  const { signal, series } = recording;
  const { config } = scenario.connection;
  const sign = await signOf(scenario, recording);
  const visit = (value: number, atMs: number): void => {
    if (!Number.isFinite(value))
      throw new DriveFailure(`The ${signal.name} read ${value} after ${formatAs('time', atMs)} of its recording.`);
    series.add(sign * value, atMs);
  };
  const askedMs = scenario.clock.now();
  const { startMs, finish } = await watch(scenario, signal.name, visit, recording.kind === 'ramp' ? undefined : eager);
  // A stimulus waits for a reading that is under way, and then takes as long itself.
  recording.lagMs = 2 * (startMs - askedMs);
  recording.finish = async () => {
    recording.finish = undefined;
    await finish();
    requireCoverage(config, `the ${signal.name}`, series.durationMs, series);
  };
  return { recording, startMs };
}

export async function endRecordings(scenario: Scenario): Promise<void> {
  await Promise.all(scenario.plan.note(recordingsOf).map(({ finish }) => finish?.()));
}

/** The recording that a check needs. */
export interface Wanted {
  readonly kinds?: readonly Purpose['kind'][];
  readonly signal?: Signal;
  /** A step that makes one. */
  readonly how: string;
  /** The start of the check's sentence, were it to name that signal. */
  naming?(signal: string): string;
}

/** Those that a check could mean: the latest and any that ended with it. One that expects a response goes first. */
function candidatesAmong(fitting: readonly Recording[], latest: readonly Recording[]): Recording[] {
  const expecting = fitting.filter(({ kind }) => kind !== 'disturbance');
  const latestExpecting = expecting.filter((recording) => latest.includes(recording));
  return latestExpecting.length > 0
    ? latestExpecting
    : fitting.filter((recording) => latest.includes(recording) || expecting.includes(recording));
}

/** The one recording of the present drive that a check means. */
export function recorded(plan: Plan, { kinds, signal, how, naming }: Wanted): Recording {
  const ofAnyDrive = plan
    .note(recordingsOf)
    .filter((one) => (kinds?.includes(one.kind) ?? true) && one.signal.name === (signal ?? one.signal).name);
  const fitting = ofAnyDrive.filter(({ drive }) => drive === plan.drive.name);
  const latest = fitting.at(-1);
  const otherDrive = ofAnyDrive.at(-1)?.drive;
  if (!latest)
    throw new OutOfOrder(
      otherDrive === undefined
        ? `There is no recording to take that from. Say "${how}" first.`
        : `That was recorded on the drive "${otherDrive}", not on "${plan.drive.name}". To check it, first say: Given the drive "${otherDrive}"`,
    );
  if (!latest.endedWith)
    throw new OutOfOrder(`The ${latest.signal.name} is still being recorded. End that with "I record for …" first.`);
  const candidates = candidatesAmong(fitting, latest.endedWith);
  const names = candidates.map((recording) => recording.signal.name);
  if (names.length === 1) return candidates[0] as Recording;
  throw new SpecError(
    `This check is ambiguous: the ${names.join(' and the ')} were recorded. Name the signal: ${names.map((name) => `"${naming?.(name)} …"`).join(' or ')}.`,
  );
}

export function stepOf({ series, signal, from = series.first?.value ?? Number.NaN, to = from }: Recording): Step {
  if (series.thinned)
    throw new SpecError(
      `The recording of the ${signal.name} is too long to judge a response by. Start it just before the stimulus.`,
    );
  return { points: series.points, from, to };
}
