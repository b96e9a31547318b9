import type { Value } from '../../../protocol/alientek/fields';
import type { Motor } from '../motor';
import { Pid } from '../pid';

export const defaultGains: readonly number[] = [10, 6, 0.05];

/** The manual gives gains no unit. These are amperes for each rpm of error and each unit of gain, a tick. */
const scale = { p: 5e-4, i: 5e-6, d: 5e-3 };

/** Holds a speed with the gains of PID 1. */
export class SpeedLoop {
  private readonly pid: Pid;
  private referenceRpm = 0;
  /** The fraction of its lag that the reference recovers in a tick. */
  private filterGain = 1;

  constructor(private readonly motor: Motor) {
    this.pid = new Pid(motor.parameters.currentLimit);
    this.tune(defaultGains);
  }

  tune(gains: readonly Value[]): void {
    const { pid } = this;
    const [p = 0, i = 0, d = 0] = gains.map((gain) => (Number.isFinite(gain) ? Number(gain) : 0));
    pid.kp = p * scale.p;
    pid.ki = i * scale.i;
    pid.kd = d * scale.d;
    // This lag cancels the regulator's zero, so that only too much I makes a step overshoot.
    this.filterGain = pid.ki > 0 && pid.kp > pid.ki ? pid.ki / pid.kp : 1;
  }

  /** Takes the shaft over as it is. */
  engage(): void {
    this.referenceRpm = this.motor.sensedRpm;
    this.pid.reset();
  }

  step(targetRpm: number): void {
    this.referenceRpm += (targetRpm - this.referenceRpm) * this.filterGain;
    this.motor.drive(this.pid.step(this.referenceRpm - this.motor.sensedRpm));
  }
}

/** Shorts the phases. */
export function brake(motor: Motor): void {
  motor.drive(-motor.backEmfV / motor.resistanceOhm);
}
