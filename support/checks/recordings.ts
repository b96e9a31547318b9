import { DriveFailure, OutOfOrder, SpecError } from '../../core/base/errors';
import type { StepResponse } from '../../core/measure/metrics/step-response';
import { formatAs } from '../../core/measure/quantity';
import { Series } from '../../core/measure/series';
import { type Signal, signals } from '../../core/measure/signal';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { ReadSource } from '../../core/rig/session/connection';
import type { MotorCommand } from '../scenario/motor-command';
import type { Plan } from '../scenario/plan';
import type { Scenario } from '../scenario/scenario';
import { requireWindow } from './grammar';
import { observeSignal } from './observable';
import { type Pace, requireCoverage } from './sampling';
import { watch } from './watch';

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

export interface PlannedRecording extends Purpose {
  readonly drive: DriveConfig;
  /** The drive's latest command as the recording started, before any stimulus. */
  readonly commandAtStart: MotorCommand;
  /** The same as it ended. */
  commandAtEnd: MotorCommand;
  /** Those that the same step ended, this one among them. Absent while it goes on. */
  endedWith?: readonly PlannedRecording[];
}

/** What a recording has taken, as the scenario runs. */
interface Samples {
  readonly series: Series;
  /** By how much the link may have delayed the stimulus and the readings of its response. */
  lagMs: number;
  finish?(): Promise<void>;
}

export type Recording = PlannedRecording & Samples;

/** A response is judged on every sample, so it cannot be thinned. */
const mostSamples = 200_000;

/** Oldest first. */
const noRecordings = (): PlannedRecording[] => [];
const noSamples = (): Map<PlannedRecording, Samples> => new Map();

/** A loop's answer is quickest just after the stimulus, so sampling starts ten times as fast and eases off. */
const easingPace: Pace = (intervalMs, atMs) => Math.min(Math.max(atMs / 25, intervalMs / 10), intervalMs);

/** Plans the start of a recording. It takes the place of an earlier one of that signal and drive. */
export function planRecording(plan: Plan, purpose: Purpose): PlannedRecording {
  plan.reads(purpose.signal);
  if (!plan.drive.instrumentSignals.has(purpose.signal.name)) plan.requirePower();
  const recordings = plan.state(noRecordings);
  const { drive } = plan;
  const earlier = recordings.findIndex(
    (other) => other.drive.name === drive.name && other.signal.name === purpose.signal.name,
  );
  if (earlier >= 0 && !recordings[earlier]?.endedWith)
    throw new OutOfOrder(`The ${purpose.signal.name} is being recorded already. End that with "I record for …" first.`);
  if (earlier >= 0) recordings.splice(earlier, 1);
  const command = plan.latestCommand(drive);
  const recording = { ...purpose, drive, commandAtStart: command, commandAtEnd: command };
  recordings.push(recording);
  return recording;
}

/** For a step after which the drive cannot be read. A check would pass on what it had not seen. */
export function requireUnwatched(plan: Plan, { name, instrumentSignals }: DriveConfig): void {
  const isRecorded = plan
    .state(noRecordings)
    .some(({ drive, signal, endedWith }) => drive.name === name && !endedWith && !instrumentSignals.has(signal.name));
  if (plan.watched.has(name) || isRecorded)
    throw new SpecError(
      `A "throughout" or a recording needs the drive "${name}", which cannot be read after this step. Watch a signal of the bench, such as the shaft speed.`,
    );
}

/** Plans the end of every open recording, after that much more time. */
export function planEnd(plan: Plan, forMs: number): void {
  requireWindow(forMs);
  const open = plan.state(noRecordings).filter(({ endedWith }) => !endedWith);
  if (open.length === 0) throw new OutOfOrder('Nothing is being recorded. Say "I start recording the speed" first.');
  if (forMs / plan.drive.sampleIntervalMs > mostSamples / 2)
    throw new SpecError(
      `A recording cannot be that long. To watch for ${formatAs('time', forMs)}, use "stays" or "throughout".`,
    );
  for (const recording of open) {
    recording.endedWith = open;
    recording.commandAtEnd = plan.latestCommand(recording.drive);
  }
}

/** An instrument gives no direction, so its readings take that of the set-point. */
async function expectedSign({ connection }: Scenario, { signal, to }: Purpose): Promise<number> {
  if (!signal.isShaftSpeed || to === undefined) return 1;
  const nowRpm = await connection.read(signals.speed.name);
  if (nowRpm * to >= 0 || Math.abs(nowRpm) <= connection.config.standstillRpm) return Math.sign(to || nowRpm) || 1;
  throw new SpecError(
    `The ${signal.name} has no direction, so it cannot follow the motor from ${formatAs('speed', nowRpm)} to ${formatAs('speed', to)}. Record the speed instead.`,
  );
}

/** Gives its samples, and the time of the first. */
export async function startRecording(
  scenario: Scenario,
  recording: PlannedRecording,
): Promise<{ samples: Samples; startMs: number }> {
  const { signal } = recording;
  const series = new Series(mostSamples);
  const { config } = scenario.connection;
  const sign = await expectedSign(scenario, recording);
  const visit = (value: number, atMs: number): void => {
    if (!Number.isFinite(value))
      throw new DriveFailure(`The ${signal.name} read ${value} after ${formatAs('time', atMs)} of its recording.`);
    series.add(sign * value, atMs);
  };
  const askedMs = scenario.clock.now();
  const { startMs, finish } = await watch(
    scenario,
    observeSignal(signal, config),
    visit,
    recording.kind === 'ramp' ? undefined : easingPace,
  );
  // A stimulus waits for a reading that is under way, and then takes as long itself.
  const samples: Samples = { series, lagMs: 2 * (startMs - askedMs) };
  samples.finish = async () => {
    samples.finish = undefined;
    await finish();
    requireCoverage(config, `the ${signal.name}`, series.durationMs, series);
  };
  const all = scenario.session.state(noSamples);
  for (const earlier of all.keys())
    if (earlier.drive.name === recording.drive.name && earlier.signal.name === signal.name) all.delete(earlier);
  all.set(recording, samples);
  return { samples, startMs };
}

export async function endRecordings(scenario: Scenario): Promise<void> {
  await Promise.all([...scenario.session.state(noSamples).values()].map(({ finish }) => finish?.()));
}

export function withSamples({ session }: Pick<ReadSource, 'session'>, recording: PlannedRecording): Recording {
  return { ...recording, ...(session.state(noSamples).get(recording) as Samples) };
}

/** The recording that a check needs. */
export interface RecordingQuery {
  readonly kinds?: readonly Purpose['kind'][];
  readonly signal?: Signal;
  /** A step that makes one. */
  readonly how: string;
  /** The start of the check's sentence, were it to name that signal. */
  phraseWithSignal?(signal: string): string;
}

const expectsResponse = ({ kind }: PlannedRecording): boolean => kind !== 'disturbance';

/** Those that a check could mean: the latest and any that ended with it. One that expects a response goes first. */
function candidatesAmong(
  fitting: readonly PlannedRecording[],
  latest: readonly PlannedRecording[],
): PlannedRecording[] {
  const expecting = fitting.filter(expectsResponse);
  const latestExpecting = expecting.filter((recording) => latest.includes(recording));
  return latestExpecting.length > 0
    ? latestExpecting
    : fitting.filter((recording) => latest.includes(recording) || expecting.includes(recording));
}

/** Those of the present drive. Failing that, a lone plain recording of another, such as of the drive that this one loads. */
function findFitting(plan: Plan, { kinds, signal, how }: RecordingQuery): PlannedRecording[] {
  const ofAnyDrive = plan
    .state(noRecordings)
    .filter((one) => (kinds?.includes(one.kind) ?? true) && one.signal.name === (signal ?? one.signal).name);
  const latest = ofAnyDrive.at(-1);
  if (!latest) throw new OutOfOrder(`There is no recording to take that from. Say "${how}" first.`);
  const own = ofAnyDrive.filter(({ drive }) => drive.name === plan.drive.name);
  if (own.length > 0) return own;
  if (ofAnyDrive.length === 1 && !expectsResponse(latest)) return ofAnyDrive;
  const { name } = latest.drive;
  throw new OutOfOrder(
    `That was recorded on the drive "${name}", not on "${plan.drive.name}". To check it, first say: Given the drive "${name}"`,
  );
}

/** A step, ramp or coast that ended with a plain recording or came after it. A check that names no signal may mean that. */
function findOtherResponse(plan: Plan, plain: PlannedRecording): PlannedRecording | undefined {
  const all = plan.state(noRecordings);
  const driveNames = [plain.drive.name, plan.drive.name];
  const later = all.slice(all.indexOf(plain)).filter(({ drive }) => driveNames.includes(drive.name));
  return [...(plain.endedWith ?? []), ...later].find(expectsResponse);
}

/** The one recording that a check means. */
export function findRecording(plan: Plan, query: RecordingQuery): PlannedRecording {
  const fitting = findFitting(plan, query);
  const latest = fitting.at(-1) as PlannedRecording;
  if (!latest.endedWith)
    throw new OutOfOrder(`The ${latest.signal.name} is still being recorded. End that with "I record for …" first.`);
  const candidates = candidatesAmong(fitting, latest.endedWith);
  const names = candidates.map((recording) => recording.signal.name);
  const phrases = names.map((name) => `"${query.phraseWithSignal?.(name)} …"`).join(' or ');
  if (names.length > 1)
    throw new SpecError(
      `This check is ambiguous: the ${names.join(' and the ')} were recorded. Name the signal: ${phrases}.`,
    );
  const found = candidates[0] as PlannedRecording;
  const other = query.signal || expectsResponse(found) ? undefined : findOtherResponse(plan, found);
  if (!other) return found;
  throw new SpecError(
    `This check is ambiguous: it would be taken from the ${found.signal.name} of the drive "${found.drive.name}", and not from the ${other.kind} of "${other.drive.name}". If that is meant, say ${phrases}. For a step response, say "${query.how}".`,
  );
}

export function toStepResponse({
  series,
  signal,
  from = series.first?.value ?? Number.NaN,
  to = from,
}: Recording): StepResponse {
  if (series.thinned)
    throw new SpecError(
      `The recording of the ${signal.name} is too long to judge a response by. Start it just before the stimulus.`,
    );
  return { points: series.points, from, to };
}
