import { dip, recoveryTime } from '../../core/measure/metrics/disturbance';
import { allowingForLag, type Estimate } from '../../core/measure/metrics/estimate';
import { settlingFraction } from '../../core/measure/metrics/step-response';
import { formatAs, formatQuantity } from '../../core/measure/quantity';
import type { Mark } from '../../core/reporters/charts/chart';
import { createChart, Plot } from '../../support/checks/plot';
import { level } from '../common/parameters';
import { asDifference, bandWidth, percentageOfZero, running } from './checking';
import { type DefinedMetric, defineMetric, type Metric, type MetricCheck, type RecordedResponse } from './metrics';
import { around, brief, requireBand, settlingBand, toChartMarks, violationIn } from './responses';

/** The chart of a disturbance, with the dip and the recovery into `band` marked. */
function plotDisturbance(
  { scenario, recording, step, allowed }: MetricCheck,
  name: string,
  band: number,
  violations: Mark[],
): Plot {
  const { signal, series } = recording;
  const chart = createChart(`${name} of the ${signal.name} after a disturbance`, signal, series, allowed);
  const fall = dip(step);
  const recovery = recoveryTime(step, band);
  const depth = formatQuantity({ value: brief(fall.value / chart.unit.scale), unit: chart.unit });
  const marks = [
    ...toChartMarks(
      'dip',
      { ...fall, uncertainty: undefined },
      `${depth} (${brief((100 * fall.value) / Math.abs(step.from))} %)`,
    ),
    ...toChartMarks('recovery time', recovery, formatAs('time', brief(recovery.value))),
    ...violations,
  ];
  const untilMs = recovery.value > 0 ? 4 * Math.max(recovery.value, fall.at?.[0]?.atMs ?? 0) : undefined;
  return new Plot(scenario, { ...chart, setPoint: [{ atMs: 0, value: step.from }], marks, untilMs });
}

function checkDip(check: MetricCheck): void {
  const { step, allowed } = check;
  const sign = Math.sign(step.from);
  const depth = bandWidth(allowed, step.from);
  const beyond = violationIn(step.points, ({ value }) => (step.from - value) * sign > (depth ?? Infinity));
  const plot = plotDisturbance(check, 'dip', settlingFraction * Math.abs(step.from), beyond);
  if (depth !== undefined) plot.show({ band: { [sign < 0 ? 'high' : 'low']: step.from - sign * depth } });
  check.judge(plot, ...asDifference(check.estimate, allowed, step.from));
}

function estimateRecovery({ recording, step }: RecordedResponse, within?: string): Estimate {
  const width = settlingBand(step.from, within);
  const onsetMs = step.points.find(({ value }) => Math.abs(value - step.from) > width)?.atMs ?? 0;
  const estimate = width > 0 ? recoveryTime(step, width) : percentageOfZero;
  return allowingForLag(estimate, Math.min(recording.lagMs, onsetMs));
}

function checkRecovery(check: MetricCheck, within?: string): void {
  const { step, allowed } = check;
  const width = settlingBand(step.from, within);
  const dueMs = bandWidth(allowed, 0) ?? Infinity;
  const isOutside = (value: number): boolean => Math.abs(value - step.from) > width;
  const late = violationIn(step.points, ({ atMs, value }) => atMs > dueMs && isOutside(value));
  const plot = plotDisturbance(check, 'recovery', width, late);
  plot.show({ band: around(step, width) });
  check.judge(plot, check.estimate);
}

const disturbance = {
  kinds: ['disturbance'],
  how: 'I start recording the speed',
  yields: true,
  signalFirst: true,
} as const;
const recovery: Metric = { ...disturbance, name: 'recovery time', isTime: true };
const loaded = (check: string): string =>
  running('And I start recording the speed', 'When a load of 50 mNm is applied', 'And I record for 1 s', check);

export const disturbanceMetrics: readonly DefinedMetric[] = [
  defineMetric(
    { ...disturbance, name: 'dip' },
    {
      about:
        "The greatest fall of the recorded signal's magnitude below its first sample, in percent of that or in the signal's unit.",
      example: loaded('Then the dip is below 20 %'),
      estimate: ({ step }) => dip(step),
      run: checkDip,
    },
  ),
  defineMetric(recovery, {
    about: 'From the start of the recording until the signal stays within 2 % of its first sample.',
    example: loaded('Then the recovery time is below 800 ms'),
    estimate: estimateRecovery,
    run: checkRecovery,
  }),
  defineMetric(recovery, {
    about: "The recovery time with another band on each side, in percent of the first sample or in the signal's unit.",
    example: loaded('Then the recovery time to within 10 rpm is below 800 ms'),
    option: { words: 'to within', parameter: level, validate: requireBand },
    estimate: estimateRecovery,
    run: checkRecovery,
  }),
];
