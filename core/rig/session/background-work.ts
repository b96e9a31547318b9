/** Why a drive is left alone from one step to a later one. */
export type Suspension = 'power' | 'communication';

/** The work on a drive that goes on between and during steps, such as watching its limits, and what holds it back. */
export class BackgroundWork {
  private paused: Promise<unknown> | undefined;
  private silent = false;
  private readonly busy = new Set<Promise<unknown>>();
  private readonly suspensions = new Map<Suspension, { readonly ended: Promise<void>; end(): void }>();

  constructor(private readonly fail: (error: unknown) => void) {}

  /** Whether nothing at all is to be sent, not even cyclic frames. */
  get isSilent(): boolean {
    return this.silent || this.suspensions.size > 0;
  }

  /** For that reason, or for any. */
  isSuspended(reason?: Suspension): boolean {
    return reason ? this.suspensions.has(reason) : this.suspensions.size > 0;
  }

  /** It waits while such work is held back, and its failure ends the scenario. */
  async run(work: () => Promise<void>): Promise<void> {
    while (this.paused || this.suspensions.size > 0) await (this.paused ?? [...this.suspensions.values()][0]?.ended);
    const done = work().catch(this.fail);
    this.busy.add(done);
    await done;
    this.busy.delete(done);
  }

  /** Holds it back while `work` runs. */
  async pause(work: () => Promise<void>): Promise<void> {
    const done = Promise.all(this.busy).then(work);
    this.paused = done.catch(() => {});
    await done.finally(() => {
      this.paused = undefined;
    });
  }

  silently(work: () => Promise<void>): Promise<void> {
    return this.pause(async () => {
      this.silent = true;
      await work().finally(() => {
        this.silent = false;
      });
    });
  }

  /** Keeps silent until `resume`. */
  suspend(reason: Suspension): Promise<void> {
    return this.pause(async () => {
      let end = (): void => {};
      const ended = new Promise<void>((resolve) => {
        end = resolve;
      });
      if (!this.suspensions.has(reason)) this.suspensions.set(reason, { ended, end });
    });
  }

  resume(reason: Suspension): void {
    this.suspensions.get(reason)?.end();
    this.suspensions.delete(reason);
  }
}
