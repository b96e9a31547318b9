import { exitCodes, type FailureKind } from '../base/errors';
import type { Counts, RunEnd, RunProblem, RunStart, RunVerdict, ScenarioResult, Shard } from './model';
import { blamedParty, type Ranked, rankRun } from './ranking';

export function noCounts(): Counts {
  return { passed: 0, failed: 0, error: 0, skipped: 0, aborted: 0 };
}

export function countAll(counts: Counts): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

function nothingRan(skipped: number, unchecked: boolean, shard?: Shard): RunProblem {
  if (unchecked && !shard) return { blame: 'spec', message: 'Nothing was checked: no scenario that ran has a check.' };
  if (shard) {
    const why = skipped ? 'all its scenarios were skipped' : 'it has no scenarios';
    const message = `Nothing ran in shard ${shard.index}/${shard.count}: ${why}. "drivespec report" judges the shards together.`;
    return { blame: 'spec', message };
  }
  const message = skipped
    ? 'Nothing ran: every scenario was skipped. Use a rig that has what they need.'
    : 'Nothing ran: no scenario was found. Check the paths, and any filter by tag or name.';
  return { blame: 'spec', message };
}

/** Counts a run's scenarios, and gives the verdict and exit code that every output repeats. */
export class Tally {
  private readonly counts = noCounts();
  private readonly blamed = new Set<FailureKind | undefined>();
  private usedSimulator = false;
  private ranUnchecked = false;

  constructor(private readonly start: Pick<RunStart, 'seed' | 'simulated' | 'startedAt' | 'shard'>) {}

  add(scenario: Pick<ScenarioResult, 'status' | 'blame' | 'drives' | 'skipCode'>): void {
    this.ranUnchecked ||= scenario.skipCode === 'no-check';
    this.counts[scenario.status]++;
    this.blamed.add(blamedParty(scenario));
    this.usedSimulator ||= scenario.drives.some((drive) => drive.simulated);
  }

  summary(end: RunEnd, endedAt = new Date()): RunVerdict {
    const { interruptedBy } = end;
    const unfinished = end.unfinished?.length ? end.unfinished : undefined;
    const { skipped } = this.counts;
    const unexplained = countAll(this.counts) === skipped && !interruptedBy && !unfinished && end.problems.length === 0;
    const problems = unexplained ? [nothingRan(skipped, this.ranUnchecked, this.start.shard)] : end.problems;
    const blamed = [...this.blamed, ...problems.map(({ blame }) => blame)];
    const ranked: Ranked = unfinished
      ? { verdict: 'aborted', exitCode: exitCodes.rig }
      : rankRun(blamed, this.counts.aborted > 0, interruptedBy);
    return {
      ...ranked,
      counts: { ...this.counts },
      simulated: this.start.simulated || this.usedSimulator,
      seed: this.start.seed,
      problems,
      interruptedBy,
      unfinished,
      durationMs: Math.max(0, endedAt.getTime() - Date.parse(this.start.startedAt)),
    };
  }
}
