import { formatAs } from '../quantity';
import { contains, type Range } from '../range';
import type { Point } from '../series';
import { toBase } from '../unit';

/** A value that was calculated from samples. */
export interface Estimate {
  /** NaN if there is no value. */
  readonly value: number;
  /** Why there is no value. The drive has then failed, unless the recording was too short. */
  readonly missing?: string;
  /** A longer recording might have given a value, which would be at least `min`. */
  readonly tooShort?: { readonly min: number };
  /** The samples only show that the value is between `min` and `max`. */
  readonly uncertainty?: { readonly min: number; readonly max: number; readonly reason: string };
  /** The points of the signal that determine the value. */
  readonly at?: readonly Point[];
}

export function missing(reason: string): Estimate {
  return { value: Number.NaN, missing: reason };
}

export function tooShort(reason: string, min = 0): Estimate {
  return { ...missing(reason), tooShort: { min } };
}

/** A time that counts from a stimulus, of which up to `lagMs` may be the link's and not the drive's. */
export function allowingForLag(estimate: Estimate, lagMs: number): Estimate {
  const { value, uncertainty } = estimate;
  const reason = `up to ${formatAs('time', lagMs)} of it may be the link's delay`;
  return {
    ...estimate,
    tooShort: estimate.tooShort && { min: estimate.tooShort.min - lagMs },
    uncertainty: {
      min: Math.max((uncertainty?.min ?? value) - lagMs, 0),
      max: uncertainty?.max ?? value,
      reason: uncertainty?.reason ?? reason,
    },
  };
}

/** Whether every value within the uncertainty gives the same verdict. */
export function isCertain({ uncertainty }: Estimate, range: Range): boolean {
  if (!uncertainty || uncertainty.min === uncertainty.max) return true;
  const { low = -Infinity, high = Infinity, unit } = range;
  const { min, max } = uncertainty;
  const inside = contains(range, min) && contains(range, Math.min(max, Number.MAX_SAFE_INTEGER));
  return inside || max < toBase(low, unit) || min > toBase(high, unit);
}

/** Where the line between two samples has that value, and the times of those samples. */
export interface Crossing extends Point {
  readonly before: Point;
  readonly after: Point;
}

export function crossing(before: Point, after: Point, value: number): Crossing {
  const fraction = after.value === before.value ? 0 : (value - before.value) / (after.value - before.value);
  return { atMs: before.atMs + fraction * (after.atMs - before.atMs), value, before, after };
}

/** Where the signal first gets to a level, going up (`sign` 1) or down (-1). */
export function firstCrossing(points: readonly Point[], level: number, sign: number): Crossing | undefined {
  const index = points.findIndex(({ value }) => (value - level) * sign >= 0);
  const after = points[index];
  return after && crossing(points[index - 1] ?? after, after, level);
}
