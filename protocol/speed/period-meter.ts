import { ValueError } from '../bytes';
import type { NoSpeedReason, SpeedOutcome } from './outcome';
import {
  countsToMs,
  deltaBetween,
  type ExactSpeed,
  exactSpeed,
  requireCount,
  requireInteger,
  requirePositive,
  type Sensor,
  validateSensor,
} from './sensor';

/** The mean delta, in counts, of the last `periods` periods. */
export type Period = SpeedOutcome<{ readonly delta: number; readonly periods: number }>;

export function calculatedSpeed(sensor: Sensor, period: Period): SpeedOutcome<ExactSpeed & { readonly delta: number }> {
  if (period.outcome !== 'speed') return period;
  return { outcome: 'speed', delta: period.delta, ...exactSpeed(sensor, period.delta) };
}

export interface MeterOptions {
  /** How many periods to average. Until that many have passed, the mean is of those that have. Default: 1. */
  readonly average?: number;
  /** How long without a tooth means standstill. Default, and at most: the timer's period. */
  readonly standstillMs?: number;
}

/** The time after which the timer wraps. A longer tooth period would wrap undetected, and read as a faster shaft. */
export function timerPeriodMs(sensor: Sensor): number {
  return countsToMs(sensor, 2 ** sensor.timerBits);
}

/** Turns captures into periods. It has no clock: the caller tells it of time that passes without a tooth. */
export class PeriodMeter {
  private readonly average: number;
  private readonly standstillMs: number;
  private deltas: number[] = [];
  private sum = 0;
  private reason: NoSpeedReason = 'no capture';
  private lastTimerValue: number | undefined;
  private idleMs = 0;

  constructor(
    readonly sensor: Sensor,
    { average = 1, standstillMs }: MeterOptions = {},
  ) {
    const wrapMs = timerPeriodMs(validateSensor(sensor));
    this.average = average;
    this.standstillMs = standstillMs ?? wrapMs;
    requireInteger('number of periods to average', average, 1);
    requirePositive('standstill time', this.standstillMs, 'ms');
    if (this.standstillMs > wrapMs) {
      throw new ValueError(
        `The standstill time is ${standstillMs} ms, but the timer wraps after ${wrapMs} ms, so a slow shaft would ` +
          'read fast. Shorten the time, or use a larger prescaler or a wider timer.',
      );
    }
  }

  get period(): Period {
    const periods = this.deltas.length;
    return periods === 0 ? { outcome: this.reason } : { outcome: 'speed', delta: this.sum / periods, periods };
  }

  /** A tooth passed while the timer held `timerValue`. */
  capture(timerValue: number): Period {
    requireCount(this.sensor, 'timer value', timerValue);
    if (this.lastTimerValue === undefined) this.restart('first sample');
    else this.addDelta(deltaBetween(this.sensor, this.lastTimerValue, timerValue));
    this.lastTimerValue = timerValue;
    this.idleMs = 0;
    return this.period;
  }

  /** A tooth passed `delta` counts after the one before. */
  addDelta(delta: number): Period {
    requireCount(this.sensor, 'capture delta', delta);
    this.lastTimerValue = undefined;
    this.idleMs = 0;
    if (delta === 0) return this.restart('zero delta');
    if (countsToMs(this.sensor, delta) >= this.standstillMs) return this.restart('standstill');
    this.deltas.push(delta);
    this.sum += delta - (this.deltas.length > this.average ? (this.deltas.shift() ?? 0) : 0);
    return this.period;
  }

  /** A further `ms` passed with no tooth. */
  idle(ms: number): Period {
    if (ms !== 0) requirePositive('time without a tooth', ms, 'ms');
    this.idleMs += ms;
    if (this.idleMs < this.standstillMs) return this.period;
    this.lastTimerValue = undefined;
    return this.restart('standstill');
  }

  /** Periods from before a gap say nothing of the speed after it. */
  private restart(reason: NoSpeedReason): Period {
    this.deltas = [];
    this.sum = 0;
    this.reason = reason;
    return this.period;
  }
}
