import { SpecError } from '../../core/base/errors';
import { type Estimate, missing } from '../../core/measure/metrics/estimate';
import { limitsMagnitude, type Range, requireRangeKind } from '../../core/measure/range';
import type { Series } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import { baseUnit, toBase } from '../../core/measure/unit';
import type { Chart } from '../../core/reporters/charts/chart';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { SampleSource } from '../../support/checks/sampling';
import type { Scenario } from '../../support/scenario/scenario';

const shortestWindowMs = 10;

export const running = (...steps: string[]): string =>
  ['Given a drive', 'And I run the motor at 600 rpm', 'And I wait 2 s', ...steps].join('\n');

export function requireWindow(forMs: number, orElse = ''): void {
  if (forMs < shortestWindowMs)
    throw new SpecError(`That window is too short to sample. Give ${shortestWindowMs} ms or more${orElse}.`);
}

export function signalSource({ connection }: Scenario, { name }: Signal): SampleSource {
  return { name: `the ${name}`, read: () => connection.read(name) };
}

/** Whether these samples are of a motor that never turned. */
export function stoodStill({ standstillRpm }: DriveConfig, { kind }: Signal, series: Series): boolean {
  return kind === 'speed' && Math.abs(series.farthestFromZero) <= standstillRpm;
}

export const notTurning = missing('the motor did not turn');
export const percentageOfZero = missing(
  "the percentage would be one of 0. If 0 is right, give the limit in the signal's unit",
);

/** A range's bounds on the signed value, in the base unit. */
export function rangeBounds(range: Range): { low?: number; high?: number } {
  const [low, high] = [range.low, range.high].map((bound) =>
    bound === undefined ? undefined : toBase(bound, range.unit),
  );
  return { low: high && limitsMagnitude(range) ? -high : low, high };
}

/** The chart of one signal, in the range's unit if that is one for the signal. */
export function createChart(title: string, { name, kind }: Signal, series: Series, range?: Range): Chart {
  return {
    title: title.charAt(0).toUpperCase() + title.slice(1),
    quantity: name,
    unit: range?.unit.kind === kind ? range.unit : baseUnit(kind),
    curves: [{ name, series }],
  };
}

/** The band of a range, and its centre as the set-point if it was written with one. */
export function chartBand(range: Range): Pick<Chart, 'band' | 'setPoint'> {
  const band = rangeBounds(range);
  const centred = band.low !== undefined && band.high !== undefined && /±|\+\/?-/.test(range.text);
  return { band, setPoint: centred ? [{ atMs: 0, value: ((band.low ?? 0) + (band.high ?? 0)) / 2 }] : undefined };
}

/** A difference, such as a ripple, is limited in the signal's own unit or in percent. */
export function requireDifference({ kind }: Signal, range: Range): void {
  if (range.unit.kind !== 'percentage') requireRangeKind(kind, range);
}

/** A difference and its range, made comparable: 2 K is a difference of 2 °C, and a percentage is one of `whole`. */
export function asDifference(estimate: Estimate, range: Range, whole: number): [Estimate, Range] {
  if (range.unit.kind !== 'percentage') return [estimate, { ...range, unit: { ...range.unit, offset: 0 } }];
  if (whole === 0 && !estimate.missing) return [percentageOfZero, range];
  const share = (value: number): number => (100 * value) / Math.abs(whole);
  const { value, uncertainty, tooShort } = estimate;
  return [
    {
      ...estimate,
      value: share(value),
      tooShort: tooShort && { min: share(tooShort.min) },
      uncertainty: uncertainty && { ...uncertainty, min: share(uncertainty.min), max: share(uncertainty.max) },
    },
    range,
  ];
}

/** The greatest difference that a range allows, in the signal's base unit. */
export function bandWidth({ high, unit }: Range, whole: number): number | undefined {
  return high === undefined ? undefined : high * (unit.kind === 'percentage' ? Math.abs(whole) / 100 : unit.scale);
}
