/** A reference that moves to its target in equal steps, one a tick. */
export class Ramp {
  value = 0;
  private target = 0;
  private stepsLeft = 0;

  /** Firmware takes one step more than the duration has milliseconds. */
  start(target: number, durationMs: number): void {
    this.target = target;
    this.stepsLeft = durationMs === 0 ? 0 : durationMs + 1;
    if (durationMs === 0) this.value = target;
  }

  halt(): void {
    this.stepsLeft = 0;
  }

  step(): void {
    if (this.stepsLeft === 0) return;
    this.value = this.stepsLeft === 1 ? this.target : this.value + (this.target - this.value) / this.stepsLeft;
    this.stepsLeft--;
  }
}
