import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../measure/failure';
import { AllureResults } from './allure-results';
import { htmlReport } from './html-report';
import { Journal, journalName, scenariosIn } from './journal';
import { junitXml } from './junit';
import type { Run, RunEnd, RunProblem, RunStart, RunSummary, ScenarioResult } from './model';
import { writeWhole, writingTo } from './output-file';
import { runJson } from './run-json';
import { Tally } from './verdict';

export { journalName };

// run.json comes last, so that a program which finds it can count on the others.
export const writers: Record<string, (run: Run) => Iterable<string>> = {
  'report.html': htmlReport,
  'junit.xml': junitXml,
  'run.json': runJson,
};

export function clearReports(folder: string): void {
  const reports = [...Object.keys(writers), join('allure-report', 'index.html')];
  for (const name of reports) rmSync(join(folder, name), { force: true });
}

/** The files of one run. Scenarios go to the disk as they end, and none is kept in memory. */
export class RunOutput {
  private readonly tally: Tally;
  private readonly journal: Journal;
  private readonly allure: AllureResults;
  private lostResult?: RunProblem;

  /** Removes what an earlier run wrote to `folder`, and nothing else, so that no stale pass is left. */
  constructor(
    private readonly folder: string,
    private readonly start: RunStart,
  ) {
    this.tally = new Tally(start);
    this.allure = writingTo(folder, () => {
      mkdirSync(folder, { recursive: true });
      clearReports(folder);
      return new AllureResults(join(folder, 'allure-results'), start);
    });
    this.journal = writingTo(folder, () => new Journal(join(folder, journalName)));
    writingTo(folder, () => this.journal.append({ format: 1, start }));
  }

  add(scenario: ScenarioResult): void {
    this.tally.add(scenario);
    try {
      writingTo(this.folder, () => {
        this.journal.append({ scenario });
        this.allure.add(scenario);
      });
    } catch (error) {
      this.lostResult ??= { blame: 'rig', message: messageOf(error) };
      throw error;
    }
  }

  finish(reported: RunEnd): RunSummary {
    const { folder, start, journal, lostResult } = this;
    const unreported = lostResult && !reported.problems.some(({ message }) => message === lostResult.message);
    const end = unreported ? { ...reported, problems: [...reported.problems, lostResult] } : reported;
    const endedAt = new Date();
    const summary = this.tally.summary(end, endedAt);
    const run: Run = { start, summary, scenarios: () => scenariosIn(journal.path) };
    writingTo(folder, () => {
      try {
        journal.append({ end, endedAt: endedAt.toISOString() });
        for (const [name, writer] of Object.entries(writers)) writeWhole(join(folder, name), writer(run));
        this.allure.finish(summary);
      } catch (error) {
        // The run now ends in an error, which the files already written do not say.
        clearReports(folder);
        throw error;
      } finally {
        journal.close();
      }
    });
    return summary;
  }
}
