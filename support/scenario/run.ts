import { classifyError, errorMessage } from '../../core/base/errors';
import type { RunProblem } from '../../core/results/model';
import { builtInRig, findDrive, type Rig } from '../../core/rig/config/rig';
import { OpenRig } from '../../core/rig/session/open-rig';
import { Plan, type PlanOptions } from './plan';
import { Interrupted, Scenario } from './scenario';

export interface RunOptions extends PlanOptions {
  readonly seed: number;
}

/** What a scenario is known by. */
export interface Identity {
  readonly uri: string;
  readonly tags: readonly { readonly name: string }[];
}

/** Hardware is never touched unless a rig file is named. */
export async function loadRig(path: string | undefined): Promise<Rig> {
  return path === undefined ? builtInRig() : (await import('../../core/rig/config/rig-file')).readRigFile(path);
}

/** Scenarios on one rig, one at a time. */
export class Run {
  readonly rig: OpenRig;
  readonly problems: RunProblem[] = [];
  interruptedBy: NodeJS.Signals | undefined;
  private onInterrupt = (): void => {};
  readonly interrupted = new Promise<void>((resolve) => {
    this.onInterrupt = resolve;
  });
  private current: Scenario | undefined;

  /** `options` may be changed between scenarios: a station builds its simulators anew for each unit. */
  constructor(public options: RunOptions) {
    if (options.driveName !== undefined) findDrive(options.rig, options.driveName);
    this.rig = new OpenRig(options.rig, { guarded: true, onFault: (error) => this.crash(error) });
  }

  /** Why no further scenario may start. */
  get stopReason(): string | undefined {
    if (this.interruptedBy) return `the run was interrupted by ${this.interruptedBy}`;
    if (this.rig.haltedBy) return 'an earlier stop on this rig could not be confirmed';
    return this.problems.length > 0 ? 'something went wrong outside any scenario' : undefined;
  }

  plan({ uri, tags }: Identity): Plan {
    return new Plan(
      this.options,
      uri,
      tags.map(({ name }) => name),
    );
  }

  begin(identity: Identity, seed = this.options.seed): Scenario {
    this.current = new Scenario(this.rig, this.plan(identity), seed);
    return this.current;
  }

  async finish(scenario: Scenario): ReturnType<Scenario['finish']> {
    const outcome = await scenario.finish();
    if (this.current === scenario) this.current = undefined;
    return outcome;
  }

  interrupt(signal: NodeJS.Signals): void {
    this.interruptedBy ??= signal;
    this.onInterrupt();
    this.current?.end(new Interrupted(`Interrupted by ${signal}.`));
  }

  /** An uncaught exception or an unhandled rejection. */
  crash(error: unknown): void {
    if (this.current) this.current.end(error);
    else if (!this.problems.some(({ message }) => message.endsWith(errorMessage(error))))
      this.problems.push({
        blame: classifyError(error) === 'rig' ? 'rig' : 'spec',
        message: `Outside any scenario: ${errorMessage(error)}`,
      });
  }

  /** Makes the rig safe, if a scenario is still running, and closes it. */
  async close(): Promise<void> {
    if (this.current) await this.finish(this.current);
    await this.rig.close();
  }
}
