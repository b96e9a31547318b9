import { SpecError } from '../../core/base/errors';
import type { ScenarioResult } from '../../core/results/model';
import type { RunSummary } from '../../core/results/run-summary';
import { Tally } from '../../core/results/verdict';
import type { StepLibrary } from '../../support/cucumber/step-library';
import type { TestCase } from '../../support/gherkin/features';
import type { Interruptible } from '../../support/scenario/process-signals';
import { Run, type RunOptions } from '../../support/scenario/run';
import { type ReviewedScenario, reviewScenarios } from '../runner/reviewed-scenario';
import { runScenarios } from '../runner/scenario-loop';
import { runSuite } from '../runner/suite';
import { sortByRelevance } from './mutation-order';
import { type CatalogueEntry, listDefects, simulatedRig } from './mutation-rig';

/** One defect in the drives of one protocol, and the scenarios that use a drive to which it makes a difference. */
export interface Mutant {
  readonly defect: string;
  readonly about: string;
  readonly protocol: string;
  readonly scenarios: readonly ReviewedScenario[];
}

export type Detection = Pick<ScenarioResult, 'name' | 'uri' | 'line' | 'message'>;

export interface MutantResult extends Omit<Mutant, 'scenarios'> {
  /** Empty if the defect survived. */
  readonly by: readonly Detection[];
}

/** A stop that the teardown cannot confirm, a skip or a mistake is not the scenario's verdict on the drive. */
function blamesDrive({ status, steps }: ScenarioResult): boolean {
  return status === 'failed' || (status === 'error' && steps.some((step) => step.status === 'failed'));
}

/** Specs against simulators: healthy ones first, and then with one defect at a time. */
export class Mutation implements Interruptible {
  interruptedBy: NodeJS.Signals | undefined;
  private readonly healthy: Run;
  private current: Run;
  private readonly passed: TestCase[] = [];

  constructor(
    private readonly library: StepLibrary,
    private readonly options: RunOptions,
  ) {
    this.healthy = new Run({ ...options, rig: simulatedRig(options.rig) });
    this.current = this.healthy;
  }

  interrupt(signal: NodeJS.Signals): void {
    this.interruptedBy ??= signal;
    this.current.interrupt(signal);
  }

  crash(error: unknown): void {
    this.current.crash(error);
  }

  /** A spec that fails on a healthy drive would seem to catch every defect. */
  async checkHealthy(testCases: readonly TestCase[], onResult: (result: ScenarioResult) => void): Promise<RunSummary> {
    const { healthy } = this;
    const tally = new Tally({ seed: this.options.seed, simulated: true, startedAt: new Date().toISOString() });
    const waiting = testCases.values();
    for await (const result of runSuite(testCases, this.library, healthy)) {
      const testCase = waiting.next().value;
      // A scenario with no check still fails if the drive refuses a command or does not answer.
      if (testCase && (result.status === 'passed' || result.skipCode === 'no-check')) this.passed.push(testCase);
      tally.add(result);
      onResult(result);
    }
    await healthy.close();
    const summary = tally.summary(healthy);
    // Specs that check nothing have not passed, but what they would miss can still be shown.
    const onlyUnchecked =
      this.passed.length > 0 && summary.counts.skipped === testCases.length && !healthy.problems.length;
    return onlyUnchecked ? { ...summary, problems: [], exitCode: 0 } : summary;
  }

  /** The defects of `catalogue` that apply to the scenarios that have passed. */
  mutants(catalogue: readonly CatalogueEntry[]): Mutant[] {
    const exposure = reviewScenarios(this.passed, this.library, this.healthy).map((scenario) => {
      const keys = scenario.drives.flatMap((drive) => listDefects(drive).map((name) => `${drive.family.name} ${name}`));
      return { scenario, keys: new Set(keys) };
    });
    return catalogue
      .flatMap(({ name: defect, about, protocols }) =>
        protocols.map((protocol) => {
          const scenarios = exposure
            .filter(({ keys }) => keys.has(`${protocol} ${defect}`))
            .map(({ scenario }) => scenario);
          return { defect, about, protocol, scenarios };
        }),
      )
      .filter(({ scenarios }) => scenarios.length > 0);
  }

  /** Runs a mutant's scenarios until one catches it, or with `all` to the end. */
  async runMutant({ scenarios, ...mutant }: Mutant, all = false): Promise<MutantResult> {
    const { library, options } = this;
    const run = new Run({ ...options, rig: simulatedRig(options.rig, mutant) });
    const by: Detection[] = [];
    this.current = run;
    const ordered = all ? scenarios : sortByRelevance(scenarios, `${mutant.defect} ${mutant.about}`);
    const stopReason = (): string | undefined => (by.length > 0 && !all ? 'the defect is caught' : this.interruptedBy);
    await library.runtime.runHooks('BeforeAll');
    try {
      for await (const result of runScenarios(ordered, library, run, { stopReason })) {
        const { name, uri, line, message } = result;
        if (blamesDrive(result)) by.push({ name, uri, line, message });
        // Each scenario has new simulators, so a stop that was not confirmed need not halt the rest.
        run.rig.haltedBy = undefined;
      }
    } finally {
      await library.runtime.runHooks('AfterAll');
      await run.close();
    }
    if (run.problems[0]) throw new SpecError(`With the defect ${mutant.defect}: ${run.problems[0].message}`);
    return { ...mutant, by };
  }
}
