import { type Estimate, missing } from '../../measure/estimate';
import { SpecError } from '../../measure/failure';
import { formatAs, formatQuantity, parseQuantity } from '../../measure/quantity';
import { contains, parseRange, type Range, requireRangeOf } from '../../measure/range';
import type { Point } from '../../measure/series';
import {
  coastDownTime,
  followingError,
  overshoot,
  rampAt,
  riseTime,
  type Step,
  settlingShare,
  settlingTime,
  steadyStateError,
} from '../../measure/step-response';
import type { Chart, Mark } from '../../results/chart';
import type { Plan } from '../../support/plan';
import { Plot } from '../../support/plot';
import type { Scenario } from '../../support/scenario';
import { type Sentence, sentence } from '../../support/sentence';
import { range, speed } from '../parameters';
import { asDifference, boundsOf, chartOf, requireDifference, widthOf } from './checking';
import { type Recording, recorded, stepOf } from './recordings';
import { coasted, level, ramped, stepped } from './stimuli';

/** A smaller step than this share of its set-point is lost in the signal's noise. */
const smallestStep = 0.02;
const coastShare = 0.1;

const howToStep = 'I step the speed to … and record for …';
const lastOf = (plan: Plan, wanted: Recording['kind'], how: string): Recording =>
  recorded(plan, ({ kind }) => kind === wanted, how);
const lastStep = (plan: Plan): Recording => lastOf(plan, 'step', howToStep);
const lastRamp = (plan: Plan): Recording => lastOf(plan, 'ramp', 'I ramp the speed to … over …');
const lastCoast = (plan: Plan): Recording => lastOf(plan, 'coast', 'I let the motor coast and record for …');
const lastResponse = (plan: Plan): Recording =>
  recorded(plan, ({ kind }) => kind === 'step' || kind === 'disturbance', howToStep);

const sizeOf = ({ from, to }: Step): number => Math.abs(to - from);
/** What a percentage is one of: the step or, around a disturbance, the level that is to be held. */
const wholeOf = (step: Step): number => sizeOf(step) || step.to;
const brief = (value: number): number => Number(value.toPrecision(3));

function markOf(name: string, { at, doubt }: Estimate, said: string): Mark[] {
  return at ? [{ label: `${name} ${doubt ? 'about ' : ''}${said}`, at }] : [];
}

function violationIn(points: readonly Point[], isOutside: (point: Point) => boolean): Mark[] {
  const first = points.find(isOutside);
  return first
    ? [{ label: `first violation, after ${formatAs('time', first.atMs)}`, at: [first], violation: true }]
    : [];
}

/** The chart of a response, with all its figures marked. */
function plotStep(
  scenario: Scenario,
  recording: Recording,
  name: string,
  allowed: Range,
  band?: number,
): { plot: Plot; step: Step; marks: Mark[] } {
  const { signal, series, kind } = recording;
  const step = stepOf(recording);
  const { from, to } = step;
  const chart = chartOf(name, signal, series, allowed);
  const show = (value: number): string =>
    formatQuantity({ value: (value - chart.unit.zero) / chart.unit.scale, unit: chart.unit }, 4);
  const about = kind === 'step' ? `stepping from ${show(from)} to ${show(to)}` : `held at ${show(to)}`;
  const [rise, peak] = kind === 'step' ? [riseTime(step), overshoot(step)] : [missing(''), missing('')];
  const settling = settlingTime(step, band ?? settlingShare * Math.abs(wholeOf(step)));
  const error = steadyStateError(step);
  const marks = [
    ...markOf('rise time', rise, formatAs('time', brief(rise.value))),
    ...markOf('overshoot', peak, `${brief((100 * peak.value) / sizeOf(step))} %`),
    ...markOf('settling time', settling, formatAs('time', brief(settling.value))),
    ...markOf(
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
  if (kind === 'step' && sizeOf(step) <= smallestStep * Math.abs(to))
    throw new SpecError(
      `The ${signal.name} was ${show(from)} already, so going to ${show(to)} is no step to judge. Make the step larger.`,
    );
  return { plot, step, marks };
}

const around = ({ to }: Step, width?: number): Chart['band'] =>
  width === undefined ? undefined : { low: to - width, high: to + width };

function checkSettling(scenario: Scenario, allowed: Range, within = `${100 * settlingShare} %`): void {
  const recording = lastResponse(scenario.plan);
  const width = widthOf(parseRange(`at most ${within}`), wholeOf(stepOf(recording))) ?? 0;
  const { plot, step, marks } = plotStep(scenario, recording, 'settling time', allowed, width);
  const dueMs = widthOf(allowed, 0) ?? Infinity;
  const late = violationIn(step.points, ({ atMs, value }) => atMs > dueMs && Math.abs(value - step.to) > width);
  plot.show({ band: around(step, width), marks: [...marks, ...late] });
  // A band that holds the starting point would be met by a drive that did nothing.
  if (recording.kind === 'step' && width >= sizeOf(step))
    throw new SpecError(`A band of ± ${within} is as wide as the step itself. Narrow it, or make the step larger.`);
  plot.judge('settling time', settlingTime(step, width), allowed, recording.signal.name);
}

function checkCoast(scenario: Scenario, allowed: Range, untilRpm?: number): void {
  const recording = lastCoast(scenario.plan);
  const { signal, series } = recording;
  const step = stepOf(recording);
  const toRpm = Math.max(Math.abs(untilRpm ?? coastShare * step.from), scenario.connection.config.standstillRpm);
  const estimate = coastDownTime(step, toRpm);
  const title = `coast-down from ${formatAs('speed', Math.round(step.from))} to ${formatAs('speed', Math.round(Math.sign(step.from) * toRpm))}`;
  const marks = markOf('coast-down time', estimate, formatAs('time', brief(estimate.value)));
  const plot = new Plot(scenario, {
    ...chartOf(title, signal, series),
    windowMs: boundsOf(allowed),
    marks: marks.map((mark) => ({ ...mark, violation: !contains(allowed, estimate.value) })),
  });
  plot.judge(
    'coast-down time',
    estimate,
    allowed,
    signal.name,
    'Record the tachometer speed instead, or coast from a higher speed.',
  );
}

function planTime(last: (plan: Plan) => Recording, plan: Plan, allowed: Range): Recording {
  requireRangeOf('time', allowed);
  return last(plan);
}

export const responseSentences: readonly Sentence[] = [
  sentence`the rise time is ${range}`({
    isCheck: true,
    about: 'From 10 % to 90 % of the recorded step, up or down.',
    example: stepped('Then the rise time is below 500 ms'),
    plan: (plan, allowed) => void planTime(lastStep, plan, allowed),
    run(scenario, allowed) {
      const recording = lastStep(scenario.plan);
      const { plot, step } = plotStep(scenario, recording, 'rise time', allowed);
      const estimate = riseTime(step);
      plot.show({ untilMs: estimate.at?.[1] && 5 * estimate.at[1].atMs });
      plot.judge('rise time', estimate, allowed, recording.signal.name);
    },
  }),
  sentence`the overshoot is ${range}`({
    isCheck: true,
    about: "How far the signal goes past the set-point, in percent of the step or in the signal's unit.",
    example: stepped('Then the overshoot is below 15 %'),
    plan: (plan, allowed) => requireDifference(lastStep(plan).signal, allowed),
    run(scenario, allowed) {
      const recording = lastStep(scenario.plan);
      const { plot, step, marks } = plotStep(scenario, recording, 'overshoot', allowed);
      const sign = Math.sign(step.to - step.from);
      const width = widthOf(allowed, sizeOf(step));
      if (width !== undefined) {
        const beyond = violationIn(step.points, ({ value }) => (value - step.to) * sign > width);
        plot.show({ band: { [sign > 0 ? 'high' : 'low']: step.to + sign * width }, marks: [...marks, ...beyond] });
      }
      plot.judge('overshoot', ...asDifference(overshoot(step), allowed, sizeOf(step)), recording.signal.name);
    },
  }),
  sentence`the settling time is ${range}`({
    isCheck: true,
    about: 'From the stimulus until the signal stays around the set-point, within 2 % of the step.',
    example: stepped('Then the settling time is below 1 s'),
    plan: (plan, allowed) => void planTime(lastResponse, plan, allowed),
    run: checkSettling,
  }),
  sentence`the settling time to within ${level} is ${range}`({
    isCheck: true,
    about: "The same with another band on each side, in percent of the step or in the signal's unit.",
    example: stepped('Then the settling time to within 10 rpm is below 1 s'),
    plan(plan, within, allowed) {
      requireDifference(planTime(lastResponse, plan, allowed).signal, {
        ...parseRange(`at most ${within}`),
        text: within,
      });
      if (parseQuantity(within).value <= 0)
        throw new SpecError(`A band of ${within} holds nothing. Give a width above zero.`);
    },
    run: (scenario, within, allowed) => checkSettling(scenario, allowed, within),
  }),
  sentence`the steady-state error is ${range}`({
    isCheck: true,
    about:
      "How far the mean of the recording's last fifth is from the set-point, in percent of the step or in the signal's unit.",
    example: stepped('Then the steady-state error is below 5 rpm'),
    plan: (plan, allowed) => requireDifference(lastResponse(plan).signal, allowed),
    run(scenario, allowed) {
      const recording = lastResponse(scenario.plan);
      const { plot, step } = plotStep(scenario, recording, 'steady-state error', allowed);
      plot.show({ band: around(step, widthOf(allowed, wholeOf(step))), untilMs: undefined });
      plot.judge(
        'steady-state error',
        ...asDifference(steadyStateError(step), allowed, wholeOf(step)),
        recording.signal.name,
      );
    },
  }),
  sentence`the following error is ${range}`({
    isCheck: true,
    about: "The greatest distance from the recorded ramp, in percent of its height or in the signal's unit.",
    example: ramped,
    plan: (plan, allowed) => requireDifference(lastRamp(plan).signal, allowed),
    run(scenario, allowed) {
      const recording = lastRamp(scenario.plan);
      const { signal, series, overMs = 0 } = recording;
      const step = stepOf(recording);
      const { from, to, points } = step;
      const estimate = followingError(step, overMs);
      const width = widthOf(allowed, sizeOf(step));
      const strays = ({ atMs, value }: Point): boolean =>
        Math.abs(value - rampAt(from, to, overMs, atMs)) > (width ?? Infinity);
      const plot = new Plot(scenario, {
        ...chartOf(`${signal.name} following a ramp over ${formatAs('time', overMs)}`, signal, series, allowed),
        setPoint: [
          { atMs: 0, value: from },
          { atMs: overMs, value: to },
        ],
        band: width === undefined ? undefined : { low: -width, high: width, follows: true },
        marks: [{ label: 'greatest error', at: estimate.at ?? [] }, ...violationIn(points, strays)],
      });
      if (series.durationMs < overMs * 0.99)
        throw new SpecError('The recording ended before the ramp did. Record for longer.');
      plot.judge('following error', ...asDifference(estimate, allowed, sizeOf(step)), signal.name);
    },
  }),
  sentence`the coast-down time is ${range}`({
    isCheck: true,
    about: 'From the cut until the recorded speed has fallen to a tenth.',
    example: coasted('Then the coast-down time is between 0.5 s and 1 s'),
    plan: (plan, allowed) => void planTime(lastCoast, plan, allowed),
    run: checkCoast,
  }),
  sentence`the coast-down time to ${speed} is ${range}`({
    isCheck: true,
    about: "The same, down to that speed or to the rig's standstill, whichever is higher.",
    example: coasted('Then the coast-down time to 300 rpm is between 0.2 s and 0.5 s'),
    plan: (plan, _, allowed) => void planTime(lastCoast, plan, allowed),
    run: (scenario, toRpm, allowed) => checkCoast(scenario, allowed, toRpm),
  }),
];
