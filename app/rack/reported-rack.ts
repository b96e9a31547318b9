import { join } from 'node:path';
import { loadLimits } from '../../core/files/limits-file';
import type { ProgressReporter } from '../../core/reporters/console/progress';
import { type Baseline, readBaseline } from '../../core/results/baseline';
import type { RunSummary } from '../../core/results/run-summary';
import { select, type TestCase } from '../../support/gherkin/features';
import { errorToProblem } from '../../support/scenario/diagnostic';
import { handleTermination } from '../../support/scenario/process-signals';
import { waitForFolder } from '../runner/folder-wait';
import { readPastDurations } from './past-durations';
import { Rack, type RackOptions } from './rack';
import { type OutputOptions, RackOutput, reportRackError } from './rack-output';
import { type RackRig, readRigs } from './rigs';

export interface ReportedRackOptions extends OutputOptions, Omit<RackOptions, 'expectedDurationMs' | 'record'> {
  readonly rigFiles: readonly string[];
  /** The path of an earlier run.json, which may be the one that this run replaces. */
  readonly baseline?: string;
}

/** A whole run of a rack, from reading its files to the merged reports. If a file is wrong, nothing is started. */
export async function runRack(options: ReportedRackOptions, progress: ProgressReporter): Promise<RunSummary> {
  const { folder, split } = options;
  const waitMs = await waitForFolder(folder, options.waitMs);
  let rigs: RackRig[];
  let testCases: TestCase[];
  let baseline: Baseline | undefined;
  try {
    rigs = readRigs(options.rigFiles, folder);
    await loadLimits(options);
    testCases = select(options.selection);
    if (options.baseline !== undefined) baseline = readBaseline(options.baseline);
  } catch (error) {
    return reportRackError(options, options.rigFiles, errorToProblem(error));
  }
  const earlierRuns = [join(folder, 'run.json'), ...(baseline ? [baseline.path] : [])];
  const expectedDurationMs = readPastDurations(split ? earlierRuns : []);
  const output = new RackOutput(options, rigs, baseline);
  const rack = new Rack(rigs, testCases, progress, {
    ...options,
    waitMs,
    expectedDurationMs,
    record: (result) => output.add(result),
  });
  const release = handleTermination(rack, { name: 'rack', drives: rigs.flatMap(({ drives }) => drives) });
  try {
    progress.startRack(rigs, testCases.length, split);
    await rack.run();
    return output.finish(rack.ends, { problems: rack.problems, interruptedBy: rack.interruptedBy });
  } finally {
    release();
  }
}
