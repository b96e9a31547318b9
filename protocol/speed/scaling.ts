import { ValueError } from '../bytes';
import { maxMeasurableRpm, maxTimerCount, requirePositive, type Sensor, validateSensor } from './sensor';

/** The routine multiplies and divides signed 16-bit words. */
export const maxWord = 0x7fff;

export interface Scaling {
  /** The maximum measurable speed over the base speed, to the nearest integer. Also the smallest valid delta. */
  readonly factor: number;
  /** The finest Q format in which 1 / delta fits a signed word at every valid delta. */
  readonly q: number;
}

/** The three constants of the fixed-point routine. */
export interface Routine extends Scaling {
  /** The base speed, to the nearest rpm. */
  readonly baseRpm: number;
}

const floorLog2 = (value: number): number => Math.floor(value).toString(2).length - 1;
const rpm = (value: number): string => `${Number(value.toPrecision(10))} rpm`;

/** The longest delta that both the timer and the division can take. */
export function maxValidDelta(sensor: Sensor): number {
  return Math.min(maxWord, maxTimerCount(sensor));
}

function requireMeasurable(sensor: Sensor, what: string, speedRpm: number): void {
  requirePositive(what, speedRpm, 'rpm');
  const limitRpm = maxMeasurableRpm(validateSensor(sensor));
  // A base is often rounded up to a whole rpm.
  if (speedRpm > Math.max(limitRpm, Math.round(limitRpm))) {
    throw new ValueError(
      `The ${what} of ${rpm(speedRpm)} is above the greatest measurable speed, ${rpm(limitRpm)}. ` +
        'Use a faster clock, a smaller prescaler or fewer teeth.',
    );
  }
  const delta = limitRpm / speedRpm;
  if (Math.round(delta) > maxValidDelta(sensor)) {
    const limit = maxValidDelta(sensor) < maxWord ? `the ${sensor.timerBits}-bit timer` : 'the 16-bit routine';
    throw new ValueError(
      `At the ${what} of ${rpm(speedRpm)} the delta is ${Math.round(delta)}, but ${limit} takes at most ` +
        `${maxValidDelta(sensor)}, so no speed could be measured. Use more teeth, or a prescaler well above ` +
        `${Math.ceil((sensor.prescaler * delta) / maxValidDelta(sensor))}.`,
    );
  }
}

export function chooseScaling(sensor: Sensor, baseRpm: number): Scaling {
  requireMeasurable(sensor, 'base speed', baseRpm);
  const factor = Math.round(maxMeasurableRpm(sensor) / baseRpm);
  return { factor, q: 15 + floorLog2(factor) };
}

export function chooseRoutine(sensor: Sensor, baseRpm: number): Routine {
  const scaling = chooseScaling(sensor, baseRpm);
  const word = Math.round(baseRpm);
  if (word < 1 || word > maxWord) {
    throw new ValueError(
      `The base speed of ${rpm(baseRpm)} does not fit the fixed-point routine, which holds whole rpm in a signed ` +
        `16-bit word. Choose a base from 1 to ${maxWord} rpm, or use the calculated speed, which needs no base.`,
    );
  }
  return { ...scaling, baseRpm: word };
}

/**
 * The lowest base speed that covers `topRpm` and makes the factor a power of two, so that a shift can stand for the
 * multiplication. Where that base is beyond 16 bits, the lowest that makes the factor a whole number.
 */
export function suggestBaseRpm(sensor: Sensor, topRpm: number): number {
  requireMeasurable(sensor, 'top speed', topRpm);
  const limitRpm = maxMeasurableRpm(sensor);
  const wholeFactor = Math.max(1, Math.floor(limitRpm / topRpm));
  const powerOfTwo = 2 ** floorLog2(wholeFactor);
  const factor = Math.round(limitRpm / powerOfTwo) <= maxWord ? powerOfTwo : wholeFactor;
  const wholeRpm = Math.round(limitRpm / factor);
  return wholeRpm >= topRpm && Math.round(limitRpm / wholeRpm) === factor ? wholeRpm : limitRpm / factor;
}
