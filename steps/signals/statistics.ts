import { formatAs } from '../../core/measure/quantity';
import { contains, limitsMagnitude, type Range, requireRangeKind } from '../../core/measure/range';
import { Series } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import { requireWindow } from '../../support/checks/grammar';
import { observeSignal } from '../../support/checks/observable';
import { chartBand, createChart, Plot, rangeBounds } from '../../support/checks/plot';
import { findRecording, withSamples } from '../../support/checks/recordings';
import { sample } from '../../support/checks/sampling';
import { type Sentence, sentence } from '../../support/language/sentence';
import { isToldToTurn } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives, range, rowParameter, signal, time } from '../common/parameters';
import { asDifference, bandWidth, notTurning, requireDifference, running, stoodStill } from './checking';
import { overWindow, planReadingCheck } from './readings';
import { stepped } from './stimuli';

const names = ['mean', 'minimum', 'maximum'] as const;
const statistic = rowParameter(
  'statistic',
  'mean, minimum or maximum',
  names.map((name) => ({ name })),
  alternatives(names),
);

/** A limit on the magnitude is one on the extremes of the magnitude. */
const byMagnitude = { mean: 'mean', minimum: 'nearestZero', maximum: 'farthestFromZero' } as const;

type Level = (typeof names)[number];
type Statistic = Level | 'ripple';

const statisticName = (which: Statistic, { name }: Signal): string =>
  which === 'ripple' ? `${name} ripple` : `${which} ${name}`;

function judgeRipple(plan: Plan, plot: Plot, checked: Signal, series: Series, allowed: Range): void {
  const { minimum, maximum, mean, ripple, points } = series;
  const middle = (minimum + maximum) / 2;
  const width = bandWidth(allowed, mean);
  const at = [minimum, maximum].flatMap((peak) => points.find(({ value }) => value === peak) ?? []);
  // The noise of a motor that is meant to stand still is a fair thing to limit. A motor that failed to start has no ripple.
  const stalled = isToldToTurn(plan.latestCommand(plan.drive)) && stoodStill(plan.drive, checked, series);
  const [estimate, limits] = asDifference(stalled ? notTurning : { value: ripple }, allowed, mean);
  plot.show({
    band: width === undefined ? undefined : { low: middle - width / 2, high: middle + width / 2 },
    marks: [{ label: 'lowest and highest', at, violation: !contains(limits, estimate.value) }],
  });
  plot.judge(statisticName('ripple', checked), estimate, limits, checked.name);
}

function judge(plot: Plot, which: Level, checked: Signal, series: Series, allowed: Range): void {
  const value = series[limitsMagnitude(allowed) ? byMagnitude[which] : which];
  const { low = -Infinity, high = Infinity } = rangeBounds(allowed);
  const violates = {
    mean: () => false,
    minimum: (sample: number) => sample < low && !limitsMagnitude(allowed),
    maximum: (sample: number) => (limitsMagnitude(allowed) ? Math.abs(sample) : sample) > high,
  }[which];
  const beyond = series.points.find((point) => violates(point.value));
  const at = series.points.find((point) => which !== 'mean' && point.value === value) ?? {
    atMs: series.durationMs / 2,
    value,
  };
  const marks = [
    { label: which, at: [at], violation: !beyond && !contains(allowed, value) },
    ...(beyond ? [{ label: 'first violation', at: [beyond], violation: true }] : []),
  ];
  plot.show({ ...chartBand(allowed), marks });
  plot.check(statisticName(which, checked), value, allowed);
}

function planWindow(plan: Plan, which: Statistic, checked: Signal, forMs: number, allowed: Range): void {
  requireWindow(forMs);
  requireUnit(which, checked, allowed);
  plan.reads(checked);
}

function requireUnit(which: Statistic, checked: Signal, allowed: Range): void {
  if (which === 'ripple') requireDifference(checked, allowed);
  else requireRangeKind(checked.kind, allowed);
}

async function checkOverWindow(
  scenario: Scenario,
  which: Statistic,
  checked: Signal,
  forMs: number,
  allowed: Range,
): Promise<void> {
  const series = new Series();
  const plot = new Plot(
    scenario,
    createChart(`${statisticName(which, checked)} over ${formatAs('time', forMs)}`, checked, series, allowed),
  );
  await sample(scenario, observeSignal(checked, scenario.plan.drive), forMs, (value, atMs) => series.add(value, atMs));
  if (which === 'ripple') judgeRipple(scenario.plan, plot, checked, series, allowed);
  else judge(plot, which, checked, series, allowed);
}

export const statisticSentences: readonly Sentence[] = [
  sentence`the ${statistic} ${signal} over ${time} is ${range}`({
    isCheck: true,
    about: 'Samples the signal for that long. The mean is weighted by time.',
    example: running('Then the mean speed over 1 s is 600 rpm ± 1 %'),
    plan: (plan, { name }, ...rest) => planWindow(plan, name, ...rest),
    toCheck: (plan, { name }, checked, forMs, allowed) =>
      planReadingCheck(overWindow(plan, name, checked, forMs), allowed),
    run: (scenario, { name }, ...rest) => checkOverWindow(scenario, name, ...rest),
  }),
  sentence`the ${signal} ripple over ${time} is ${range}`({
    isCheck: true,
    about: "Peak to peak, in the signal's unit or in percent of its mean.",
    example: running('Then the speed ripple over 1 s is below 2 %'),
    plan: (plan, ...rest) => planWindow(plan, 'ripple', ...rest),
    toCheck: (plan, checked, forMs, allowed) => planReadingCheck(overWindow(plan, 'ripple', checked, forMs), allowed),
    run: (scenario, ...rest) => checkOverWindow(scenario, 'ripple', ...rest),
  }),
  sentence`the ${statistic} recorded ${signal} is ${range}`({
    isCheck: true,
    about: "Takes the figure from that signal's last recording.",
    example: stepped('Then the maximum recorded speed is below 1700 rpm'),
    plan(plan, { name: which }, checked, allowed) {
      requireUnit(which, checked, allowed);
      return {
        which,
        allowed,
        recording: findRecording(plan, { signal: checked, how: `I start recording the ${checked.name}` }),
      };
    },
    run(scenario, { which, allowed, recording }) {
      const { signal: checked, series } = withSamples(scenario, recording);
      const chart = createChart(`${statisticName(which, checked)} of the recording`, checked, series, allowed);
      judge(new Plot(scenario, chart), which, checked, series, allowed);
    },
  }),
];
