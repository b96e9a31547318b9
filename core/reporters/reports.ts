import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Baseline } from '../results/baseline';
import { FindingsCollector, type RunPart } from '../results/findings';
import { journalName, readScenarios } from '../results/journal';
import type { RunEnd, RunStart, ScenarioResult } from '../results/model';
import { writeAtomically } from '../results/output-file';
import type { FinishedRun, RunSummary } from '../results/run-summary';
import { Tally } from '../results/verdict';
import { updateHistory } from './allure/allure-history';
import { AllureResults } from './allure/allure-results';
import { SoakSampler } from './common/soak-sampler';
import { htmlReport } from './html/html-report';
import { runJson } from './json/run-json';
import { junitXml } from './junit/junit';

// run.json comes last, so that a program which finds it can count on the others.
const writers: Record<string, (run: FinishedRun) => Iterable<string>> = {
  'report.html': htmlReport,
  'junit.xml': junitXml,
  'run.json': runJson,
};

/** Removes what an earlier run wrote to `folder`, and nothing else, so that no stale pass is left. */
export function clearReports(folder: string): void {
  const reports = [...Object.keys(writers), join('allure-report', 'index.html')];
  for (const name of reports) rmSync(join(folder, name), { force: true });
}

/** The four outputs, made from the scenarios of the journal in their folder. None of those is kept in memory. */
export class Reports {
  private readonly tally: Tally;
  private readonly collector: FindingsCollector;
  private readonly sampler = new SoakSampler();
  private readonly allure: AllureResults;

  constructor(
    private readonly folder: string,
    private readonly start: RunStart,
    baseline?: Baseline,
  ) {
    clearReports(folder);
    this.tally = new Tally(start);
    this.collector = new FindingsCollector(start, baseline);
    this.allure = new AllureResults(join(folder, 'allure-results'), start);
  }

  /** `record` is told whether the reports will show the scenario in full, before any of them has it. */
  add(scenario: ScenarioResult, record?: (shown: boolean) => void): void {
    const shown = this.sampler.accepts(scenario);
    this.tally.add(scenario);
    this.collector.add(scenario);
    record?.(shown);
    if (shown) this.allure.add(scenario);
  }

  /** `scenarios` reads again what was added. */
  finish(
    parts: readonly RunPart[],
    end: RunEnd,
    endedAt: Date,
    scenarios = (): Iterable<ScenarioResult> => readScenarios(join(this.folder, journalName)),
  ): RunSummary {
    const { folder, start } = this;
    const judged = this.tally.summary(end, endedAt);
    const findings = this.collector.findings(parts, judged, end.problems.length === 0);
    const summary = { ...judged, findings, leftOut: this.sampler.leftOut };
    const run: FinishedRun = { start, summary, scenarios };
    for (const [name, writer] of Object.entries(writers)) writeAtomically(join(folder, name), writer(run));
    const runs = parts.map((part) => part.start.id ?? part.start.startedAt);
    this.allure.finish(summary, (entry) => updateHistory(folder, { ...entry, runs }));
    return summary;
  }
}
