import { formatAs } from '../quantity';
import { type Estimate, missing } from './estimate';
import type { SineResponse } from './sine-fit';

/** In rising order of frequency, and never empty. */
export type FrequencyResponse = readonly SineResponse[];

/** A figure that is taken from a frequency response. */
export interface SweepEstimate extends Estimate {
  /** Set if the sweep did not cover the figure. At most its `uncertainty` is known then. */
  readonly outside?: { readonly side: 'below' | 'above'; readonly reason: string };
  /** Set if the link was too slow for the figure. Only its `uncertainty` is known then. */
  readonly undersampled?: string;
}

/** -3 dB. */
export const halfPower = Math.SQRT1_2;
/** A speed that moves by less than this share of the set-point's swing does not follow it. */
const leastGain = 0.05;
const pointsPerDecade = 10;
/** With fewer set-points in a period at the bandwidth, aliasing can move it by over 3 %. */
const fewestPerPeriod = 12;
const degPerRad = 180 / Math.PI;

export const toDecibels = (gain: number): number => 20 * Math.log10(Math.max(gain, 0));
export const describeHz = (hz: number): string => formatAs('frequency', Number(hz.toPrecision(3)));

/** Evenly spaced on a log axis, with both ends among them. */
export function sweepFrequencies(fromHz: number, toHz: number): number[] {
  const steps = Math.max(Math.round(pointsPerDecade * Math.log10(toHz / fromHz)), 1);
  return Array.from({ length: steps + 1 }, (_, step) =>
    step === steps ? toHz : fromHz * (toHz / fromHz) ** (step / steps),
  );
}

/** Gives each phase the number of turns that puts it nearest to the one before. */
export function unwrapPhase(response: FrequencyResponse): SineResponse[] {
  let previousDeg = -45;
  return response.map((point) => {
    previousDeg = point.phaseDeg + 360 * Math.round((previousDeg - point.phaseDeg) / 360);
    return { ...point, phaseDeg: previousDeg };
  });
}

/** The frequency at which `gain` first falls to -3 dB, interpolated on log axes. Undefined if it never does. */
function halfPowerHz(response: FrequencyResponse, gain: (point: SineResponse) => number): number | undefined {
  const excessDb = (point: SineResponse): number => toDecibels(gain(point) / halfPower);
  const index = response.findIndex((point) => !(excessDb(point) > 0));
  const after = response[index];
  const before = response[index - 1];
  if (!after || !before || excessDb(before) === Infinity) return after?.hz;
  return before.hz * (after.hz / before.hz) ** (excessDb(before) / (excessDb(before) - excessDb(after)));
}

/** No figure can be had unless the speed clearly follows the lowest frequency. */
function withoutResponse({ hz, gain, gainError }: SineResponse): SweepEstimate | undefined {
  if (gain - gainError > halfPower) return undefined;
  if (!(gain + gainError < halfPower)) {
    const reason = `at ${describeHz(hz)}, the noise and resolution of the readings hide whether the gain is above -3 dB`;
    return { value: Number.NaN, uncertainty: { min: 0, max: Infinity, reason } };
  }
  if (gain < leastGain) return missing(`its reading did not follow the set-point, even at ${describeHz(hz)}`);
  return outside('below', `the gain was below -3 dB already at ${describeHz(hz)}`);
}

const outside = (side: 'below' | 'above', reason: string): SweepEstimate => ({
  value: Number.NaN,
  outside: { side, reason },
});

/** The lowest frequency at which the speed swings 3 dB less than its set-point. */
export function bandwidth(response: FrequencyResponse): SweepEstimate {
  const first = response[0] as SineResponse;
  const none = withoutResponse(first);
  if (none?.outside)
    return { ...none, uncertainty: { min: 0, max: first.hz * (1 - 1e-9), reason: none.outside.reason } };
  if (none) return none;
  const lastHz = response.at(-1)?.hz ?? first.hz;
  const value = halfPowerHz(response, ({ gain }) => gain);
  const min = halfPowerHz(response, ({ gain, gainError }) => gain - gainError) ?? lastHz;
  const max = halfPowerHz(response, ({ gain, gainError }) => gain + gainError) ?? Infinity;
  const span = max === Infinity ? `above ${describeHz(min)}` : `between ${describeHz(min)} and ${describeHz(max)}`;
  const uncertainty = {
    min,
    max,
    reason: `the noise, resolution and rate of the readings only show that it is ${span}`,
  };
  if (value === undefined)
    return { ...outside('above', `the gain was still above -3 dB at ${describeHz(lastHz)}`), uncertainty };
  const perPeriod = Math.floor((response.find(({ hz }) => hz >= value) ?? first).rateHz / value);
  if (perPeriod >= fewestPerPeriod) return { value, uncertainty };
  const undersampled = `the link gives ${perPeriod} set-points a period where a figure needs ${fewestPerPeriod}, which only shows that it is ${span}`;
  return { value: Number.NaN, uncertainty, undersampled };
}

/** L = T / (1 - T). A lag of T is taken to be between 0 and 180°. */
function openLoop({ gain, phaseDeg }: SineResponse): { logGain: number; lagDeg: number } {
  const lag = Math.min(Math.max(-phaseDeg, 0), 180) / degPerRad;
  const real = 1 - gain * Math.cos(lag);
  const imaginary = gain * Math.sin(lag);
  return {
    logGain: Math.log(gain / Math.hypot(real, imaginary)),
    lagDeg: (lag + Math.atan2(imaginary, real)) * degPerRad,
  };
}

/** The margin where the open loop's gain first falls to 1, or the side of the sweep on which that is. */
function marginAtCrossover(response: FrequencyResponse): number | 'below' | 'above' {
  const loop = response.map(openLoop);
  const index = loop.findIndex(({ logGain }) => !(logGain > 0));
  const after = loop[index];
  const before = loop[index - 1];
  if (!after || !before) return after ? 'below' : 'above';
  const fraction = before.logGain === Infinity ? 1 : before.logGain / (before.logGain - after.logGain);
  return 180 - (before.lagDeg + fraction * (after.lagDeg - before.lagDeg));
}

/** The phase with `delayMs` of the link's delay taken out. */
export const phaseWithout = ({ hz, phaseDeg }: SineResponse, delayMs: number): number =>
  phaseDeg + (360 * hz * delayMs) / 1000;

/** The margins that the response would have with this share of the link's possible delay, and the gain's error on this side. */
function possibleMargins(response: FrequencyResponse, share: number, side: number): number[] {
  const possible = response.map((point) => ({
    ...point,
    gain: Math.min(Math.max(point.gain + side * point.gainError, 1e-6), 1e6),
    phaseDeg: phaseWithout(point, point.linkDelayMs.min + share * (point.linkDelayMs.max - point.linkDelayMs.min)),
  }));
  const margin = marginAtCrossover(possible);
  if (typeof margin === 'number') return [margin];
  // At the crossover, T has a gain of 1 / (2 sin(margin / 2)). One that has rolled off by the end only falls further.
  const lastGain = possible.at(-1)?.gain ?? 1;
  return [margin === 'above' && lastGain < 1 ? 2 * Math.asin(1 / (2 * lastGain)) * degPerRad : 0, 180];
}

/** For a loop whose one input is the difference between the set-point and the speed that the drive reports. */
export function phaseMargin(response: FrequencyResponse): SweepEstimate {
  const none = withoutResponse(response[0] as SineResponse);
  if (none) return none;
  const value = marginAtCrossover(response);
  if (typeof value !== 'number')
    return outside(value, `the open loop's gain falls to 1 ${value} the swept frequencies`);
  const shares = Array.from({ length: 21 }, (_, index) => index / 20);
  const margins = [
    value,
    ...shares.flatMap((share) => [-1, 1].flatMap((side) => possibleMargins(response, share, side))),
  ];
  const min = Math.min(...margins);
  const max = Math.max(...margins);
  const reason = `the link's unknown delay and the noise of the readings only show that it is between ${Math.floor(min)}° and ${Math.ceil(max)}°`;
  return { value, uncertainty: { min, max, reason } };
}
