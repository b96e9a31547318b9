import type { ScenarioResult } from '../../core/results/model';
import { skipAsError } from '../../core/results/skips';
import type { StepLibrary } from '../../support/cucumber/step-library';
import { createUnrunResult, notRun } from '../../support/scenario/diagnostic';
import type { Run } from '../../support/scenario/run';
import { type RetryOptions, runWithRetries } from './retries';
import type { ReviewedScenario } from './reviewed-scenario';

export interface LoopOptions extends RetryOptions {
  /** A skip is a spec error. */
  readonly strict?: boolean;
  /** Asked before each scenario: the caller's own reason to run no more. */
  stopReason?(): string | undefined;
  /** Once there is a reason to stop, the remaining scenarios are reported as skipped. Otherwise they get no result. */
  readonly reportNotRun?: boolean;
}

/** The one loop over scenarios. It gives each result as it comes, and ends at once if the run is interrupted. */
export async function* runScenarios(
  scenarios: Iterable<ReviewedScenario> | AsyncIterable<ReviewedScenario>,
  library: StepLibrary,
  run: Run,
  options: LoopOptions,
): AsyncGenerator<ScenarioResult> {
  for await (const scenario of scenarios) {
    const reason = run.stopReason ?? options.stopReason?.();
    if (run.interruptedBy || (reason !== undefined && !options.reportNotRun)) return;
    const diagnostic = scenario.diagnostic ?? (reason === undefined ? undefined : notRun(`Not run: ${reason}.`));
    const result = diagnostic
      ? { ...createUnrunResult(scenario.testCase, run, diagnostic), loop: scenario.loop }
      : await runWithRetries(scenario, library, run, options);
    yield options.strict ? skipAsError(result) : result;
    // Simulated scenarios may never leave the microtask queue, and a signal or an abort arrives only in the event loop.
    await new Promise(setImmediate);
  }
}
