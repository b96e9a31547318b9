import { SpecError } from '../../core/base/errors';
import { allowingForLag, type Estimate, missing } from '../../core/measure/metrics/estimate';
import {
  coastDownTime,
  followingError,
  onsetMs,
  overshoot,
  rampAt,
  riseTime,
  type StepResponse,
  settlingFraction,
  settlingTime,
  steadyStateError,
} from '../../core/measure/metrics/step-response';
import { formatAs, formatQuantity, parseQuantity } from '../../core/measure/quantity';
import { contains, parseRange } from '../../core/measure/range';
import type { Point } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import type { Chart, Mark } from '../../core/reporters/charts/chart';
import { createChart, Plot, rangeBounds } from '../../support/checks/plot';
import { level, speed } from '../common/parameters';
import { asDifference, bandWidth, percentageOfZero, requireDifference } from './checking';
import { type DefinedMetric, defineMetric, type Metric, type MetricCheck, type RecordedResponse } from './metrics';
import { coasted, ramped, stepped } from './stimuli';

const coastShare = 0.1;

const stepSize = ({ from, to }: StepResponse): number => Math.abs(to - from);
/** What a percentage is one of: the step or, around a disturbance, the level that is to be held. */
const percentBase = (step: StepResponse): number => stepSize(step) || step.to;
export const brief = (value: number): number => Number(value.toPrecision(3));

export function toChartMarks(name: string, { at, uncertainty }: Estimate, said: string): Mark[] {
  return at ? [{ label: `${name} ${uncertainty ? 'about ' : ''}${said}`, at }] : [];
}

export function violationIn(points: readonly Point[], isOutside: (point: Point) => boolean): Mark[] {
  const first = points.find(isOutside);
  return first
    ? [{ label: `first violation, after ${formatAs('time', first.atMs)}`, at: [first], violation: true }]
    : [];
}

/** The chart of a response, with all its figures marked. */
function plotStep(
  { scenario, recording, step, allowed }: MetricCheck,
  name: string,
  band?: number,
): { plot: Plot; marks: Mark[] } {
  const { signal, series, kind } = recording;
  const { from, to } = step;
  const chart = createChart(name, signal, series, allowed);
  const show = (value: number): string =>
    formatQuantity({ value: (value - chart.unit.offset) / chart.unit.scale, unit: chart.unit }, 4);
  const about = kind === 'step' ? `stepping from ${show(from)} to ${show(to)}` : `held at ${show(to)}`;
  const [rise, peak] = kind === 'step' ? [riseTime(step), overshoot(step)] : [missing(''), missing('')];
  const settling = settlingTime(step, band ?? settlingFraction * Math.abs(percentBase(step)));
  const error = steadyStateError(step);
  const marks = [
    ...toChartMarks('rise time', rise, formatAs('time', brief(rise.value))),
    ...toChartMarks('overshoot', peak, `${brief((100 * peak.value) / stepSize(step))} %`),
    ...toChartMarks('settling time', settling, formatAs('time', brief(settling.value))),
    ...toChartMarks(
      'steady-state error',
      error,
      formatQuantity({ value: brief(error.value / chart.unit.scale), unit: chart.unit }),
    ),
  ];
  // Once a response has settled, the rest would only squeeze it against the axis.
  const untilMs = 3 * Math.max(settling.value, rise.at?.[1]?.atMs ?? 0, peak.value > 0 ? (peak.at?.[0]?.atMs ?? 0) : 0);
  const setPoint = [from, to].map((value) => ({ atMs: 0, value }));
  const plot = new Plot(scenario, {
    ...chart,
    title: `${chart.title} of the ${signal.name}, ${about}`,
    setPoint,
    marks,
    untilMs,
  });
  return { plot, marks };
}

export const around = ({ to }: StepResponse, width?: number): Chart['band'] =>
  width === undefined ? undefined : { low: to - width, high: to + width };

function checkRise(check: MetricCheck): void {
  const { plot } = plotStep(check, 'rise time');
  const { estimate } = check;
  plot.show({ untilMs: estimate.at?.[1] && 5 * estimate.at[1].atMs });
  check.judge(plot, estimate);
}

function checkOvershoot(check: MetricCheck): void {
  const { step, allowed, estimate } = check;
  const { plot, marks } = plotStep(check, 'overshoot');
  const sign = Math.sign(step.to - step.from);
  const width = bandWidth(allowed, stepSize(step));
  if (width !== undefined) {
    const beyond = violationIn(step.points, ({ value }) => (value - step.to) * sign > width);
    plot.show({ band: { [sign > 0 ? 'high' : 'low']: step.to + sign * width }, marks: [...marks, ...beyond] });
  }
  check.judge(plot, ...asDifference(estimate, allowed, stepSize(step)));
}

const usualBand = `${100 * settlingFraction} %`;

/** On each side, in the signal's base unit. A percentage is one of `whole`. */
export const settlingBand = (whole: number, within = usualBand): number =>
  bandWidth(parseRange(`at most ${within}`), whole) ?? 0;

function estimateSettling({ recording, step, noResponse }: RecordedResponse, within = usualBand): Estimate {
  const width = settlingBand(percentBase(step), within);
  // A band that holds the starting point would be met by a drive that did nothing.
  if (recording.kind === 'step' && width >= stepSize(step) && !noResponse)
    throw new SpecError(`A band of ± ${within} is as wide as the step itself. Narrow it, or make the step larger.`);
  const estimate = width > 0 ? settlingTime(step, width) : percentageOfZero;
  return allowingForLag(estimate, Math.min(recording.lagMs, onsetMs(step)));
}

function checkSettling(check: MetricCheck, within?: string): void {
  const { step, allowed } = check;
  const width = settlingBand(percentBase(step), within);
  const { plot, marks } = plotStep(check, 'settling time', width);
  const dueMs = bandWidth(allowed, 0) ?? Infinity;
  const late = violationIn(step.points, ({ atMs, value }) => atMs > dueMs && Math.abs(value - step.to) > width);
  plot.show({ band: around(step, width), marks: [...marks, ...late] });
  check.judge(plot, check.estimate);
}

function checkSteadyState(check: MetricCheck): void {
  const { step, allowed } = check;
  const { plot } = plotStep(check, 'steady-state error');
  plot.show({ band: around(step, bandWidth(allowed, percentBase(step))), untilMs: undefined });
  check.judge(plot, ...asDifference(check.estimate, allowed, percentBase(step)));
}

function checkFollowing({ scenario, recording, step, allowed, estimate, judge }: MetricCheck): void {
  const { signal, series, overMs = 0 } = recording;
  const { from, to, points } = step;
  const width = bandWidth(allowed, stepSize(step));
  const strays = ({ atMs, value }: Point): boolean =>
    Math.abs(value - rampAt(from, to, overMs, atMs)) > (width ?? Infinity);
  const plot = new Plot(scenario, {
    ...createChart(`${signal.name} following a ramp over ${formatAs('time', overMs)}`, signal, series, allowed),
    setPoint: [
      { atMs: 0, value: from },
      { atMs: overMs, value: to },
    ],
    band: width === undefined ? undefined : { low: -width, high: width, follows: true },
    marks: [{ label: 'greatest error', at: estimate.at ?? [] }, ...violationIn(points, strays)],
  });
  const advice = 'Use a slower ramp, a faster link, or a shorter sampleInterval in the rig file.';
  judge(plot, ...asDifference(estimate, allowed, stepSize(step)), advice);
}

const coastEndRpm = ({ recording, step }: RecordedResponse, untilRpm = coastShare * step.from): number =>
  Math.max(Math.abs(untilRpm), recording.drive.standstillRpm);

function estimateCoast(response: RecordedResponse, untilRpm?: number): Estimate {
  const { recording, step } = response;
  const lagMs = Math.min(recording.lagMs, onsetMs({ ...step, to: 0 }));
  return allowingForLag(coastDownTime(step, coastEndRpm(response, untilRpm)), lagMs);
}

function checkCoast(check: MetricCheck, untilRpm?: number): void {
  const { scenario, recording, step, allowed } = check;
  const { signal, series } = recording;
  const toRpm = coastEndRpm(check, untilRpm);
  const estimate = coastDownTime(step, toRpm);
  const title = `coast-down from ${formatAs('speed', Math.round(step.from))} to ${formatAs('speed', Math.round(Math.sign(step.from) * toRpm))}`;
  const marks = toChartMarks('coast-down time', estimate, formatAs('time', brief(estimate.value)));
  const plot = new Plot(scenario, {
    ...createChart(title, signal, series),
    windowMs: rangeBounds(allowed),
    marks: marks.map((mark) => ({ ...mark, violation: !contains(allowed, estimate.value) })),
  });
  const advice = estimate.uncertainty && 'Record the tachometer speed instead, or coast from a higher speed.';
  check.judge(plot, check.estimate, allowed, advice);
}

export function requireBand(recorded: Signal, within: string): void {
  requireDifference(recorded, { ...parseRange(`at most ${within}`), text: within });
  if (parseQuantity(within).value <= 0)
    throw new SpecError(`A band of ${within} holds nothing. Give a width above zero.`);
}

const how = 'I step the speed to … and record for …';
const settling: Metric = { name: 'settling time', isTime: true, kinds: ['step', 'disturbance'], how };
const coastDown: Metric = {
  name: 'coast-down time',
  isTime: true,
  kinds: ['coast'],
  how: 'I let the motor coast and record for …',
};

export const responseMetrics: readonly DefinedMetric[] = [
  defineMetric(
    { name: 'rise time', isTime: true, kinds: ['step'], how },
    {
      about: 'From 10 % to 90 % of the recorded step, up or down.',
      example: stepped('Then the rise time is below 500 ms'),
      estimate: ({ step }) => riseTime(step),
      run: checkRise,
    },
  ),
  defineMetric(
    { name: 'overshoot', kinds: ['step'], how },
    {
      about: "How far the signal goes past the set-point, in percent of the step or in the signal's unit.",
      example: stepped('Then the overshoot is below 15 %'),
      estimate: ({ step }) => overshoot(step),
      run: checkOvershoot,
    },
  ),
  defineMetric(
    { name: 'sampled overshoot', yields: true, kinds: ['step'], how },
    {
      about:
        'The overshoot of the highest sample, for a link that is too slow for the overshoot. It can miss a brief peak.',
      example: stepped('Then the sampled overshoot is below 15 %'),
      estimate: ({ step }) => ({ ...overshoot(step), uncertainty: undefined }),
      run: checkOvershoot,
    },
  ),
  defineMetric(settling, {
    about: 'From the stimulus until the signal stays around the set-point, within 2 % of the step.',
    example: stepped('Then the settling time is below 1 s'),
    estimate: estimateSettling,
    run: checkSettling,
  }),
  defineMetric(settling, {
    about: "The settling time with another band on each side, in percent of the step or in the signal's unit.",
    example: stepped('Then the settling time to within 10 rpm is below 1 s'),
    option: { words: 'to within', parameter: level, validate: requireBand },
    estimate: estimateSettling,
    run: checkSettling,
  }),
  defineMetric(
    { name: 'steady-state error', kinds: settling.kinds, how },
    {
      about:
        "How far the mean of the recording's last fifth is from the set-point, in percent of the step or in the signal's unit.",
      example: stepped('Then the steady-state error is below 5 rpm'),
      estimate: ({ step }) => steadyStateError(step),
      run: checkSteadyState,
    },
  ),
  defineMetric(
    { name: 'following error', kinds: ['ramp'], how: 'I ramp the speed to … over …' },
    {
      about: "The greatest distance from the recorded ramp, in percent of its height or in the signal's unit.",
      example: ramped,
      estimate: ({ step, recording }) => followingError(step, recording.overMs ?? 0, recording.lagMs),
      run: checkFollowing,
    },
  ),
  defineMetric(coastDown, {
    about: 'From the cut until the recorded speed has fallen to a tenth.',
    example: coasted('Then the coast-down time is between 0.5 s and 1 s'),
    estimate: estimateCoast,
    run: checkCoast,
  }),
  defineMetric(coastDown, {
    about: "The coast-down time to that speed or to the rig's standstill, whichever is higher.",
    example: coasted('Then the coast-down time to 300 rpm is between 0.2 s and 0.5 s'),
    option: { words: 'to', parameter: speed },
    estimate: estimateCoast,
    run: checkCoast,
  }),
];
