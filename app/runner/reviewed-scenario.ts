import { usesHardware } from '../../core/rig/config/instruments';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { StepLibrary } from '../../support/cucumber/step-library';
import type { TestCase } from '../../support/gherkin/features';
import type { Diagnostic } from '../../support/scenario/diagnostic';
import type { Run } from '../../support/scenario/run';

/** A scenario, with what its text shows on one rig. */
export interface ReviewedScenario {
  readonly testCase: TestCase;
  /** Why it will not run. */
  readonly diagnostic?: Diagnostic;
  /** The drives that it uses. */
  readonly drives: readonly DriveConfig[];
  /** The names of those that are real, or have instruments that are. */
  readonly hardware: readonly string[];
  /** From 1, if the suite is looped. */
  readonly loop?: number;
}

export function reviewScenarios(testCases: readonly TestCase[], library: StepLibrary, run: Run): ReviewedScenario[] {
  return testCases.map((testCase) => {
    const plan = run.plan(testCase.pickle);
    const diagnostic = library.review(testCase, plan);
    const drives = [...plan.drives.values()];
    return { testCase, diagnostic, drives, hardware: drives.filter(usesHardware).map(({ name }) => name) };
  });
}
