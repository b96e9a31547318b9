import { clamp } from './math';

/** A regulator that is stepped once a tick. `ki` and `kd` are per tick, as firmware has them. */
export class Pid {
  kp = 0;
  ki = 0;
  kd = 0;
  private integral = 0;
  private lastError = 0;

  /** The output stays within ± `limit`. */
  constructor(public limit: number) {}

  /** Takes over from whatever was giving `output`, without a bump. */
  reset(output = 0): void {
    this.integral = output;
    this.lastError = 0;
  }

  step(error: number): number {
    const { limit } = this;
    const integral = this.ki === 0 ? 0 : clamp(this.integral + this.ki * error, -limit, limit);
    const output = this.kp * error + integral + this.kd * (error - this.lastError);
    this.lastError = error;
    // The integral does not wind up while the output is at its limit.
    if (Math.abs(output) <= limit || (integral - this.integral) * output < 0) this.integral = integral;
    return clamp(output, -limit, limit);
  }
}
