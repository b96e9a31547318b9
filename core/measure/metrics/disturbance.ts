import { formatAs } from '../quantity';
import { type Point, Series } from '../series';
import { type Estimate, missing, tooShort } from './estimate';
import { type StepResponse, settlingTime } from './step-response';
import { fitTrend } from './trend';

/** A fall of less than this share of the level, or this many standard deviations of the noise, has no shape to go by. */
const unseen = { share: 0.005, deviations: 5 };
/** Where no dip is seen, samples this far apart may have missed all of it. */
const blindGapMs = 50;
/** A signal that falls by this share of its dip in the last fifth of the recording has not reached the bottom. */
const fallingShare = 0.02;

/**
 * The greatest depth that a dip can have between two samples. The logarithm of a loop's answer to a load step is concave,
 * so the depth stays under the exponential through the two samples on either side.
 */
function depthBound(depths: readonly Point[], index: number): number {
  const [before, start, end, after] = [-1, 0, 1, 2].map((offset) => depths[index + offset]);
  if (!start || !end) return 0;
  const extend = (outer: Point | undefined, inner: Point): number =>
    outer && outer.value > 0 && inner.value > 0
      ? inner.value *
        Math.max(inner.value / outer.value, 1) ** ((end.atMs - start.atMs) / Math.abs(inner.atMs - outer.atMs))
      : Infinity;
  return Math.min(extend(before, start), extend(after, end));
}

/** The greatest fall of the signal's magnitude below its level before the disturbance. */
export function dip({ points, from }: StepResponse): Estimate {
  if (from === 0) return missing('it was 0 before the disturbance, so it had nothing to fall from');
  const depths = points.map(({ atMs, value }) => ({ atMs, value: (from - value) * Math.sign(from) }));
  const index = depths.reduce((best, { value }, at) => (value > (depths[best]?.value ?? 0) ? at : best), 0);
  const value = Math.max(depths[index]?.value ?? 0, 0);
  const at = points.slice(index, index + 1);
  const endMs = points.at(-1)?.atMs ?? 0;
  const lastFifth = Math.min(
    depths.findIndex(({ atMs }) => atMs >= 0.8 * endMs),
    depths.length - 3,
  );
  const { drift, end, noise } = fitTrend(depths.slice(Math.max(lastFifth, 0)));
  if (drift > fallingShare * value && end + drift > value)
    return tooShort('it was still falling at the end of the recording', value);
  const isSeen = value > Math.max(unseen.share * Math.abs(from), unseen.deviations * noise);
  const gapMs = Series.of(isSeen ? points.slice(Math.max(index - 1, 0), index + 2) : points).longestGapMs;
  if (!isSeen && gapMs <= blindGapMs) return { value, at };
  const max = isSeen ? Math.max(value, depthBound(depths, index - 1), depthBound(depths, index)) : Infinity;
  const reason = `the samples were up to ${formatAs('time', gapMs)} apart, which could hide the bottom of the dip`;
  return { value, at, uncertainty: { min: value, max, reason } };
}

/** From the start of the recording until the signal is back within `band` of its level before, and stays there. */
export function recoveryTime(response: StepResponse, band: number): Estimate {
  const estimate = settlingTime(response, band);
  const { uncertainty, at = [] } = dip(response);
  if (estimate.value !== 0 || !uncertainty || uncertainty.max <= band) return estimate;
  // No sample was outside the band, but the signal may have been between two.
  const max = (at[0]?.atMs ?? 0) + Series.of(response.points).longestGapMs;
  return { ...estimate, uncertainty: { ...uncertainty, min: 0, max } };
}
