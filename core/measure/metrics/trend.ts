import type { Point } from '../series';

/** A slope counts if it is this many standard errors from zero. */
const significance = 4;

/** The least-squares line through some samples. */
export interface Trend {
  /** How far the line moves from the first sample to the last. 0 if noise or the reading's resolution explains it. */
  readonly drift: number;
  /** Where the line ends. */
  readonly end: number;
  /** The standard deviation of the samples from the line. */
  readonly noise: number;
}

export function fitTrend(points: readonly Point[]): Trend {
  const mean = (select: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + select(point), 0) / points.length;
  const middleMs = mean(({ atMs }) => atMs);
  const level = mean(({ value }) => value);
  const timeVariance = mean(({ atMs }) => (atMs - middleMs) ** 2);
  const slope = mean(({ atMs, value }) => (atMs - middleMs) * (value - level)) / timeVariance || 0;
  const lineAt = (point?: Point): number => level + slope * ((point?.atMs ?? 0) - middleMs);
  const noise = Math.sqrt(mean((point) => (point.value - lineAt(point)) ** 2));
  const slopeError = noise / Math.sqrt(timeVariance * (points.length - 2));
  // A steady reading may flip between two neighbouring counts.
  const moves = new Set(points.map(({ value }) => value)).size > 2 && Math.abs(slope) > significance * slopeError;
  const end = lineAt(points.at(-1));
  return { drift: moves ? end - lineAt(points[0]) : 0, end, noise };
}
