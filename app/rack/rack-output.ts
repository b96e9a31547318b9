import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from '../../core/base/errors';
import { mergeRuns } from '../../core/reporters/merge';
import { clearReports, Reports } from '../../core/reporters/reports';
import { RunOutput } from '../../core/reporters/run-output';
import type { Baseline } from '../../core/results/baseline';
import { Journal, journalName } from '../../core/results/journal';
import type { RunEnd, RunProblem, RunStart, ScenarioResult } from '../../core/results/model';
import { explainWriteErrors } from '../../core/results/output-file';
import type { RunSummary } from '../../core/results/run-summary';
import { type RackRig, rigsFolder } from './rigs';

export interface OutputOptions extends Pick<RunStart, 'seed' | 'toolVersion' | 'requirementUrl' | 'runId'> {
  readonly folder: string;
}

function makeRunStart({ seed, toolVersion, requirementUrl, runId }: OutputOptions, rigs: readonly RackRig[]): RunStart {
  const rig = rigs.map(({ name }) => name).join(', ');
  const simulated = rigs.length > 0 && rigs.every(({ drives }) => drives.every(({ link }) => link.simulated));
  return { rig, seed, simulated, startedAt: new Date().toISOString(), toolVersion, requirementUrl, runId };
}

/** A rig that is no longer in the rack would leave its last pass behind. */
function clearEarlierRigs(out: string): void {
  const names = existsSync(rigsFolder(out)) ? readdirSync(rigsFolder(out)) : [];
  for (const folder of names.map((name) => join(rigsFolder(out), name))) {
    if (!existsSync(join(folder, journalName))) continue;
    clearReports(folder);
    rmSync(join(folder, journalName));
  }
}

/** The reports of a rack that could not start. */
export function reportRackError(options: OutputOptions, rigFiles: readonly string[], problem: RunProblem): RunSummary {
  const { folder } = options;
  explainWriteErrors(folder, () => clearEarlierRigs(folder));
  return new RunOutput(folder, { ...makeRunStart(options, []), rig: rigFiles.join(', ') }).finish({
    problems: [problem],
  });
}

/** The rack writes for its rigs, so that one which is killed has whole reports too. */
export class RackOutput {
  private readonly outputs: Map<string, RunOutput>;
  /** Every result so far, for `drivespec report` after the rack has been killed. The merge replaces it. */
  private readonly journal: Journal;

  constructor(
    private readonly options: OutputOptions,
    private readonly rigs: readonly RackRig[],
    private readonly baseline: Baseline | undefined,
  ) {
    const { folder } = options;
    const start = { ...makeRunStart(options, rigs), rigs: rigs.map(({ name }) => name) };
    this.journal = explainWriteErrors(folder, () => {
      clearEarlierRigs(folder);
      // That clears the last run's outputs.
      new Reports(folder, start);
      return Journal.begin(folder, start, baseline);
    });
    this.outputs = new Map(rigs.map((rig) => [rig.name, new RunOutput(rig.folder, makeRunStart(options, [rig]))]));
  }

  add(result: ScenarioResult): void {
    this.outputs.get(result.rig)?.add(result);
    const scenario = result.status === 'passed' ? { ...result, trace: [], attachments: [] } : result;
    explainWriteErrors(this.options.folder, () => this.journal.append({ scenario }));
  }

  finish(ends: ReadonlyMap<string, RunEnd>, end: RunEnd): RunSummary {
    const problems = [...end.problems];
    this.journal.close();
    for (const [name, output] of this.outputs) {
      try {
        output.finish(ends.get(name) ?? end);
      } catch (error) {
        problems.push({ blame: 'rig', message: errorMessage(error) });
      }
    }
    const folders = this.rigs.map(({ folder }) => folder);
    return mergeRuns(folders, this.options.folder, { ...end, problems, baseline: this.baseline });
  }
}
