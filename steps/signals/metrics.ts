import { SpecError } from '../../core/base/errors';
import type { Estimate } from '../../core/measure/metrics/estimate';
import type { StepResponse } from '../../core/measure/metrics/step-response';
import { formatAs } from '../../core/measure/quantity';
import { type Range, requireRangeKind } from '../../core/measure/range';
import type { Signal } from '../../core/measure/signal';
import type { ReadSource } from '../../core/rig/session/connection';
import type { Plot } from '../../support/checks/plot';
import {
  findRecording,
  type PlannedRecording,
  type Recording,
  type RecordingQuery,
  toStepResponse,
  withSamples,
} from '../../support/checks/recordings';
import type { Parameter, Sentence } from '../../support/language/sentence';
import { expectedRpm, holdsPosition, isToldToTurn } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { range, signal } from '../common/parameters';
import { notTurning, requireDifference, stoodStill } from './checking';
import { type Measurable, ofEstimate } from './measurable';

/** A smaller step than this share of its set-point is lost in the signal's noise. */
const smallestStep = 0.02;

/** A figure that is taken from a recorded response. */
export interface Metric extends Pick<RecordingQuery, 'kinds' | 'how'> {
  readonly name: string;
  /** Otherwise it is a difference, in the signal's unit or in percent. */
  readonly isTime?: true;
  /** As a sentence's. */
  readonly yields?: true;
  /** `the SIGNAL METRIC is RANGE` is a sentence too. */
  readonly signalFirst?: true;
}

/** What a metric is taken from. */
export interface RecordedResponse {
  readonly recording: Recording;
  readonly step: StepResponse;
  /** Set if the recording holds no response at all, which fails the check whatever its figure. */
  readonly noResponse?: Estimate;
}

/** One check of a metric, as it runs. */
export interface MetricCheck extends RecordedResponse {
  readonly scenario: Scenario;
  readonly allowed: Range;
  readonly estimate: Estimate;
  judge(plot: Plot, estimate: Estimate, allowed?: Range, advice?: string): void;
}

interface MetricBody<Option> {
  readonly about: string;
  readonly example: string;
  /** What stands between the metric and its range: `to within 20 rpm`. */
  readonly option?: {
    readonly words: string;
    readonly parameter: Parameter<Option>;
    validate?(recorded: Signal, option: Option): void;
  };
  /** In ms, or in the signal's base unit. */
  estimate(response: RecordedResponse, option?: Option): Estimate;
  run(check: MetricCheck, option?: Option): void;
}

/** A plain recording is judged against its first sample, which is no set-point for a speed that was told to change. */
function requireSameSetPoint({ kind, signal: watched, commandAtStart, commandAtEnd }: PlannedRecording): void {
  const toRpm = expectedRpm(commandAtEnd);
  if (kind !== 'disturbance' || watched.kind !== 'speed' || Object.is(expectedRpm(commandAtStart), toRpm)) return;
  const to = Number.isNaN(toRpm) ? '…' : formatAs('speed', toRpm);
  throw new SpecError(
    `The ${watched.name} would be judged against its first sample, but the set-point changes while it is recorded. Say "I start recording the ${watched.name}, expecting a step to ${to}".`,
  );
}

/** Whether the motor stood still where the recording needs it to turn. */
function lacksMotion(recording: Recording, { from, to }: StepResponse): boolean {
  const { kind, signal: watched, series, drive, commandAtEnd } = recording;
  if (kind === 'disturbance') return stoodStill(drive, watched, series) && !holdsPosition(commandAtEnd);
  // A step from rest has a response to wait for, and its metric tells whether that came.
  return (kind === 'coast' || to === 0) && watched.kind === 'speed' && Math.abs(from) <= drive.standstillRpm;
}

/** Throws if the spec asked for no response. Gives the failure of a motor that stood still when it should have turned. */
function findNoResponse(recording: Recording, step: StepResponse): Estimate | undefined {
  const { kind, signal: watched, commandAtStart } = recording;
  const { from, to } = step;
  if (lacksMotion(recording, step)) {
    if (!isToldToTurn(commandAtStart))
      throw new SpecError('The motor stood still, so there is no response to judge. Run it first.');
    // The coast-down time fails by itself, and says how fast the motor was.
    if (kind !== 'coast') return notTurning;
  }
  if (kind === 'disturbance' || kind === 'coast' || Math.abs(to - from) > smallestStep * Math.abs(to)) return undefined;
  throw new SpecError(
    `The ${watched.name} was ${formatAs(watched.kind, from)} already, so going to ${formatAs(watched.kind, to)} is no ${kind} to judge. Make the ${kind} larger.`,
  );
}

function readResponse(source: Pick<ReadSource, 'session'>, planned: PlannedRecording): RecordedResponse {
  const recording = withSamples(source, planned);
  const step = toStepResponse(recording);
  return { recording, step, noResponse: findNoResponse(recording, step) };
}

/** A metric's sentences, and its value for those that remember or compare it. */
export interface DefinedMetric {
  readonly name: string;
  readonly optionWords?: string;
  readonly sentences: readonly Sentence[];
  planReading(plan: Plan, named: Signal | undefined, optionText?: string): Measurable;
}

/** `the METRIC is RANGE`, and `the METRIC of the SIGNAL is RANGE` for a scenario that records several signals. */
export function defineMetric<Option>(
  metric: Metric,
  { about, example, option, estimate, run }: MetricBody<Option>,
): DefinedMetric {
  const phraseWithSignal = (name: string): string => `the ${metric.name} of the ${name}`;
  const nameFor = (named?: Signal): string => (named ? `${metric.name} of the ${named.name}` : metric.name);
  const planResponse = (plan: Plan, named: Signal | undefined, value?: Option): PlannedRecording => {
    const recording = findRecording(plan, { ...metric, phraseWithSignal, signal: named });
    requireSameSetPoint(recording);
    option?.validate?.(recording.signal, value as Option);
    return recording;
  };
  const tail = `${option ? ` ${option.words} {${option.parameter.name}}` : ''} is {${range.name}}`;
  const form = (phrase?: (signal: string) => string): Sentence => {
    const namesSignal = phrase !== undefined;
    return {
      expression: (namesSignal ? phrase(`{${signal.name}}`) : `the ${metric.name}`) + tail,
      parameters: [...(namesSignal ? [signal] : []), ...(option ? [option.parameter] : []), range],
      isCheck: true,
      yields: metric.yields || namesSignal,
      about: namesSignal ? "The same, from that signal's recording." : about,
      example: namesSignal ? example.replace(`the ${metric.name}`, phrase('speed')) : example,
      plan(plan, ...values) {
        const allowed = values.at(-1) as Range;
        const value = option && (values.at(-2) as Option);
        if (metric.isTime) requireRangeKind('time', allowed);
        const recording = planResponse(plan, namesSignal ? (values[0] as Signal) : undefined, value);
        if (!metric.isTime) requireDifference(recording.signal, allowed);
        return { planned: recording, allowed, value };
      },
      run(scenario, { planned, allowed, value }: { planned: PlannedRecording; allowed: Range; value?: Option }) {
        const response = readResponse(scenario, planned);
        const name = nameFor(namesSignal ? planned.signal : undefined);
        const judge: MetricCheck['judge'] = (plot, figure, limits = allowed, advice) =>
          plot.judge(name, response.noResponse ?? figure, limits, planned.signal.name, advice);
        run({ ...response, scenario, allowed, estimate: estimate(response, value), judge }, value);
      },
    };
  };
  return {
    name: metric.name,
    optionWords: option?.words,
    sentences: [
      form(),
      form(phraseWithSignal),
      ...(metric.signalFirst ? [form((name) => `the ${name} ${metric.name}`)] : []),
    ],
    planReading(plan, named, optionText = '') {
      const value = option?.parameter.parse(optionText, plan);
      const planned = planResponse(plan, named, value);
      const { name, kind } = planned.signal;
      const measurable = ofEstimate(nameFor(named), metric.isTime ? 'time' : kind, name, (source) => {
        const response = readResponse(source, planned);
        return response.noResponse ?? estimate(response, value);
      });
      return { ...measurable, isDifference: !metric.isTime };
    },
  };
}
