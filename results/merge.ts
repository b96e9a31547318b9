import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { AllureResults } from './allure-results';
import { Journal, journalName, readJournal, scenariosIn } from './journal';
import type { RunEnd, RunProblem, RunStart, RunSummary } from './model';
import { writeWhole, writingTo } from './output-file';
import { clearReports, writers } from './run-output';
import { Tally } from './verdict';

export interface MergeOptions extends Partial<Pick<RunEnd, 'problems' | 'interruptedBy'>> {
  /** The path of an earlier run.json to compare with. */
  readonly baseline?: string;
}

/** Makes one set of outputs in `out` from the journals in `folders`. A run that did not finish makes it aborted. */
export function mergeRuns(folders: readonly string[], out: string, extra: MergeOptions = {}): RunSummary {
  const problems: RunProblem[] = [...(extra.problems ?? [])];
  const parts: { start: RunStart; end?: RunEnd }[] = [];
  const path = join(out, journalName);
  return writingTo(out, () => {
    mkdirSync(out, { recursive: true });
    const journal = new Journal(`${path}.partial`);
    for (const folder of folders) {
      const source = join(folder, journalName);
      if (!existsSync(source)) problems.push({ blame: 'spec', message: `There are no results in ${folder}.` });
      else
        for (const entry of readJournal(source)) {
          journal.append(entry);
          if ('start' in entry) parts.push({ start: entry.start });
          if ('end' in entry) Object.assign(parts.at(-1) ?? {}, { end: entry.end });
        }
    }
    journal.append({ merged: { problems, interruptedBy: extra.interruptedBy } });
    journal.close();
    renameSync(journal.path, path);
    const starts = parts.map(({ start }) => start);
    const start: RunStart = {
      rig: [...new Set(starts.map(({ rig }) => rig))].join(', '),
      seed: starts[0]?.seed ?? 1,
      simulated: starts.some(({ simulated }) => simulated),
      startedAt: starts.map(({ startedAt }) => startedAt).sort()[0] ?? new Date().toISOString(),
      toolVersion: starts[0]?.toolVersion ?? '',
    };
    clearReports(out);
    const tally = new Tally(start);
    const allure = new AllureResults(join(out, 'allure-results'), start);
    for (const scenario of scenariosIn(path)) {
      tally.add(scenario);
      allure.add(scenario);
    }
    const summary = tally.summary({
      problems: [...parts.flatMap(({ end }) => end?.problems ?? []), ...problems],
      interruptedBy: extra.interruptedBy ?? parts.find(({ end }) => end?.interruptedBy)?.end?.interruptedBy,
      unfinished: parts.filter(({ end }) => !end).map(({ start }) => `The run on ${start.rig}`),
    });
    for (const [name, writer] of Object.entries(writers))
      writeWhole(join(out, name), writer({ start, summary, scenarios: () => scenariosIn(path) }));
    allure.finish(summary);
    return summary;
  });
}
