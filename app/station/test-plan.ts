import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SpecError } from '../../core/base/errors';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { StepLibrary } from '../../support/cucumber/step-library';
import { readTestCases } from '../../support/gherkin/features';
import { hasCheckStep } from '../../support/language/review';
import type { Run } from '../../support/scenario/run';
import { type ReviewedScenario, reviewScenarios } from '../runner/reviewed-scenario';

/** A plan that can pass on its rig. */
export interface TestPlan {
  readonly scenarios: readonly ReviewedScenario[];
  /** The drives that it uses. */
  readonly drives: readonly DriveConfig[];
  readonly hash: string;
}

/** SHA-256 of the files' bytes, one after another. */
export function hashFiles(files: Iterable<string>): string {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest('hex');
}

/** Reads a plan, and throws a SpecError that lists every reason why it could not give a true PASS. */
export function reviewPlan(path: string, library: StepLibrary, run: Run): TestPlan {
  const testCases = readTestCases({ paths: [path] });
  if (testCases.length === 0) throw new SpecError(`The plan ${path} has no scenario, so it would test nothing.`);
  const scenarios = reviewScenarios(testCases, library, run);
  const drives = new Map(scenarios.flatMap((scenario) => scenario.drives).map((drive) => [drive.name, drive]));
  const mistakes = scenarios.flatMap(({ testCase, diagnostic }) => {
    if (diagnostic?.status !== 'skipped') return diagnostic?.message ?? [];
    const { uri, name } = testCase.pickle;
    return `${uri}:${testCase.line}: "${name}" would be skipped, and a skip is no pass. ${diagnostic.message}`;
  });
  if (mistakes.length > 0) throw new SpecError([...new Set(mistakes)].join('\n'));
  if (!testCases.some((testCase) => hasCheckStep(testCase, library.matcher)))
    throw new SpecError(`The plan ${path} has no check, so any unit would pass. Add one, like "Then the speed is …".`);
  return {
    scenarios,
    drives: [...drives.values()],
    hash: hashFiles(new Set(testCases.map(({ pickle }) => pickle.uri))),
  };
}
