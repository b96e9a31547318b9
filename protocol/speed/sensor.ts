import { ValueError } from '../bytes';

/** A sprocket whose teeth are timed by a free-running capture timer. */
export interface Sensor {
  readonly clockHz: number;
  readonly prescaler: number;
  readonly teeth: number;
  readonly timerBits: number;
}

export const defaultTimerBits = 16;
/** Timer values, and sums of many deltas, must stay exact in a double. */
const maxTimerBits = 48;

export function requireInteger(what: string, value: number, min: number, max = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  const range = max === Number.MAX_SAFE_INTEGER && value <= max ? `, ${min} or more` : ` from ${min} to ${max}`;
  throw new ValueError(`The ${what} is ${value}, but it must be a whole number${range}.`);
}

export function requirePositive(what: string, value: number, unit: string): void {
  if (Number.isFinite(value) && value > 0) return;
  throw new ValueError(`The ${what} is ${value} ${unit}, but it must be above zero.`);
}

export function requireTimerBits(timerBits: number): void {
  requireInteger('timer width in bits', timerBits, 1, maxTimerBits);
}

export function validateSensor(sensor: Sensor): Sensor {
  requirePositive('capture clock', sensor.clockHz, 'Hz');
  requireInteger('prescaler', sensor.prescaler, 1);
  requireInteger('number of teeth', sensor.teeth, 1);
  requireTimerBits(sensor.timerBits);
  return sensor;
}

/** The speed at which a tooth passes on every count of the timer. */
export function maxMeasurableRpm({ clockHz, prescaler, teeth }: Sensor): number {
  return (60 * clockHz) / (teeth * prescaler);
}

/** The largest value that the timer holds, and so the longest delta that it can measure. */
export function maxTimerCount({ timerBits }: Sensor): number {
  return 2 ** timerBits - 1;
}

export function countsToMs({ clockHz, prescaler }: Sensor, counts: number): number {
  return (1000 * prescaler * counts) / clockHz;
}

/** Throws unless the timer can hold `counts`. */
export function requireCount(sensor: Sensor, what: string, counts: number): void {
  requireInteger(what, counts, 0);
  if (counts <= maxTimerCount(sensor)) return;
  throw new ValueError(
    `The ${what} is ${counts}, but the ${sensor.timerBits}-bit timer counts only to ${maxTimerCount(sensor)}. ` +
      'If the timer is wider, state its width.',
  );
}

/** The counts from one captured timer value to the next, across at most one wrap. */
export function deltaBetween(sensor: Sensor, older: number, newer: number): number {
  requireCount(sensor, 'timer value', older);
  requireCount(sensor, 'timer value', newer);
  return newer >= older ? newer - older : newer - older + 2 ** sensor.timerBits;
}

export interface ExactSpeed {
  readonly rpm: number;
  readonly radPerS: number;
  /** Relative to the maximum measurable speed. */
  readonly perUnit: number;
}

/** `delta` may be a mean, and so need not be whole. */
export function exactSpeed(sensor: Sensor, delta: number): ExactSpeed {
  requirePositive('capture delta', delta, 'counts');
  const rpm = maxMeasurableRpm(sensor) / delta;
  return { rpm, radPerS: (rpm * Math.PI) / 30, perUnit: 1 / delta };
}

export function perUnitOfBase(speedRpm: number, baseRpm: number): number {
  requirePositive('base speed', baseRpm, 'rpm');
  return speedRpm / baseRpm;
}
