import { timerPeriodMs } from './period-meter';
import type { Wheel } from './recording';
import { countsToMs, deltaBetween, type Sensor } from './sensor';

export interface TurnMeterOptions extends Sensor, Wheel {
  readonly wholeTurns: boolean;
  /** How long without a tooth means standstill. */
  readonly standstillMs: number;
  /** How late a timer value may arrive. */
  readonly latencyMs: number;
}

interface Tooth {
  /** Since the first tooth, not counting full timer periods between two teeth. */
  readonly counts: number;
  readonly atMs: number;
}

/** The sprocket's speed, or why the timer values are not valid. */
export type TurnSpeed = { readonly rpm: number } | { readonly problem: string };

const maxTeeth = 2 ** 20;

/**
 * Measures over the latest whole turns of a live sprocket, in which uneven and missing teeth cancel out. The times at
 * which timer values arrive tell how often the timer has wrapped between them, which the values alone cannot.
 */
export class TurnMeter {
  private teeth: Tooth[] = [];
  private lastValue = 0;

  constructor(private readonly options: TurnMeterOptions) {}

  get lastToothMs(): number {
    return this.teeth.at(-1)?.atMs ?? -Infinity;
  }

  capture(timerValue: number, atMs: number): void {
    const { options } = this;
    // Periods from before a standstill say nothing of the speed after it.
    if (atMs - this.lastToothMs > options.standstillMs + options.latencyMs) this.teeth = [];
    if (this.teeth.length > 2 * maxTeeth) this.teeth = this.teeth.slice(-maxTeeth);
    const counts = (this.teeth.at(-1)?.counts ?? 0) + deltaBetween(options, this.lastValue, timerValue);
    this.teeth.push({ counts, atMs });
    this.lastValue = timerValue;
  }

  forgetBefore(atMs: number): void {
    const index = this.teeth.findIndex((tooth) => tooth.atMs >= atMs);
    this.teeth.splice(0, index < 0 ? this.teeth.length : index);
  }

  /** Over at least `spanMs` up to the latest tooth, if enough have passed since `sinceMs`. */
  speed(sinceMs: number, spanMs: number): TurnSpeed | undefined {
    const { teeth, options, lastToothMs } = this;
    const stride = options.wholeTurns ? options.teeth - options.missingTeeth : 1;
    for (let start = teeth.length - 1 - stride; start >= 0; start -= stride) {
      const { atMs } = teeth[start] as Tooth;
      if (atMs < sinceMs) break;
      if (lastToothMs - atMs >= spanMs) return this.speedOver(teeth.slice(start));
    }
    return undefined;
  }

  private speedOver(window: readonly Tooth[]): TurnSpeed {
    const { options } = this;
    const { teeth, missingTeeth, latencyMs } = options;
    const first = window[0] as Tooth;
    const last = window.at(-1) as Tooth;
    const periods = window.length - 1;
    const arrivalMs = last.atMs - first.atMs;
    const wrapMs = timerPeriodMs(options);
    let longestMs = 0;
    for (let index = 1; index <= periods; index++) {
      const [older, newer] = [window[index - 1] as Tooth, window[index] as Tooth];
      longestMs = Math.max(longestMs, newer.atMs - older.atMs);
      if (newer.counts === older.counts && newer.atMs - older.atMs < wrapMs / 2)
        return { problem: 'the same timer value came twice, so the timer has stopped or counts too slowly' };
    }
    let timedMs = countsToMs(options, last.counts - first.counts);
    const mayWrap = longestMs >= wrapMs + latencyMs || ((missingTeeth + 2) * arrivalMs) / periods >= wrapMs;
    if (mayWrap) timedMs += Math.max(Math.round((arrivalMs - timedMs) / wrapMs), 0) * wrapMs;
    if (timedMs > 0 && Math.abs(timedMs - arrivalMs) <= latencyMs + arrivalMs / 4)
      return { rpm: (60_000 * periods) / (teeth - missingTeeth) / timedMs };
    return {
      problem: `timer values that span ${Math.round(timedMs)} ms took ${Math.round(arrivalMs)} ms to arrive, so they are garbled, or the clock, prescaler or timerBits is wrong`,
    };
  }
}
