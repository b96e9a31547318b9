import { existsSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage, SpecError } from '../base/errors';
import { type Baseline, readBaseline } from '../results/baseline';
import type { RunPart } from '../results/findings';
import { FolderLock } from '../results/folder-lock';
import { Journal, type JournalEntry, journalName, readJournal, readScenarios } from '../results/journal';
import type { RunEnd, RunProblem, RunStart, ScenarioResult } from '../results/model';
import { explainWriteErrors } from '../results/output-file';
import type { RunSummary } from '../results/run-summary';
import { runIdText, shardProblems } from '../results/shards';
import { skipAsError } from '../results/skips';
import { clearReports, Reports } from './reports';

export interface MergeOptions extends Partial<Pick<RunEnd, 'problems' | 'interruptedBy'>> {
  /** An earlier run.json to compare with, or its path. Without it, the one that the runs were given. */
  readonly baseline?: string | Baseline;
  readonly requirementUrl?: string;
  /** The run id that every run has to have. */
  readonly runId?: string;
  /** The reports count a skip as a spec error. The journal stays as the runs wrote it. */
  readonly strict?: boolean;
  /** Sees each scenario as it is merged. */
  readonly onScenario?: (scenario: ScenarioResult) => void;
}

interface FoundPart extends RunPart {
  readonly folder: string;
  end?: RunEnd;
  endedMs: number;
}

/** What the journals hold, apart from their scenarios. */
class JournalContents {
  readonly parts: FoundPart[] = [];
  /** What went wrong outside the runs, as the rack that started them saw it. */
  readonly outside: RunEnd[] = [];
  readonly problems: RunProblem[] = [];
  readonly absent: RunProblem[] = [];
  baseline?: Baseline;
  /** The run id for which an earlier merge refused its runs. */
  refusedRunId?: string;
  private readonly fromMerge = new Map<string | undefined, boolean>();

  /** Gives the entries that belong in the merged journal. */
  *read(folder: string): Generator<JournalEntry> {
    const addProblem = (message: string): unknown => this.problems.push({ blame: 'spec', message });
    const path = join(folder, journalName);
    let part: FoundPart | undefined;
    let started = false;
    for (const entry of existsSync(path) ? readJournal(path) : []) {
      if ('start' in entry) {
        started = true;
        const { start, copied = false } = entry;
        const earlier = start.id === undefined ? undefined : this.fromMerge.get(start.id);
        // A run that is both in its own folder and in an earlier merge is not an error: --out may be an input.
        if (earlier === false && !copied)
          addProblem(`${describeRun(start)} is there twice, the second time in ${folder}.`);
        this.fromMerge.set(start.id, copied && earlier !== false);
        const endedMs = Date.parse(start.startedAt);
        part = earlier === undefined ? { start, folder, endedMs } : undefined;
        if (part) this.parts.push(part);
        if (part) yield { format: 1, start, copied: true };
      } else if ('baseline' in entry) this.baseline ??= entry.baseline;
      else if ('merged' in entry) {
        this.outside.push(entry.merged);
        this.refusedRunId ??= entry.runId;
      } else if (part) {
        if ('damaged' in entry) addProblem(`A line of ${path} is damaged, so a result may be lost.`);
        else if ('end' in entry) Object.assign(part, { end: entry.end, endedMs: Date.parse(entry.endedAt) });
        else part.endedMs = Date.parse(entry.scenario.startedAt) + entry.scenario.durationMs;
        yield entry;
      }
    }
    if (!started) this.absent.push({ blame: 'rig', message: noResultsMessage(folder) });
  }
}

export const noResultsMessage = (folder: string): string =>
  `There are no results in ${folder}. Run "drivespec run" first, or name the folder it wrote to.`;

function describeRun({ rig, shard }: RunStart): string {
  return `${shard ? `Shard ${shard.index}/${shard.count}` : 'The run'} on ${rig}`;
}

function mergeStarts(parts: readonly RunPart[], requirementUrl?: string): RunStart {
  const starts = parts.map(({ start }) => start);
  const all = (key: 'rig' | 'toolVersion'): string => [...new Set(starts.map((start) => start[key]))].join(', ');
  return {
    rig: all('rig'),
    seed: starts[0]?.seed ?? 1,
    simulated: starts.some(({ simulated }) => simulated),
    startedAt: starts.map(({ startedAt }) => startedAt).sort()[0] ?? new Date().toISOString(),
    toolVersion: all('toolVersion'),
    runId: starts.every(({ runId }) => runId === starts[0]?.runId) ? starts[0]?.runId : undefined,
    requirementUrl: requirementUrl ?? starts.find((start) => start.requirementUrl)?.requirementUrl,
  };
}

function mergeEnds({ parts, outside, problems }: JournalContents): RunEnd {
  const common = outside.flatMap((end) => end.problems);
  const own = parts.flatMap(({ start, end }) =>
    (end?.problems ?? []).map(({ blame, message }) => ({
      blame,
      message:
        parts.length > 1 && !common.some((one) => one.message === message)
          ? `${describeRun(start)}: ${message}`
          : message,
    })),
  );
  const shards = parts.flatMap(({ start: { shard, runId, startedAt }, folder, endedMs }) =>
    shard ? { ...shard, folder, runId, startedMs: Date.parse(startedAt), endedMs } : [],
  );
  const all = [...own, ...common, ...problems, ...shardProblems(shards)];
  return {
    problems: [...new Map(all.map((problem) => [problem.message, problem])).values()],
    interruptedBy: [...outside, ...parts.map(({ end }) => end)].find((end) => end?.interruptedBy)?.interruptedBy,
    unfinished: parts.filter(({ end }) => !end).map(({ start }) => describeRun(start)),
  };
}

/** Shards that are all old agree with each other, and only the id of the run that is wanted shows it. */
function findWrongRunIds(parts: readonly FoundPart[], runId: string | undefined): RunProblem[] {
  return parts
    .filter(({ start }) => runId !== undefined && start.runId !== runId)
    .map(({ start, folder }) => ({
      blame: 'spec',
      message: `${describeRun(start)} in ${folder} is from another run: it has ${runIdText(start.runId)}, not "${runId}".`,
    }));
}

function chooseBaseline(contents: JournalContents, given: MergeOptions['baseline']): void {
  try {
    const baseline = typeof given === 'string' ? readBaseline(given) : given;
    // After a run, the run.json that was its baseline is its own, or is gone if the run was killed.
    const own = contents.parts.some(({ start }) => start.startedAt === baseline?.startedAt);
    if (own) contents.baseline ??= baseline && { path: baseline.path };
    else if (baseline?.standings) contents.baseline = baseline;
    else contents.baseline ??= baseline;
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    contents.baseline = undefined;
    contents.problems.push({ blame: 'spec', message: errorMessage(error) });
  }
}

/** Leaves the merged journal in `out`. The journal of a run that is only rebuilt stays as it is. */
function mergeJournals(folders: readonly string[], out: string, extra: MergeOptions): JournalContents {
  const { problems = [], interruptedBy } = extra;
  const contents = new JournalContents();
  const isOut = (folder: string): boolean => existsSync(folder) && realpathSync(folder) === realpathSync(out);
  const path = join(out, journalName);
  const keepJournal =
    folders.length === 1 && folders.every(isOut) && existsSync(path) && !problems.length && !interruptedBy;
  const journal = keepJournal ? undefined : new Journal(`${path}.partial`);
  try {
    for (const folder of folders) for (const entry of contents.read(folder)) journal?.append(entry);
    contents.outside.push({ problems, interruptedBy });
    // A mistyped name must not stay in the journal of a run for ever.
    if (folders.some(isOut)) contents.problems.push(...contents.absent);
    else contents.outside.push({ problems: contents.absent });
    const runId = extra.runId ?? contents.refusedRunId;
    const wrongRuns = findWrongRunIds(contents.parts, runId);
    contents.problems.push(...wrongRuns);
    // The journal keeps the id and not the problem, so that the right id can undo a mistyped one.
    if (wrongRuns.length > 0) journal?.append({ merged: { problems: [] }, runId });
    chooseBaseline(contents, extra.baseline);
    for (const merged of contents.outside) journal?.append({ merged });
    if (contents.baseline) journal?.append({ baseline: contents.baseline });
    journal?.close();
    if (journal) renameSync(journal.path, path);
    return contents;
  } finally {
    journal?.close();
    if (journal) rmSync(journal.path, { force: true });
  }
}

/** Makes one set of outputs in `out` from the journals in `folders`. A run that did not finish makes it aborted. */
export function mergeRuns(folders: readonly string[], out: string, extra: MergeOptions = {}): RunSummary {
  return explainWriteErrors(out, () => {
    const lock = new FolderLock(out);
    try {
      const contents = mergeJournals(folders, out, extra);
      const { parts, baseline } = contents;
      const reports = new Reports(out, mergeStarts(parts, extra.requirementUrl), baseline);
      const scenarios = function* (): Generator<ScenarioResult> {
        for (const scenario of readScenarios(join(out, journalName)))
          yield extra.strict ? skipAsError(scenario) : scenario;
      };
      for (const scenario of scenarios()) {
        reports.add(scenario);
        extra.onScenario?.(scenario);
      }
      lock.check();
      const endedAt = new Date(Math.max(0, ...parts.map(({ endedMs }) => endedMs)));
      return reports.finish(parts, mergeEnds(contents), endedAt, scenarios);
    } catch (error) {
      if (lock.held) clearReports(out);
      throw error;
    } finally {
      lock.release();
    }
  });
}
