import type { Clock, Timer } from '../base/clock';
import { background } from '../base/clock';

/** The step of every simulation. Ticks are counted where milliseconds are meant. */
export const tickMs = 1;
export const tickS = tickMs / 1000;
const idleCatchUpMs = 1000;

/** Runs a simulation's ticks lazily, when their result is needed, so that a tick needs no timer. */
export class Ticker {
  private readonly originMs: number;
  private tickCount = 0;
  private timer: Timer | undefined;

  /** `tick` is told the time since the ticker was made. */
  constructor(
    private readonly clock: Clock,
    private readonly tick: (uptimeMs: number) => void,
  ) {
    this.originMs = clock.now();
    this.catchUpPeriodically();
  }

  /** Runs every tick that is due, and returns the time since the ticker was made. */
  catchUp(): number {
    const uptimeMs = this.clock.now() - this.originMs;
    // The margin keeps a rounding error in a sum of delays from delaying a tick.
    const due = Math.floor(uptimeMs / tickMs + 1e-6);
    while (this.tickCount < due) this.tick(++this.tickCount * tickMs);
    return uptimeMs;
  }

  close(): void {
    this.timer?.cancel();
  }

  /** Without this, the first reply after a long idle in real time would wait for all the ticks of that idle. */
  private readonly catchUpPeriodically = (): void => {
    this.catchUp();
    this.timer = this.clock.after(idleCatchUpMs, this.catchUpPeriodically, background);
  };
}
