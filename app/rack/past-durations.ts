import { readFileSync } from 'node:fs';
import type { ScenarioResult } from '../../core/results/model';
import type { TestCase } from '../../support/gherkin/features';

function readFinished(path: string): ScenarioResult[] {
  try {
    const { scenarios } = JSON.parse(readFileSync(path, 'utf8')) as { scenarios: ScenarioResult[] };
    return scenarios.filter(({ status, durationMs }) => ['passed', 'failed'].includes(status) && durationMs >= 0);
  } catch {
    // Durations only choose an order, and a first run has none.
    return [];
  }
}

/** How long a scenario took, by the first of these run.json files that has it. It is known by name if its line has moved. */
export function readPastDurations(paths: readonly string[]): (testCase: TestCase) => number | undefined {
  const known = new Map<string, number>();
  for (const { uri, name, line, durationMs } of paths.toReversed().flatMap(readFinished)) {
    known.set(`${uri}\n${name}\n${line}`, durationMs).set(`${uri}\n${name}`, durationMs);
  }
  return ({ pickle: { uri, name }, line }) => known.get(`${uri}\n${name}\n${line}`) ?? known.get(`${uri}\n${name}`);
}
