import { type ProcessorMode, runRoutine } from './fixed-point';
import { chooseRoutine, maxValidDelta, type Routine } from './scaling';
import { maxMeasurableRpm, type Sensor } from './sensor';

/** How far the fixed-point speed is from the exact one at some delta. Negative when it reads low. */
export interface ErrorAt {
  readonly delta: number;
  readonly rpm: number;
  readonly percent: number;
}

export interface Design extends Routine {
  readonly minDelta: number;
  readonly maxDelta: number;
  /** The exact speeds at the two ends of the valid deltas. */
  readonly slowestRpm: number;
  readonly fastestRpm: number;
  /** What the routine reads at the fastest speed. */
  readonly topReadingRpm: number;
  /** What one count of delta is worth at the fastest speed. */
  readonly topStepRpm: number;
  /** The error in every reading that comes from rounding the factor and the base to whole numbers. */
  readonly scaleErrorPercent: number;
  readonly worstError: ErrorAt;
  readonly worstRelativeError: ErrorAt;
  /** The smallest delta whose error is over 1 %, if there is one. */
  readonly firstOverOnePercent?: ErrorAt;
}

/** The figures of a system, found by running the routine at every valid delta. */
export function calculateDesign(sensor: Sensor, baseRpm: number, mode?: ProcessorMode): Design {
  const routine = chooseRoutine(sensor, baseRpm);
  const limitRpm = maxMeasurableRpm(sensor);
  const minDelta = routine.factor;
  const maxDelta = maxValidDelta(sensor);
  const errorAt = (delta: number): ErrorAt => {
    const rpm = runRoutine(routine, delta, mode).rpm - limitRpm / delta;
    return { delta, rpm, percent: (100 * rpm * delta) / limitRpm };
  };
  let worstError = errorAt(minDelta);
  let worstRelativeError = worstError;
  let firstOverOnePercent: ErrorAt | undefined;
  for (let delta = minDelta; delta <= maxDelta; delta++) {
    const error = errorAt(delta);
    if (Math.abs(error.rpm) > Math.abs(worstError.rpm)) worstError = error;
    if (Math.abs(error.percent) > Math.abs(worstRelativeError.percent)) worstRelativeError = error;
    if (Math.abs(error.percent) > 1) firstOverOnePercent ??= error;
  }
  return {
    ...routine,
    minDelta,
    maxDelta,
    slowestRpm: limitRpm / maxDelta,
    fastestRpm: limitRpm / minDelta,
    topReadingRpm: runRoutine(routine, minDelta, mode).rpm,
    topStepRpm: limitRpm / minDelta - limitRpm / (minDelta + 1),
    scaleErrorPercent: (100 * (routine.factor * routine.baseRpm - limitRpm)) / limitRpm,
    worstError,
    worstRelativeError,
    firstOverOnePercent,
  };
}
