import type { Point } from '../series';

/** A set-point, and the reading that followed it. Each is timed at the middle of its exchange. */
export interface SineSample {
  readonly setPoint: Point;
  readonly reading: Point;
  /** How long the two exchanges took. */
  readonly exchangeMs: number;
}

/** The response at one frequency. */
export interface SineResponse {
  readonly hz: number;
  /** Set-points a second. */
  readonly rateHz: number;
  readonly gain: number;
  /** How far the true gain may be from `gain`. */
  readonly gainError: number;
  /** Negative for a lag. */
  readonly phaseDeg: number;
  /** The least and the most of that lag which may be the link's. The least is negative. */
  readonly linkDelayMs: { readonly min: number; readonly max: number };
}

/** One whole period of the sine, from a rising zero crossing. Its samples begin with the one that is in force then. */
export interface Period {
  readonly startMs: number;
  readonly samples: readonly SineSample[];
}

/** What is known of the readings from outside these periods. */
export interface SineConditions {
  /** The size of one count. */
  readonly resolution: number;
  readonly latencyMs: number;
}

const standardErrors = 3;
/**
 * The steps of the set-point leave a ripple, which readings in step with them take for part of the sine. For a loop that
 * rolls off at 20 dB a decade, the error at -3 dB is up to this over the square of the samples in a period.
 */
const aliasing = (Math.SQRT2 * Math.PI ** 2) / 3;

const sum = <Item>(items: readonly Item[], term: (item: Item, index: number) => number): number =>
  items.reduce((total, item, index) => total + term(item, index), 0);
const dot = (a: readonly number[], b: readonly number[]): number => sum(a, (value, index) => value * (b[index] ?? 0));

interface Row {
  readonly terms: readonly number[];
  readonly value: number;
  readonly weight: number;
}

/** The coefficients of the terms, by Gauss-Jordan elimination of the normal equations. */
function leastSquares(rows: readonly Row[]): number[] {
  const size = rows[0]?.terms.length ?? 0;
  const column = ({ terms, value }: Row, index: number): number => terms[index] ?? value;
  let matrix = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size + 1 }, (_, j) => sum(rows, (row) => row.weight * column(row, i) * column(row, j))),
  );
  for (let at = 0; at < size; at++) {
    const pivot = (matrix[at] ?? []).map((value, _, row) => value / (row[at] ?? 0));
    matrix = matrix.map((row, i) =>
      i === at ? pivot : row.map((value, j) => value - (row[at] ?? 0) * (pivot[j] ?? 0)),
    );
  }
  return matrix.map((row) => row[size] ?? Number.NaN);
}

/** The sine and cosine parts of the staircase that the drive was really sent. */
function staircaseFundamental(periods: readonly Period[], periodMs: number): [number, number] {
  const steps = periods.flatMap(({ startMs, samples }) => {
    const angle = (sample?: SineSample): number =>
      2 * Math.PI * Math.min(Math.max(((sample?.setPoint.atMs ?? Infinity) - startMs) / periodMs, 0), 1);
    return samples.map((sample, index) => ({
      value: sample.setPoint.value,
      from: angle(sample),
      to: angle(samples[index + 1]),
    }));
  });
  const scale = Math.PI * periods.length;
  return [
    sum(steps, ({ value, from, to }) => value * (Math.cos(from) - Math.cos(to))) / scale,
    sum(steps, ({ value, from, to }) => value * (Math.sin(to) - Math.sin(from))) / scale,
  ];
}

/** The smallest difference between two readings. Infinity if all are the same. */
export function findResolution(samples: readonly SineSample[]): number {
  const values = [...new Set(samples.map(({ reading }) => reading.value))].sort((a, b) => a - b);
  return values.reduce((least, value, index) => Math.min(least, value - (values[index - 1] ?? -Infinity)), Infinity);
}

/** Fits a sine, a level and a drift to the readings, and compares that sine with the set-point's. */
export function fitSine(
  hz: number,
  periods: readonly Period[],
  { resolution, latencyMs }: SineConditions,
): SineResponse {
  const periodMs = 1000 / hz;
  const originMs = periods[0]?.startMs ?? 0;
  const rowsByPeriod = periods.map(({ startMs, samples }) =>
    samples.flatMap(({ reading: { atMs, value } }, index) => {
      if (atMs < startMs || atMs >= startMs + periodMs) return [];
      const angle = (2 * Math.PI * (atMs - startMs)) / periodMs;
      // Weighted by time, so that a burst of readings counts for no more than the time that it covers.
      const weight =
        ((samples[index + 1]?.reading.atMs ?? atMs) - (samples[index - 1]?.reading.atMs ?? atMs)) / 2 / periodMs;
      const changed = value !== samples[index - 1]?.reading.value;
      return { terms: [Math.sin(angle), Math.cos(angle), 1, (atMs - originMs) / periodMs], value, weight, changed };
    }),
  );
  const rows = rowsByPeriod.flat();
  const fit = leastSquares(rows);
  const [sine = 0, cosine = 0] = fit;
  const amplitude = Math.hypot(sine, cosine);
  const [sentSine, sentCosine] = staircaseFundamental(periods, periodMs);
  const sent = Math.hypot(sentSine, sentCosine);

  const residual = (row: Row): number => row.value - dot(row.terms, fit);
  const whiteVariance = (2 * sum(rows, (row) => residual(row) ** 2)) / (rows.length * (rows.length - fit.length));
  // Noise that wanders, or a transient, shows as a difference between the amplitudes of the periods.
  const direction = [Math.cos(Math.atan2(cosine, sine)), Math.sin(Math.atan2(cosine, sine))];
  const deviation = (own: readonly Row[]): number =>
    2 * sum(own, (row) => row.weight * residual(row) * dot(direction, row.terms));
  const scatter = sum(rowsByPeriod, (own) => deviation(own) ** 2) / (periods.length * (periods.length - 1));
  const noiseError = standardErrors * Math.sqrt(Math.max(whiteVariance, scatter));
  // Rounding changes a sine by at most 2/π of a count, and by less the more counts it spans.
  const roundingError = resolution * Math.min(2 / Math.PI, 0.4 * Math.sqrt(resolution / amplitude));
  // A drive that reports on its own schedule gives the same reading many times over.
  const freshPerPeriod = Math.max(rows.filter(({ changed }) => changed).length / periods.length, 1);
  const values = rows.map(({ value }) => value);
  const isStale = freshPerPeriod < 3 && Math.max(...values) - Math.min(...values) > 3 * resolution;
  const samplingError = isStale ? Infinity : (amplitude * aliasing) / freshPerPeriod ** 2;

  const samples = periods.flatMap((period) => period.samples);
  const exchangeMs = sum(samples, (sample) => sample.exchangeMs) / samples.length;
  const ageMs = Math.max(periodMs / freshPerPeriod - (periodMs * periods.length) / rows.length, 0);
  return {
    hz,
    rateHz: (hz * rows.length) / periods.length,
    gain: amplitude / sent,
    gainError: (noiseError + roundingError + samplingError) / sent,
    phaseDeg: ((Math.atan2(cosine, sine) - Math.atan2(sentCosine, sentSine)) * 180) / Math.PI,
    // A set-point that is not acknowledged may still be on its way when its call returns.
    linkDelayMs: { min: -exchangeMs / 2, max: exchangeMs / 2 + Math.min(latencyMs, exchangeMs || latencyMs) + ageMs },
  };
}
