import { formatAs } from '../quantity';
import { type Point, Series } from '../series';
import { type Crossing, crossing, type Estimate, firstCrossing, missing, tooShort } from './estimate';
import { fitTrend } from './trend';

/** Every sample of a response. The stimulus comes at time 0. */
export interface StepResponse {
  readonly points: readonly Point[];
  readonly from: number;
  readonly to: number;
}

/** The default settling band, as a fraction of the step. */
export const settlingFraction = 0.02;
/** A response has begun once it has covered this fraction of its step. */
const onsetFraction = 0.01;
/** A time has to span this many samples to be judged by interpolation. */
const minIntervals = 3;
/** A signal that is constant this near its set-point, as a fraction of the step, has come to rest. */
const restFraction = 0.05;
/** The final parts of a recording that must be in the band, and that give the steady state. */
const settledFraction = 0.1;
const steadyFraction = 0.2;

/** A swing or a slope that has fallen below this fraction of its earlier value is decaying. */
const decayFraction = 0.8;
/** After this many swings through the set-point, a move towards it is only part of an oscillation. */
const huntingSwings = 4;

/** A drive may take this long to begin its response, so a shorter recording cannot show that there is none. */
const maxDeadTimeMs = 200;

const endMs = (points: readonly Point[]): number => points.at(-1)?.atMs ?? 0;
const sampleGapMs = ({ before, after }: Crossing): number => after.atMs - before.atMs;
const describeSampleGap = (gapMs: number, where: string): string =>
  `the samples ${where} were ${formatAs('time', gapMs)} apart`;
const since = (points: readonly Point[], fromMs: number): Point[] => points.filter(({ atMs }) => atMs >= fromMs);
const recordedTime = (points: readonly Point[]): string => `the ${formatAs('time', endMs(points))} recorded`;

/** Whether a signal may still reach a level, as opposed to having stopped short or moved away. */
function isApproaching(points: readonly Point[], level: number): boolean {
  const { drift, end } = fitTrend(since(points, endMs(points) / 2));
  return endMs(points) < maxDeadTimeMs || drift / (level - end) > settlingFraction;
}

function noRise({ points, to }: StepResponse, min = 0): Estimate {
  const reason = `it did not cover 90 % of the step in ${recordedTime(points)}`;
  return isApproaching(points, to) ? tooShort(reason, min) : missing(reason);
}

function findRise({ points, from, to }: StepResponse): [Crossing, Crossing] | undefined {
  const [start, end] = [0.1, 0.9].map((fraction) =>
    firstCrossing(points, from + fraction * (to - from), Math.sign(to - from)),
  );
  return start && end && [start, end];
}

/** The time of the first sample that shows the response. The stimulus had arrived by then. */
export function onsetMs({ points, from, to }: StepResponse): number {
  if (from === to) return Infinity;
  return firstCrossing(points, from + onsetFraction * (to - from), Math.sign(to - from))?.after.atMs ?? Infinity;
}

/** From 10 % to 90 % of the step. */
export function riseTime(step: StepResponse): Estimate {
  const rise = findRise(step);
  if (!rise) {
    const { points, from, to } = step;
    const start = firstCrossing(points, from + 0.1 * (to - from), Math.sign(to - from));
    return noRise(step, start && endMs(points) - start.after.atMs);
  }
  const [start, end] = rise;
  const value = end.atMs - start.atMs;
  const gapMs = Math.max(sampleGapMs(start), sampleGapMs(end));
  if (gapMs * minIntervals <= value) return { value, at: rise };
  const min = Math.max(end.before.atMs - start.after.atMs, 0);
  const max = end.after.atMs - start.before.atMs;
  return { value, at: rise, uncertainty: { min, max, reason: describeSampleGap(gapMs, 'of the rise') } };
}

/** Whether the signal, going on as it ends, would make a new peak beyond the settling band. */
function isClimbing({ points, from, to }: StepResponse, peak: Point, risenMs: number): boolean {
  const sign = Math.sign(to - from);
  const { drift, end, noise } = fitTrend(since(points, (risenMs + endMs(points)) / 2));
  const lastMove = peak === points.at(-1) ? peak.value - (points.at(-2)?.value ?? to) : 0;
  const makesPeak = (next: number): boolean =>
    (next - to) * sign > settlingFraction * Math.abs(to - from) && (next - peak.value) * sign > -3 * noise;
  return (drift * sign > 0 && makesPeak(end + drift)) || (lastMove * sign > 4 * noise && makesPeak(peak.value));
}

/** The magnitude by which the signal exceeds the set-point, or 0 if it never does. */
export function overshoot(step: StepResponse): Estimate {
  const { points, from, to } = step;
  const rise = findRise(step);
  if (!rise) return noRise(step);
  const [start, end] = rise;
  const sign = Math.sign(to - from);
  const peak = points.reduce((best, point) => ((point.value - best.value) * sign > 0 ? point : best));
  const value = Math.max((peak.value - to) * sign, 0);
  // A loop's first peak comes within about one rise time of the rise's end, and is about as wide.
  const riseMs = end.atMs - start.atMs;
  if (endMs(points) < end.atMs + riseMs || isClimbing(step, peak, end.atMs))
    return tooShort('the recording ended before its peak had passed', value);
  const around = points.filter(
    ({ atMs }, index) => atMs >= end.before.atMs && (points[index - 1]?.atMs ?? 0) <= end.atMs + 2 * riseMs,
  );
  // A loop that has come to rest at its set-point has nothing left to overshoot with.
  const band = settlingFraction * Math.abs(to - from);
  const rest = around.findIndex((point, index) => {
    const before = around[index - 1];
    if (!before || Math.abs(point.value - to) > restFraction * Math.abs(to - from)) return false;
    return (Math.abs(point.value - before.value) * riseMs) / (point.atMs - before.atMs) <= band;
  });
  const gapMs = Series.of(rest < 0 ? around : around.slice(0, rest + 1)).longestGapMs;
  if (gapMs <= 0.6 * riseMs) return { value, at: [peak] };
  // An overshoot is a half wave of two rise times or more, so a sample near its top has seen a known fraction of it.
  const leastRiseMs = end.before.atMs - start.after.atMs;
  const seenFraction = gapMs <= 1.5 * leastRiseMs ? Math.cos((Math.PI * gapMs) / (4 * leastRiseMs)) : 0;
  const max = (value + settlingFraction * Math.abs(to - from)) / seenFraction;
  return {
    value,
    at: [peak],
    uncertainty: {
      min: value,
      max,
      reason: `${describeSampleGap(gapMs, 'after the rise')}, which could hide the peak`,
    },
  };
}

/** Whether the peak error is clearly smaller at the end than it was before. */
function isDecaying({ points, to }: StepResponse): boolean {
  const peakError = (fromFraction: number, toFraction: number): number =>
    since(points, fromFraction * endMs(points))
      .filter(({ atMs }) => atMs <= toFraction * endMs(points))
      .reduce((max, { value }) => Math.max(max, Math.abs(value - to)), 0);
  return peakError(0.7, 1) < decayFraction * peakError(0.4, 0.7);
}

/** How often the signal went from beyond the band on one side of the set-point to beyond it on the other. */
function countSwings({ points, to }: StepResponse, band: number): number {
  const sides = points.filter(({ value }) => Math.abs(value - to) > band).map(({ value }) => value > to);
  return sides.filter((side, index) => index > 0 && side !== sides[index - 1]).length;
}

function isHunting(step: StepResponse, band: number): boolean {
  return endMs(step.points) >= maxDeadTimeMs && countSwings(step, band) >= huntingSwings && !isDecaying(step);
}

/** Whether a signal that is not steady is on its way to the set-point, as opposed to sagging, running away or hunting. */
function isConverging(step: StepResponse, band: number): boolean {
  const { points, to } = step;
  if (isHunting(step, band)) return false;
  if (isDecaying(step) || isApproaching(points, to)) return true;
  const { drift, end } = fitTrend(since(points, endMs(points) * (1 - steadyFraction)));
  if (drift * (to - end) > 0) return true;
  // An early swing leads away from the set-point too, but it peaks in about a rise time, and slows before that.
  if (countSwings(step, band) === 0) return false;
  const rise = findRise(step);
  const crossedMs = points.findLast(({ value }) => (value - to) * (end - to) <= 0)?.atMs ?? 0;
  if (rise && endMs(points) - crossedMs < rise[1].atMs - rise[0].atMs) return true;
  const middleMs = (crossedMs + endMs(points)) / 2;
  const firstHalf = since(points, crossedMs).filter(({ atMs }) => atMs <= middleMs);
  return Math.abs(fitTrend(since(points, middleMs)).drift) < decayFraction * Math.abs(fitTrend(firstHalf).drift);
}

/** Whether the signal has come to rest well outside the band, or has run off in the wrong direction. */
function hasStalled(step: StepResponse, band: number): boolean {
  const { points, from, to } = step;
  if (isApproaching(points, to)) return false;
  const { mean, ripple } = Series.of(since(points, endMs(points) / 2));
  const distance = Math.abs(mean - to);
  const isFar = distance > band + restFraction * Math.abs(to - from || to);
  return !findRise(step) ? isFar : isFar && ripple < distance / 2;
}

/** The time of a crossing. It is uncertain if the samples around it are too far apart to interpolate. */
function crossingTime(point: Crossing, where: string): Estimate {
  const { atMs: value, before, after } = point;
  if (sampleGapMs(point) * minIntervals <= value) return { value, at: [point] };
  const reason = describeSampleGap(sampleGapMs(point), where);
  return { value, at: [point], uncertainty: { min: before.atMs, max: after.atMs, reason } };
}

/** From the stimulus until the signal enters `band` around the set-point and stays there. */
export function settlingTime(step: StepResponse, band: number): Estimate {
  const { points, to } = step;
  const index = points.findLastIndex(({ value }) => !(Math.abs(value - to) <= band));
  const [outside, inside] = [points[index], points[index + 1]];
  if (!inside) {
    const reason = `it had not settled by the end of ${recordedTime(points)}`;
    return hasStalled(step, band) || !isConverging(step, band) ? missing(reason) : tooShort(reason, endMs(points));
  }
  if (inside.atMs > endMs(points) * (1 - settledFraction) || points.length - index <= minIntervals) {
    const reason = `it was in the band only at the very end of ${recordedTime(points)}, which does not show that it stays there`;
    return isHunting(step, band) ? missing(reason) : tooShort(reason, outside?.atMs);
  }
  if (!outside) return { value: 0, at: [inside] };
  return crossingTime(crossing(outside, inside, to + Math.sign(outside.value - to) * band), 'as it settled');
}

/** The absolute difference between the set-point and the mean of the recording's last fifth. */
export function steadyStateError(step: StepResponse): Estimate {
  const { points, from, to } = step;
  const first = points.findLastIndex(({ atMs }) => atMs <= endMs(points) * (1 - steadyFraction));
  const last = points.slice(Math.max(first, 0));
  const { mean, minimum, maximum, count, longestGapMs } = Series.of(last);
  const stepSize = Math.abs(to - from || to);
  const value = Math.abs(mean - to);
  if (from !== to && (mean - from) / (to - from) < 0.5)
    return (isApproaching(points, to) ? tooShort : missing)('it did not cover even half of the step');
  // The mean of an oscillation, or of a drift through the set-point, may well be right.
  const band = settlingFraction * stepSize;
  if (Math.abs(fitTrend(last).drift) > band || !(Math.max(maximum - mean, mean - minimum) <= restFraction * stepSize))
    return (isConverging(step, band) ? tooShort : missing)('it was not steady in the last fifth of the recording');
  const at = [{ atMs: endMs(points) * (1 - steadyFraction / 2), value: mean }];
  if (count >= minIntervals) return { value, at };
  return { value, at, uncertainty: { min: 0, max: Infinity, reason: describeSampleGap(longestGapMs, 'at the end') } };
}

/** The set-point at a time, for a ramp that starts at 0. */
export function rampAt(from: number, to: number, overMs: number, atMs: number): number {
  return from + (to - from) * Math.min(atMs / overMs, 1);
}

/** The largest distance from a ramp. The set-point that the drive had may have been up to `lagMs` behind that ramp. */
export function followingError({ points, from, to }: StepResponse, overMs: number, lagMs = 0): Estimate {
  const errorAt = ({ atMs, value }: Point): number => Math.abs(value - rampAt(from, to, overMs, atMs));
  const worst = points.reduce((max, point) =>
    errorAt(point) <= errorAt(max) || Number.isNaN(max.value) ? max : point,
  );
  const value = errorAt(worst);
  let min = 0;
  let max = value;
  for (const { atMs, value: reading } of points) {
    const distance = (behindMs: number): number => reading - rampAt(from, to, overMs, Math.max(atMs - behindMs, 0));
    if (distance(0) * distance(lagMs) > 0)
      min = Math.max(min, Math.min(Math.abs(distance(0)), Math.abs(distance(lagMs))));
    // The lag would hide as much of the error of a drive that runs ahead.
    max = Math.max(max, Math.abs(distance(lagMs / 2)));
  }
  const gapMs = Series.of(points).longestGapMs;
  if (endMs(points) + Math.min(gapMs, overMs / 20) < overMs)
    return tooShort('the recording ended before the ramp did', min);
  const at = [worst];
  if (!firstCrossing(points, (from + to) / 2, Math.sign(to - from)))
    return { ...missing('it did not cover even half of the ramp'), at };
  if (gapMs > overMs / 4)
    return { value, at, uncertainty: { min, max: Infinity, reason: describeSampleGap(gapMs, 'of the ramp') } };
  const lag = `the link made the set-point lag the ramp by up to ${formatAs('time', lagMs)}`;
  return { value, at, uncertainty: { min, max, reason: lag } };
}

/** From switching the output off until the speed has fallen to `toRpm`, which has no sign. */
export function coastDownTime({ points, from }: StepResponse, toRpm: number): Estimate {
  const sign = Math.sign(from);
  if (!(Math.abs(from) > toRpm))
    return missing(`the motor turned at only ${formatAs('speed', from)} when the coast began`);
  const end = firstCrossing(points, sign * toRpm, -sign);
  if (!end) {
    const reason = `it had not fallen to ${formatAs('speed', toRpm)} in ${recordedTime(points)}`;
    return isApproaching(points, sign * toRpm) ? tooShort(reason, endMs(points)) : missing(reason);
  }
  const { atMs: value, before, after } = end;
  const dropRpm = Math.abs(before.value - after.value);
  // Friction slows the shaft more and more gently. It never causes a sudden drop.
  const expectedDropRpm = (Math.abs(from - before.value) / before.atMs) * sampleGapMs(end);
  const isSuddenDrop = dropRpm > Math.abs(from) / 10 && dropRpm > 4 * expectedDropRpm;
  if (isSuddenDrop || dropRpm > Math.abs(from) / 2) {
    const reason = `the reading fell from ${formatAs('speed', before.value)} to ${formatAs('speed', after.value)} between two samples. A sensorless drive cannot see its shaft once it is off, and a braked or seized shaft does not coast`;
    return { value, at: [end], uncertainty: { min: -Infinity, max: Infinity, reason } };
  }
  return crossingTime(end, 'of the coast');
}
