import { errorMessage } from '../../core/base/errors';
import type { ScenarioResult } from '../../core/results/model';
import { isFailure } from '../../core/results/ranking';
import type { StepLibrary } from '../../support/cucumber/step-library';
import type { TestCase } from '../../support/gherkin/features';
import { errorToProblem, hardwareBlocked } from '../../support/scenario/diagnostic';
import type { Run } from '../../support/scenario/run';
import { printWaitMessage } from './folder-wait';
import { type ReviewedScenario, reviewScenarios } from './reviewed-scenario';
import { type LoopOptions, runScenarios } from './scenario-loop';
import { isSoak, maxLoops, type SoakOptions } from './soak';

export interface SuiteOptions extends LoopOptions, SoakOptions {
  /** Skip what is left after the first scenario that fails. */
  readonly failFast?: boolean;
  /** How long to wait for a port that another run holds. */
  readonly waitMs?: number;
  /** For a caller that chooses the order, and does the looping. */
  order?(scenarios: readonly ReviewedScenario[]): AsyncIterable<ReviewedScenario>;
}

/** Locks all that the scenarios need before the first of them, so that a run is not refused halfway. */
async function reserve(scenarios: readonly ReviewedScenario[], run: Run, waitMs?: number): Promise<boolean> {
  const needed = new Set(scenarios.flatMap(({ diagnostic, drives }) => (diagnostic ? [] : drives)));
  const givenUp = (): boolean => run.interruptedBy !== undefined;
  try {
    return await run.rig.reserve([...needed], { waitMs, givenUp, onWait: printWaitMessage });
  } catch (error) {
    run.problems.push(errorToProblem(error));
    return false;
  }
}

/** Reviews a suite, locks its drives, and runs it between the users' hooks. Other errors are left in `run.problems`. */
export async function* runSuite(
  testCases: readonly TestCase[],
  library: StepLibrary,
  run: Run,
  options: SuiteOptions = {},
): AsyncGenerator<ScenarioResult> {
  const reviewed = reviewScenarios(testCases, library, run);
  const hasMistake = reviewed.some(({ diagnostic }) => diagnostic?.status === 'error');
  const scenarios = reviewed.map((scenario) =>
    hasMistake && scenario.hardware.length > 0
      ? { ...scenario, diagnostic: scenario.diagnostic ?? hardwareBlocked }
      : scenario,
  );
  const reserved = await reserve(scenarios, run, options.waitMs);
  const endMs = performance.now() + (options.forMs ?? Infinity);
  const runHooks = (which: 'BeforeAll' | 'AfterAll'): Promise<unknown> =>
    library.runtime
      .runHooks(which)
      .catch((error: unknown) => run.problems.push({ blame: 'spec', message: errorMessage(error) }));
  if (reserved) await Promise.race([runHooks('BeforeAll'), run.interrupted]);
  await new Promise(setImmediate);
  try {
    let failed = false;
    for (let loop = 1; loop <= maxLoops(options); loop++) {
      const stopReason = (): string | undefined => {
        if (failed && options.failFast) return 'an earlier scenario failed';
        return loop > 1 && performance.now() >= endMs ? 'the time is up' : undefined;
      };
      const due = scenarios
        .filter(({ diagnostic }) => loop === 1 || !diagnostic)
        .map((scenario) => (isSoak(options) ? { ...scenario, loop } : scenario));
      const loopOptions = { ...options, stopReason, reportNotRun: loop === 1 };
      let checked = false;
      for await (const result of runScenarios(options.order?.(due) ?? due, library, run, loopOptions)) {
        failed ||= isFailure(result.status);
        checked ||= result.status === 'passed' || result.status === 'failed';
        yield result;
      }
      if (!checked || hasMistake) return;
    }
  } finally {
    if (reserved) await runHooks('AfterAll');
  }
}
