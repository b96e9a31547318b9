import { escapeControlChars } from '../../core/base/plain-text';
import { loadLimits } from '../../core/files/limits-file';
import type { ProgressReporter } from '../../core/reporters/console/progress';
import { RunOutput } from '../../core/reporters/run-output';
import { readBaseline } from '../../core/results/baseline';
import type { RunProblem, RunStart, Shard } from '../../core/results/model';
import type { RunSummary } from '../../core/results/run-summary';
import { unwatchedLimits } from '../../core/rig/safety/interlock';
import { type Selection, select } from '../../support/gherkin/features';
import { errorToProblem } from '../../support/scenario/diagnostic';
import { interceptExit } from '../../support/scenario/process-exit';
import { handleTermination } from '../../support/scenario/process-signals';
import { loadRig, Run, type RunOptions } from '../../support/scenario/run';
import { waitForFolder } from './folder-wait';
import { loadSteps } from './load-steps';
import { selectShard } from './shard';
import { runSuite, type SuiteOptions } from './suite';

export interface ReportedRunOptions extends SuiteOptions, Omit<RunOptions, 'rig'> {
  readonly selection: Selection;
  readonly shard?: Shard;
  /** The path of an earlier run.json, which may be the one that this run replaces. */
  readonly baseline?: string;
  readonly requirementUrl?: string;
  readonly runId?: string;
  readonly folder: string;
  readonly toolVersion: string;
}

/** A whole run, from reading its files to its reports. The reports are written however it ends. */
export async function runAndReport(progress: ProgressReporter, options: ReportedRunOptions): Promise<RunSummary> {
  const waitMs = await waitForFolder(options.folder, options.waitMs);
  const problems: RunProblem[] = [];
  const catchProblem = async <Value>(work: () => Value | Promise<Value>): Promise<Value | undefined> => {
    try {
      return await work();
    } catch (error) {
      problems.push(errorToProblem(error));
      return undefined;
    }
  };
  const run = await catchProblem(
    async () => new Run({ ...options, rig: await loadRig(options.rigFile), limits: await loadLimits(options) }),
  );
  const release = run && handleTermination(run, run.options.rig);
  const allowExit = run && interceptExit((error) => run.crash(error));
  try {
    const suite = await catchProblem(() => select(options.selection));
    const { testCases, shard } =
      suite && options.shard ? selectShard(suite, options.shard) : { ...options, testCases: suite };
    const baseline = await catchProblem(() =>
      options.baseline === undefined ? undefined : readBaseline(options.baseline),
    );
    const start: RunStart = {
      shard,
      runId: options.runId,
      requirementUrl: options.requirementUrl,
      rig: run?.options.rig.name ?? options.rigFile ?? 'built-in',
      seed: options.seed,
      simulated: run?.options.rig.drives.every(({ link }) => link.simulated) ?? options.rigFile === undefined,
      startedAt: new Date().toISOString(),
      toolVersion: options.toolVersion,
    };
    const output = new RunOutput(options.folder, start, baseline);
    progress.start(start, testCases?.length ?? 0);
    if (run && testCases && problems.length === 0) {
      for (const warning of unwatchedLimits(run.options.rig)) process.stderr.write(`${escapeControlChars(warning)}\n`);
      await catchProblem(async () => {
        const library = await loadSteps(options.stepFiles);
        for await (const result of runSuite(testCases, library, run, { ...options, waitMs })) {
          progress.scenario(result);
          output.add(result);
        }
      });
    }
    await run?.close();
    // A rejection that the last hook left unhandled is delivered only in the event loop.
    await new Promise(setImmediate);
    const summary = output.finish({
      problems: [
        ...problems,
        ...(run?.problems ?? []).filter(({ message }) => !problems.some((known) => message.endsWith(known.message))),
      ],
      interruptedBy: run?.interruptedBy,
    });
    progress.end(summary, options.folder);
    return summary;
  } finally {
    allowExit?.();
    release?.();
  }
}
