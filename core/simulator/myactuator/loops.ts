import { clamp } from '../math';
import type { Motor } from '../motor';
import { Pid } from '../pid';
import { tickS } from '../ticker';
import type { Tuning } from './memory';

const dpsPerRpm = 6;
const radPerDeg = Math.PI / 180;
/** The fraction of the gap to its limit that the speed reference closes in a tick. Rounding a ramp's end avoids overshoot. */
const taper = 0.04;
/** The position gains count the error in the wire's 0.01°. */
const countsPerDeg = 100;
/** The fraction of a current error that a Kp of 1 corrects at once. */
const currentKpShare = 1 / 8;

/** The position, speed and current loops, each feeding the next. Angles and speeds are the output shaft's. */
export class Loops {
  /** Whether the speed loop asked for about all the current that there is, in its last step. */
  saturated = false;
  private readonly position = new Pid(Infinity);
  private readonly speed: Pid;
  private readonly current: Pid;
  private referenceDps = 0;
  private rates = { positionAcceleration: 0, positionDeceleration: 0, speedAcceleration: 0, speedDeceleration: 0 };

  constructor(
    private readonly motor: Motor,
    private readonly gearRatio: number,
  ) {
    this.speed = new Pid(motor.parameters.currentLimit);
    this.current = new Pid(motor.parameters.currentLimit);
  }

  /** `wireRatio` is the wire's degrees for each degree of the output shaft. A rate of 0 means no ramp. */
  tune(tuning: Tuning, wireRatio: number): void {
    const { position, speed, current } = this;
    const rotorRadPerDeg = this.gearRatio * radPerDeg;
    const rate = (dpsPerS: number): number => (dpsPerS > 0 ? dpsPerS / wireRatio : Infinity);
    position.kp = tuning.positionKp * countsPerDeg;
    position.ki = tuning.positionKi * countsPerDeg;
    position.kd = tuning.positionKd * countsPerDeg;
    speed.kp = tuning.speedKp * rotorRadPerDeg;
    speed.ki = tuning.speedKi * rotorRadPerDeg;
    current.kp = tuning.currentKp * currentKpShare;
    current.ki = tuning.currentKi;
    this.rates = {
      positionAcceleration: rate(tuning.positionAcceleration),
      positionDeceleration: rate(tuning.positionDeceleration),
      speedAcceleration: rate(tuning.speedAcceleration),
      speedDeceleration: rate(tuning.speedDeceleration),
    };
  }

  /** Starts from the present speed and current, without a bump. */
  takeOver(): void {
    const { motor } = this;
    this.referenceDps = motor.sensedRpm * dpsPerRpm;
    this.position.reset();
    this.speed.reset(motor.iqA);
    this.current.reset(motor.iqA);
    this.saturated = false;
  }

  /** Gives the speed loop this fraction of the current limit. */
  limitTorque(fraction: number): void {
    this.speed.limit = this.current.limit * fraction;
  }

  holdCurrent(iqA: number): void {
    const { motor, current } = this;
    motor.drive(current.step(clamp(iqA, -current.limit, current.limit) - motor.iqA));
  }

  holdSpeed(speedDps: number): void {
    const { speedAcceleration, speedDeceleration } = this.rates;
    this.follow(speedDps, speedDps, speedDps, speedAcceleration, speedDeceleration);
  }

  holdPosition(errorDeg: number, maxDps: number): void {
    const { positionAcceleration, positionDeceleration } = this.rates;
    // Planning to stop at half the deceleration leaves the other half for corrections.
    const stoppableDps = errorDeg === 0 ? 0 : Math.sqrt(positionDeceleration * Math.abs(errorDeg));
    this.position.limit = Math.min(maxDps, stoppableDps);
    this.follow(this.position.step(errorDeg), -maxDps, maxDps, positionAcceleration, positionDeceleration);
  }

  private follow(wantedDps: number, lowDps: number, highDps: number, acceleration: number, deceleration: number): void {
    const { referenceDps, speed } = this;
    const gapDps = wantedDps - referenceDps;
    const stepDps = (gapDps * referenceDps < 0 ? deceleration : acceleration) * tickS;
    const taperedDps = clamp(gapDps, (lowDps - referenceDps) * taper, (highDps - referenceDps) * taper);
    this.referenceDps += clamp(taperedDps, -stepDps, stepDps);
    const iqA = speed.step(this.referenceDps - this.motor.sensedRpm * dpsPerRpm);
    this.saturated = Math.abs(iqA) >= this.current.limit * 0.95;
    this.holdCurrent(iqA);
  }
}
