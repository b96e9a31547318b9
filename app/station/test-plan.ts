import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SpecError } from '../../core/base/errors';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { StepLibrary } from '../../support/cucumber/step-library';
import { readSpecs, type TestCase } from '../../support/gherkin/features';
import { hasCheckStep } from '../../support/language/review';
import type { Run } from '../../support/scenario/run';

/** A plan that can pass on its rig. */
export interface TestPlan {
  readonly specs: readonly TestCase[];
  /** The drives that it uses. */
  readonly drives: readonly DriveConfig[];
  readonly hash: string;
}

/** SHA-256 of the files' bytes, one after another. */
export function hashOf(files: Iterable<string>): string {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest('hex');
}

/** Reads a plan, and throws a SpecError that lists all that would keep it from giving a true PASS. */
export function reviewPlan(path: string, library: StepLibrary, run: Run): TestPlan {
  const specs = readSpecs({ paths: [path] });
  if (specs.length === 0) throw new SpecError(`The plan ${path} has no scenario, so it would test nothing.`);
  const drives = new Map<string, DriveConfig>();
  const mistakes = specs.flatMap((spec) => {
    const plan = run.plan(spec.pickle);
    const diagnostic = library.review(spec, plan);
    for (const [name, drive] of plan.drives) drives.set(name, drive);
    if (diagnostic?.status !== 'skipped') return diagnostic?.message ?? [];
    const { uri, name } = spec.pickle;
    return `${uri}:${spec.line}: "${name}" would be skipped, and a skip is no pass. ${diagnostic.message}`;
  });
  if (mistakes.length > 0) throw new SpecError([...new Set(mistakes)].join('\n'));
  if (!specs.some((spec) => hasCheckStep(spec, library.matcher)))
    throw new SpecError(`The plan ${path} has no check, so any unit would pass. Add one, like "Then the speed is …".`);
  return { specs, drives: [...drives.values()], hash: hashOf(new Set(specs.map(({ pickle }) => pickle.uri))) };
}
