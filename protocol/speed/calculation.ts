// Public: whatever is released here stays.

import { ValueError } from '../bytes';
import { fixedPointSpeed } from './fixed-point';
import { describeNoSpeed } from './outcome';
import { chooseRoutine } from './scaling';
import { deltaBetween, exactSpeed, requireCount, requirePositive, type Sensor, validateSensor } from './sensor';

/** The counts from one captured timer value to the next, across at most one wrap. */
export function captureDelta(sensor: Sensor, older: number, newer: number): number {
  return deltaBetween(validateSensor(sensor), older, newer);
}

/** The speed at which a tooth passes every `delta` counts. `delta` may be a mean, and so need not be whole. */
export function rpmFromDelta(sensor: Sensor, delta: number): number {
  const { rpm } = exactSpeed(validateSensor(sensor), delta);
  requireCount(sensor, 'capture delta', Math.ceil(delta));
  return rpm;
}

/** The speed as the 16-bit fixed-point routine computes it, when scaled for `baseRpm`. Throws where it has none. */
export function fixedPointRpmFromDelta(sensor: Sensor, delta: number, baseRpm: number): number {
  const routine = chooseRoutine(sensor, baseRpm);
  requirePositive('capture delta', delta, 'counts');
  requireCount(sensor, 'capture delta', delta);
  const result = fixedPointSpeed(routine, { outcome: 'speed', delta, periods: 1 });
  if (result.outcome !== 'speed')
    throw new ValueError(`A delta of ${delta} gives no speed: ${describeNoSpeed(result)}.`);
  return result.rpm;
}
