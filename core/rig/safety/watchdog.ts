import { formatAs } from '../../measure/quantity';

/** How often a runner tells its guardian that it is alive, while a motor may turn. */
export const heartbeatMs = 100;
/** After this long with no heartbeat, the guardian looks whether the runner is suspended. */
const suspicionMs = 300;

export interface Runner {
  isSuspended(): boolean;
  /** Wakes it, and has it end its run as Ctrl-Z does: with its own safe stop, its hooks and its reports. */
  interrupt(): void;
  kill(): void;
}

/** The guardian's watch on a runner that lives but does not run. Only its death frees the links for the guardian. */
export class Watchdog {
  /** Why it has killed the runner, if it has. */
  cause: string | undefined;
  /** The drives whose motors may turn, each with its `watchdog` if it has one. */
  private readonly timeouts = new Map<string, number>();
  private silentMs = 0;
  private interrupted = false;

  constructor(private readonly runner: Runner) {}

  watch(name: string, timeoutMs = Infinity): void {
    this.timeouts.set(name, timeoutMs);
  }

  release(name: string): void {
    this.timeouts.delete(name);
    if (this.timeouts.size === 0) this.interrupted = false;
  }

  heartbeat(): void {
    this.silentMs = 0;
  }

  /** Call every `heartbeatMs`. Calls are counted, not timed, so that a computer which stalls as a whole blames no runner. */
  tick(): void {
    if (this.timeouts.size === 0 || this.cause) return;
    this.silentMs += heartbeatMs;
    const timeoutMs = Math.min(...this.timeouts.values());
    if (this.silentMs > timeoutMs) this.kill(`It hung for ${formatAs('time', timeoutMs)} (watchdog)`);
    else if (this.silentMs % suspicionMs === 0 && this.runner.isSuspended()) {
      // A background job that reads its terminal is suspended again as soon as it wakes.
      if (this.interrupted) this.kill('It was suspended');
      else this.runner.interrupt();
      this.interrupted = true;
    }
  }

  private kill(why: string): void {
    this.cause = `${why} while a motor could turn, and was killed.`;
    this.runner.kill();
  }
}
