export interface SpecLimits {
  readonly low?: number;
  readonly high?: number;
}

/** A figure that cannot be calculated is `null`, and `note` says why. */
export interface Capability {
  readonly count: number;
  readonly mean: number | null;
  readonly min: number | null;
  readonly max: number | null;
  /** The sample standard deviation, with n − 1. */
  readonly sigma: number | null;
  readonly cp: number | null;
  readonly cpk: number | null;
  /** From the mean moving range, which leaves out slow drift. It sets the control limits. */
  readonly sigmaWithin: number | null;
  readonly cpkWithin: number | null;
  readonly note: string;
}

/** The mean range of two normal values, in standard deviations. */
const d2 = 1.128;
const minSampleSize = 30;

function reasonForNoIndex(count: number, varies: boolean, { low, high }: SpecLimits): string | undefined {
  if (low === undefined && high === undefined) return 'no limits';
  if (low === high) return 'one exact value is required';
  if (count < 2) return 'too few values';
  return varies ? undefined : 'no spread';
}

/** `values` are in the order in which they were measured. `noIndex` is a reason to give no index, whatever they are. */
export function computeCapability(values: readonly number[], limits: SpecLimits, noIndex?: string): Capability {
  const count = values.length;
  let sum = 0;
  let min = Infinity;
  let max = -Infinity;
  let ranges = 0;
  let squares = 0;
  for (let index = 0; index < count; index++) {
    const value = values[index] as number;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
    if (index > 0) ranges += Math.abs(value - (values[index - 1] as number));
  }
  // Rounding must not be mistaken for spread, which would give a Cpk of 10¹⁵.
  const varies = max - min > Math.abs(max) * 1e-12;
  const mean = varies ? sum / count : min;
  for (let index = 0; index < count; index++) squares += ((values[index] as number) - mean) ** 2;
  const sigma = varies ? Math.sqrt(squares / (count - 1)) : 0;
  const sigmaWithin = varies ? ranges / (count - 1) / d2 : 0;
  const { low = -Infinity, high = Infinity } = limits;
  const margin = Math.min(high - mean, mean - low);
  const noIndexReason = noIndex ?? reasonForNoIndex(count, varies, limits);
  const ifAny = (figure: number): number | null => (count > 0 ? figure : null);
  return {
    count,
    mean: ifAny(mean),
    min: ifAny(min),
    max: ifAny(max),
    sigma: count > 1 ? sigma : null,
    cp: noIndexReason || high - low === Infinity ? null : (high - low) / (6 * sigma),
    cpk: noIndexReason ? null : margin / (3 * sigma),
    sigmaWithin: count > 1 ? sigmaWithin : null,
    cpkWithin: noIndexReason ? null : margin / (3 * sigmaWithin),
    note: noIndexReason ?? (count < minSampleSize ? `rough: under ${minSampleSize} values` : ''),
  };
}

/** Of an individuals chart: three sigma either side of the mean. */
export function controlLimits({ mean, sigmaWithin }: Capability): Required<SpecLimits> | undefined {
  return mean !== null && sigmaWithin ? { low: mean - 3 * sigmaWithin, high: mean + 3 * sigmaWithin } : undefined;
}
