import { type Estimate, missing } from '../../core/measure/metrics/estimate';
import { type Range, requireRangeKind } from '../../core/measure/range';
import type { Series } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import type { DriveConfig } from '../../core/rig/config/rig';

export const running = (...steps: string[]): string =>
  ['Given a drive', 'And I run the motor at 600 rpm', 'And I wait 2 s', ...steps].join('\n');

/** Whether these samples are of a motor that never turned. */
export function stoodStill({ standstillRpm }: DriveConfig, { kind }: Signal, series: Series): boolean {
  return kind === 'speed' && Math.abs(series.farthestFromZero) <= standstillRpm;
}

export const notTurning = missing('the motor did not turn');
export const percentageOfZero = missing(
  "the percentage would be one of 0. If 0 is right, give the limit in the signal's unit",
);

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
