import { ValueError } from '../bytes';
import { requireInteger, type Sensor } from './sensor';

/** `teeth` counts the places for a tooth, so a 60-2 wheel has 60 teeth, 2 of them missing. */
export interface Wheel {
  readonly teeth: number;
  readonly missingTeeth: number;
}

export function requireWheel({ teeth, missingTeeth }: Wheel): void {
  requireInteger('number of teeth', teeth, 1);
  requireInteger('number of missing teeth', missingTeeth, 0, teeth - 1);
}

export interface RecordedSpeeds {
  readonly edges: number;
  /** The time that the average is taken over. */
  readonly spanS: number;
  readonly averageRpm: number;
  readonly minimumRpm: number;
  readonly maximumRpm: number;
}

/**
 * The speeds in unbroken runs of edge times. The extremes are those of `average` periods in a row. With missing teeth
 * every figure is taken over whole turns, since only those hold a known angle.
 */
export function recordedSpeeds(runsS: readonly ArrayLike<number>[], wheel: Wheel, average = 1): RecordedSpeeds {
  requireWheel(wheel);
  requireInteger('number of periods to average', average, 1);
  const perTurn = wheel.teeth - wheel.missingTeeth;
  const stride = wheel.missingTeeth > 0 ? perTurn : 1;
  const window = Math.ceil(average / stride) * stride;
  const toRpm = (periods: number, seconds: number): number => (60 * periods) / perTurn / seconds;
  let edges = 0;
  let periods = 0;
  let spanS = 0;
  let minimumRpm = Infinity;
  let maximumRpm = 0;
  for (const run of runsS) {
    const between = (from: number, to: number): number => (run[to] as number) - (run[from] as number);
    const usable = Math.floor((run.length - 1) / stride) * stride;
    edges += run.length;
    periods += usable;
    spanS += between(0, usable);
    for (let end = window; end < run.length; end++) {
      const rpm = toRpm(window, between(end - window, end));
      minimumRpm = Math.min(minimumRpm, rpm);
      maximumRpm = Math.max(maximumRpm, rpm);
    }
  }
  if (maximumRpm > 0) return { edges, spanS, averageRpm: toRpm(periods, spanS), minimumRpm, maximumRpm };
  throw new ValueError(`The capture has ${edges} edges, but a speed needs ${window + 1} in a row. Capture for longer.`);
}

/** A sprocket on a shaft, with its capture timer. */
export interface SprocketOptions extends Sensor, Wheel {
  /** Turns of the sprocket for one of the shaft. */
  readonly gearRatio: number;
  /** How far a tooth may be from its place, in percent of the pitch. Below 50. */
  readonly unevenPercent: number;
}
