import { type Crossing, crossing, type Estimate, firstCrossing, missing } from './estimate';
import { formatAs } from './quantity';
import { type Point, Series } from './series';

/** Every sample of a response. The stimulus comes at time 0. */
export interface Step {
  readonly points: readonly Point[];
  readonly from: number;
  readonly to: number;
}

/** The default settling band, as a share of the step. */
export const settlingShare = 0.02;
/** A time has to span this many samples to be judged by interpolation. */
const fewestIntervals = 3;
/** A signal that stands still this near its set-point, as a share of the step, has come to rest. */
const restShare = 0.05;
/** The end of a recording that has to be in the band, and the end that gives the steady state. */
const [settledShare, steadyShare] = [0.1, 0.2];

const endMs = (points: readonly Point[]): number => points.at(-1)?.atMs ?? 0;
const gapOf = ({ before, after }: Crossing): number => after.atMs - before.atMs;
const apart = (gapMs: number, where: string): string => `the samples ${where} were ${formatAs('time', gapMs)} apart`;
const neverRose = (points: readonly Point[]): Estimate =>
  missing(`it did not cover 90 % of the step in the ${formatAs('time', endMs(points))} recorded`);

function riseOf({ points, from, to }: Step): [Crossing, Crossing] | undefined {
  const [start, end] = [0.1, 0.9].map((share) =>
    firstCrossing(points, from + share * (to - from), Math.sign(to - from)),
  );
  return start && end && [start, end];
}

/** From 10 % to 90 % of the step. */
export function riseTime(step: Step): Estimate {
  const rise = riseOf(step);
  if (!rise) return neverRose(step.points);
  const [start, end] = rise;
  const value = end.atMs - start.atMs;
  const gapMs = Math.max(gapOf(start), gapOf(end));
  if (gapMs * fewestIntervals <= value) return { value, at: rise };
  const [least, most] = [Math.max(end.before.atMs - start.after.atMs, 0), end.after.atMs - start.before.atMs];
  return { value, at: rise, doubt: { least, most, why: apart(gapMs, 'of the rise') } };
}

/** How far the signal goes past the set-point, as a size. It is 0 for one that never does. */
export function overshoot(step: Step): Estimate {
  const { points, from, to } = step;
  const rise = riseOf(step);
  if (!rise) return neverRose(points);
  const [start, end] = rise;
  const sign = Math.sign(to - from);
  const peak = points.reduce((best, point) => ((point.value - best.value) * sign > 0 ? point : best));
  const value = Math.max((peak.value - to) * sign, 0);
  // A loop's first peak comes within about one rise time of the rise's end, and is about as wide.
  const riseMs = end.atMs - start.atMs;
  const climbing = peak === points.at(-1) && value > settlingShare * Math.abs(to - from);
  if (climbing || endMs(points) < end.atMs + riseMs)
    return missing('the recording ended before its peak had passed. Record for longer');
  const around = points.filter(
    ({ atMs }, index) => atMs >= end.before.atMs && (points[index - 1]?.atMs ?? 0) <= end.atMs + 2 * riseMs,
  );
  // A loop that has come to rest at its set-point has nothing left to overshoot with.
  const band = settlingShare * Math.abs(to - from);
  const rest = around.findIndex((point, index) => {
    const before = around[index - 1];
    if (!before || Math.abs(point.value - to) > restShare * Math.abs(to - from)) return false;
    return (Math.abs(point.value - before.value) * riseMs) / (point.atMs - before.atMs) <= band;
  });
  const gapMs = Series.of(rest < 0 ? around : around.slice(0, rest + 1)).longestGapMs;
  if (gapMs <= 0.6 * riseMs) return { value, at: [peak] };
  // An overshoot is a half wave of two rise times or more, so a sample near its top has seen a known share of it.
  const leastRiseMs = end.before.atMs - start.after.atMs;
  const seenShare = gapMs <= 1.5 * leastRiseMs ? Math.cos((Math.PI * gapMs) / (4 * leastRiseMs)) : 0;
  const most = (value + settlingShare * Math.abs(to - from)) / seenShare;
  return {
    value,
    at: [peak],
    doubt: { least: value, most, why: `${apart(gapMs, 'after the rise')}, which could hide the peak` },
  };
}

/** From the stimulus until the signal is within `band` of the set-point for good. */
export function settlingTime({ points, to }: Step, band: number): Estimate {
  const index = points.findLastIndex(({ value }) => !(Math.abs(value - to) <= band));
  const [outside, inside] = [points[index], points[index + 1]];
  const recorded = formatAs('time', endMs(points));
  if (!inside) return missing(`it had not settled by the end of the ${recorded} recorded`);
  if (inside.atMs > endMs(points) * (1 - settledShare) || points.length - index <= fewestIntervals)
    return missing(
      `it was in the band only at the very end of the ${recorded} recorded, which does not show that it stays there`,
    );
  if (!outside) return { value: 0, at: [inside] };
  const entry = crossing(outside, inside, to + Math.sign(outside.value - to) * band);
  const value = entry.atMs;
  if (gapOf(entry) * fewestIntervals <= value) return { value, at: [entry] };
  return {
    value,
    at: [entry],
    doubt: { least: outside.atMs, most: inside.atMs, why: apart(gapOf(entry), 'as it settled') },
  };
}

/** How far the mean of the recording's last fifth is from the set-point, as a size. */
export function steadyStateError({ points, from, to }: Step): Estimate {
  const first = points.findLastIndex(({ atMs }) => atMs <= endMs(points) * (1 - steadyShare));
  const { mean, minimum, maximum, count, longestGapMs } = Series.of(points.slice(Math.max(first, 0)));
  const size = Math.abs(to - from);
  const value = Math.abs(mean - to);
  // The mean of an oscillation may well be right.
  if (!(Math.max(maximum - mean, mean - minimum) <= 0.05 * (size || Math.abs(to))))
    return missing('it was not steady in the last fifth of the recording');
  if (size > 0 && (mean - from) / (to - from) < 0.5) return missing('it did not cover even half of the step');
  const at = [{ atMs: endMs(points) * (1 - steadyShare / 2), value: mean }];
  if (count >= fewestIntervals) return { value, at };
  return { value, at, doubt: { least: 0, most: Infinity, why: apart(longestGapMs, 'at the end') } };
}

/** The set-point at a time, for a ramp that starts at 0. */
export function rampAt(from: number, to: number, overMs: number, atMs: number): number {
  return from + (to - from) * Math.min(atMs / overMs, 1);
}

/** The greatest distance from a ramp. */
export function followingError({ points, from, to }: Step, overMs: number): Estimate {
  const errorOf = ({ atMs, value }: Point): number => Math.abs(value - rampAt(from, to, overMs, atMs));
  const worst = points.reduce((most, point) =>
    errorOf(point) <= errorOf(most) || Number.isNaN(most.value) ? most : point,
  );
  const value = errorOf(worst);
  const gapMs = Series.of(points).longestGapMs;
  if (gapMs <= overMs / 4) return { value, at: [worst] };
  return { value, at: [worst], doubt: { least: value, most: Infinity, why: apart(gapMs, 'of the ramp') } };
}

/** From the cut until the speed has fallen to `toRpm`, which has no sign. */
export function coastDownTime({ points, from }: Step, toRpm: number): Estimate {
  const sign = Math.sign(from);
  if (!(Math.abs(from) > toRpm))
    return missing(`the motor turned at only ${formatAs('speed', from)} when it was let go`);
  const end = firstCrossing(points, sign * toRpm, -sign);
  if (!end)
    return missing(
      `it had not fallen to ${formatAs('speed', toRpm)} in the ${formatAs('time', endMs(points))} recorded`,
    );
  const { atMs: value, before, after } = end;
  const dropRpm = Math.abs(before.value - after.value);
  // Friction takes speed away ever more slowly. It never ends in a cliff.
  const usualRpm = (Math.abs(from - before.value) / before.atMs) * gapOf(end);
  const isCliff = dropRpm > Math.abs(from) / 10 && dropRpm > 4 * usualRpm;
  if (isCliff || dropRpm > Math.abs(from) / 2) {
    const why = `the reading fell from ${formatAs('speed', before.value)} to ${formatAs('speed', after.value)} between two samples. A sensorless drive cannot see its shaft once it is off, and a braked or seized shaft does not coast`;
    return { value, at: [end], doubt: { least: -Infinity, most: Infinity, why } };
  }
  if (gapOf(end) * fewestIntervals <= value) return { value, at: [end] };
  return { value, at: [end], doubt: { least: before.atMs, most: after.atMs, why: apart(gapOf(end), 'of the coast') } };
}
