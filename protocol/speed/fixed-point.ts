import type { SpeedOutcome } from './outcome';
import type { Period } from './period-meter';
import { maxWord, type Routine } from './scaling';
import { requireInteger } from './sensor';

/** What the routine computes, stage by stage. */
export interface RoutineWords {
  /** 1 / delta in Q31, as unsigned bits. */
  readonly quotient: number;
  /** Per unit of the maximum measurable speed, in the routine's Q format: `speed_prd_max` in SPRA771. */
  readonly normalised: number;
  /** Per unit of the base speed, in Q15: `speed_prd`. */
  readonly scaled: number;
  /** `speed_rpm`. */
  readonly rpm: number;
}

export interface ProcessorMode {
  /** SXM = 1. The routine is right only with it off, which is the default, yet its listing never clears it. */
  readonly signExtension?: boolean;
}

/** Sixteen SUBC instructions: they leave the quotient in the low word and the remainder in the high word. */
function divideWord(dividend: number, divisor: number): number {
  let accumulator = dividend;
  for (let bit = 0; bit < 16; bit++) {
    const difference = (accumulator - (divisor << 15)) | 0;
    accumulator = difference >= 0 ? (difference << 1) | 1 : accumulator << 1;
  }
  return accumulator;
}

/** SACH: the high word of the shifted accumulator. Bits shifted out of the top are lost. */
const highWord = (accumulator: number, shift: number): number => (accumulator << shift) >> 16;

/** The routine as a TMS320C24x runs it, with no guard: outside the valid deltas its words are not a speed. */
export function runRoutine({ factor, q, baseRpm }: Routine, delta: number, mode: ProcessorMode = {}): RoutineWords {
  requireInteger('delta of the 16-bit routine', delta, 0, 0xffff);
  const high = divideWord(0x7fff, delta);
  const low = divideWord(high | 0xffff, delta);
  const quotient = ((high << 16) + (mode.signExtension ? (low << 16) >> 16 : low & 0xffff)) >>> 0;
  const normalised = highWord(quotient, q - 15);
  const scaled = highWord(normalised * factor, 31 - q);
  return { quotient, normalised, scaled, rpm: highWord(scaled * baseRpm, 1) };
}

/** The routine behind the guards that it needs. A mean delta is rounded down, as integer code would. */
export function fixedPointSpeed(routine: Routine, period: Period, mode?: ProcessorMode): SpeedOutcome<RoutineWords> {
  if (period.outcome !== 'speed') return period;
  const delta = Math.floor(period.delta);
  if (delta < routine.factor) return { outcome: 'overflow' };
  if (delta > maxWord) return { outcome: 'too slow' };
  return { outcome: 'speed', ...runRoutine(routine, delta, mode) };
}
