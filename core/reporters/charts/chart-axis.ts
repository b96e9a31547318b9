import { trimFloatNoise } from '../../measure/unit';

export interface Axis {
  readonly ticks: readonly number[];
  /** Grid lines with no number. */
  readonly minorTicks?: readonly number[];
  /** From a value to a pixel. */
  place(value: number): number;
}

/** Ticks at 1, 2 or 5 times a power of ten. With `widen`, the axis grows to end on ticks. */
export function axis(
  low: number,
  high: number,
  pixels: readonly [number, number],
  { widen = false, minStep = 0, maxSteps = 7 } = {},
): Axis {
  const flat = !(high - low > Math.abs(high) * 1e-9);
  const pad = flat ? Math.abs(high) * 0.05 || 1 : 0;
  const rough = (high - low + 2 * pad) / maxSteps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10), minStep);
  const from = widen ? Math.floor(trimFloatNoise((low - pad) / step)) * step : low;
  const to = widen ? Math.ceil(trimFloatNoise((high + pad) / step)) * step : high + pad;
  const first = Math.ceil(trimFloatNoise(from / step));
  const ticks = Array.from({ length: Math.floor(trimFloatNoise(to / step)) - first + 1 }, (_, index) =>
    trimFloatNoise((first + index) * step),
  );
  return { ticks, place: (value) => pixels[0] + ((value - from) / (to - from)) * (pixels[1] - pixels[0]) };
}

/**
 * An axis that holds all the finite `values`, and starts at zero if that costs little room. It does not end on ticks:
 * a measured 3001 rpm would add a whole empty step.
 */
export function axisAround(values: readonly number[], pixels: readonly [number, number], margin = 0.025): Axis {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return axis(0, 1, pixels);
  const low = finite.reduce((a, b) => Math.min(a, b));
  const high = finite.reduce((a, b) => Math.max(a, b));
  const room = high - low > Math.abs(high) * 1e-6 ? (high - low) * margin : Math.abs(high) * 0.05 || 1;
  return axis(low >= 0 && low < high / 8 ? 0 : low - room, high + room, pixels, { maxSteps: 10 });
}

/** A line at each digit of a decade. Those at 1, 2 and 5 are numbered, or all if the axis is short. */
export function logAxis(low: number, high: number, pixels: readonly [number, number]): Axis {
  const ticks: number[] = [];
  const minorTicks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    for (let digit = 1; digit <= 9; digit++) {
      const tick = trimFloatNoise(digit * 10 ** power);
      if (tick >= low && tick <= high) ([1, 2, 5].includes(digit) || high < 20 * low ? ticks : minorTicks).push(tick);
    }
  }
  const place = (value: number): number =>
    pixels[0] + (Math.log(value / low) / Math.log(high / low)) * (pixels[1] - pixels[0]);
  return { ticks: ticks.length > 1 ? ticks : axis(low, high, pixels).ticks, minorTicks, place };
}
