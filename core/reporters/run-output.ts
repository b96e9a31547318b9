import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from '../base/errors';
import type { Baseline } from '../results/baseline';
import { FolderLock } from '../results/folder-lock';
import { Journal, journalName } from '../results/journal';
import type { RunEnd, RunProblem, RunStart, ScenarioResult } from '../results/model';
import { explainWriteErrors } from '../results/output-file';
import type { RunSummary } from '../results/run-summary';
import { clearReports, Reports } from './reports';

/** The files of one run. Scenarios go to the disk as they end, and none is kept in memory. */
export class RunOutput {
  private readonly start: RunStart;
  private readonly lock: FolderLock;
  private readonly journal: Journal;
  private readonly reports: Reports;
  private lostResult?: RunProblem;

  /** Removes what an earlier run wrote to `folder`, and nothing else, so that no stale pass is left. */
  constructor(
    private readonly folder: string,
    start: RunStart,
    baseline?: Baseline,
  ) {
    this.start = { id: randomUUID(), ...start };
    this.lock = explainWriteErrors(folder, () => new FolderLock(folder));
    this.reports = explainWriteErrors(folder, () => {
      rmSync(join(folder, journalName), { force: true });
      return new Reports(folder, this.start, baseline);
    });
    this.journal = explainWriteErrors(folder, () => Journal.begin(folder, this.start, baseline));
  }

  add(scenario: ScenarioResult): void {
    // The traces and plots of a soak's passes would fill a disk in hours.
    const record = (shown: boolean): void => {
      const isRoutinePass = !shown && scenario.status === 'passed' && scenario.attempts === 1;
      this.journal.append({ scenario: isRoutinePass ? { ...scenario, trace: [], attachments: [] } : scenario });
    };
    try {
      this.lock.check();
      explainWriteErrors(this.folder, () => this.reports.add(scenario, record));
    } catch (error) {
      this.lostResult ??= { blame: 'rig', message: errorMessage(error) };
      throw error;
    }
  }

  finish(reported: RunEnd): RunSummary {
    const { folder, start, journal, lock, lostResult } = this;
    const unreported = lostResult && !reported.problems.some(({ message }) => message === lostResult.message);
    const end = unreported ? { ...reported, problems: [...reported.problems, lostResult] } : reported;
    const endedAt = new Date();
    return explainWriteErrors(folder, () => {
      try {
        lock.check();
        journal.append({ end, endedAt: endedAt.toISOString() });
        return this.reports.finish([{ start, end }], end, endedAt);
      } catch (error) {
        // The run now ends in an error, which the files already written do not say.
        if (lock.held) clearReports(folder);
        throw error;
      } finally {
        journal.close();
        lock.release();
      }
    });
  }
}
