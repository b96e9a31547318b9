import { Timeline } from '../../core/base/clock';
import { errorMessage } from '../../core/base/errors';
import type { Measurement } from '../../core/measure/range';
import type { ScenarioResult } from '../../core/results/model';
import type { StepLibrary, StepProgress } from '../../support/cucumber/step-library';
import type { Run } from '../../support/scenario/run';
import { Interrupted, type Scenario } from '../../support/scenario/scenario';
import type { ReviewedScenario } from '../runner/reviewed-scenario';
import { runScenarios } from '../runner/scenario-loop';
import type { UnitEnd } from './record';
import { judgeUnit, type UnitVerdict } from './unit-verdict';
import type { StepView } from './view';

export interface CycleOptions {
  readonly scenarios: readonly ReviewedScenario[];
  readonly library: StepLibrary;
  readonly run: Run;
  /** Go on to the next scenario after one has failed. */
  readonly keepGoing?: boolean;
  /** How long a simulator's time is paused at each step, so that a person can follow it. */
  readonly paceMs?: number;
}

/** One unit's test cycle, up to the safe stop. */
export class Cycle {
  private readonly results: ScenarioResult[] = [];
  private progress: StepProgress | undefined;
  private abortedBy: string | undefined;
  private finished = false;

  constructor(
    private readonly setup: CycleOptions,
    private readonly changed: () => void,
  ) {}

  /** Whether all that is left is to make the drive safe. */
  get stopping(): boolean {
    const { progress, results, setup } = this;
    if (this.finished || this.abortedBy) return true;
    if (!progress) return false;
    const last = results.length === setup.scenarios.length - 1 && progress.steps.at(-1)?.status === 'passed';
    return last || !this.continuesAfter(progress.scenario);
  }

  get steps(): StepView[] {
    const { results, progress, finished } = this;
    return this.setup.scenarios.flatMap(({ testCase: { pickle, steps } }, place) => {
      const live = place === results.length ? progress : undefined;
      const statusAt = (index: number): StepView['status'] => {
        const status = live?.steps[index]?.status ?? 'skipped';
        if (status !== 'skipped' || finished) return status;
        return index === live?.running ? 'running' : 'waiting';
      };
      const shown = results[place]?.steps ?? steps.map(({ text }, index) => ({ text, status: statusAt(index) }));
      return shown.map(({ text, status }) => ({ scenario: pickle.name, text, status }));
    });
  }

  get measurements(): Measurement[] {
    return [...this.results.flatMap((result) => result.measurements), ...(this.progress?.scenario.measurements ?? [])];
  }

  abort(reason: string): void {
    this.abortedBy ??= reason;
    this.progress?.scenario.end(new Interrupted(reason));
    this.changed();
  }

  /** Resolves once the drives are safe and their links are closed. It never rejects. */
  async run(): Promise<UnitEnd & UnitVerdict> {
    const { results, setup } = this;
    const { scenarios, run } = setup;
    await this.runPlan().catch(async (error: unknown) => {
      run.problems.push({ blame: 'spec', message: errorMessage(error) });
      if (this.progress) await run.finish(this.progress.scenario).catch(() => {});
    });
    this.finished = true;
    // The next unit is another device, and may bring its own port.
    await run.rig
      .closeLinks()
      .catch((error: unknown) => run.problems.push({ blame: 'rig', message: errorMessage(error) }));
    const { abortedBy } = this;
    const problems = run.problems.splice(0);
    return {
      ...judgeUnit({ planned: scenarios.length, results, problems, haltedBy: run.rig.haltedBy, abortedBy }),
      endedAt: new Date().toISOString(),
      firmware: results.flatMap(({ drives }) => drives).findLast(({ firmware }) => firmware)?.firmware,
      scenarios: results.map(({ name, status, message, notes, instruments, startedAt, durationMs, measurements }) => ({
        name,
        status,
        message,
        notes,
        instruments,
        startedAt,
        durationMs,
        measurements,
      })),
    };
  }

  private continuesAfter({ status }: Scenario | ScenarioResult): boolean {
    return status === 'passed' || (status === 'failed' && this.setup.keepGoing === true);
  }

  private async runPlan(): Promise<void> {
    const { scenarios, library, run } = this.setup;
    const options = {
      // A plan may have scenarios that only set the unit up.
      allowUnchecked: true,
      onProgress: (progress: StepProgress) => this.onStepProgress(progress),
      stopReason: () =>
        this.results.every((result) => this.continuesAfter(result)) ? this.abortedBy : 'it has not passed',
    };
    for await (const result of runScenarios(scenarios, library, run, options)) {
      this.results.push(result);
      this.progress = undefined;
    }
  }

  private onStepProgress(progress: StepProgress): void {
    const { paceMs } = this.setup;
    this.progress = progress;
    if (paceMs && progress.running !== undefined)
      new Timeline('real').after(paceMs, progress.scenario.session.holdTime());
    this.changed();
  }
}
