import { constants } from 'node:os';
import { exitCodes, type FailureKind } from '../base/errors';
import type { Counts, RunEnd, RunProblem, RunStart, RunVerdict, ScenarioResult, Shard, Status, Verdict } from './model';

const worstFirst: readonly FailureKind[] = ['rig', 'spec', 'drive'];

export function noCounts(): Counts {
  return { passed: 0, failed: 0, error: 0, skipped: 0, aborted: 0 };
}

export function countAll(counts: Counts): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** Whether a scenario with this status keeps its run from passing. */
export function isBad(status: Status): boolean {
  return status !== 'passed' && status !== 'skipped';
}

export function blamedParty({ status, blame }: Pick<ScenarioResult, 'status' | 'blame'>): FailureKind | undefined {
  if (blame === 'rig' && isBad(status)) return 'rig';
  if (status === 'error') return 'spec';
  return status === 'failed' ? 'drive' : undefined;
}

function nothingRan(skipped: number, unchecked: boolean, shard?: Shard): RunProblem {
  if (unchecked && !shard) return { blame: 'spec', message: 'Nothing was checked: no scenario that ran has a check.' };
  if (shard) {
    const why = skipped ? 'all its scenarios were skipped' : 'no scenario fell to it';
    const message = `Nothing ran in shard ${shard.index}/${shard.count}: ${why}. "drivespec report" judges the shards together.`;
    return { blame: 'spec', message };
  }
  const message = skipped
    ? 'Nothing ran: every scenario was skipped. Use a rig that has what they need.'
    : 'Nothing ran: no scenario was found. Check the paths, and any filter by tag or name.';
  return { blame: 'spec', message };
}

/** Counts a run's scenarios. This is the one place that decides a verdict and an exit code. */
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
    const [verdict, exitCode] = unfinished
      ? (['aborted', exitCodes.rig] as const)
      : this.judge(problems, interruptedBy);
    return {
      verdict,
      exitCode,
      counts: { ...this.counts },
      simulated: this.start.simulated || this.usedSimulator,
      seed: this.start.seed,
      problems,
      interruptedBy,
      unfinished,
      durationMs: Math.max(0, endedAt.getTime() - Date.parse(this.start.startedAt)),
    };
  }

  private judge(problems: readonly RunProblem[], signal: NodeJS.Signals | undefined): [Verdict, number] {
    const worst = worstFirst.find((kind) => this.blamed.has(kind) || problems.some(({ blame }) => blame === kind));
    if (signal) {
      // Windows has no number for some signals, such as SIGPIPE.
      const number = constants.signals[signal] ?? constants.signals.SIGINT;
      // A rig error may be a motor that did not stop, which matters more than how the run ended.
      return ['aborted', worst === 'rig' ? exitCodes.rig : 128 + number];
    }
    if (worst) return [worst === 'drive' ? 'fail' : 'error', exitCodes[worst]];
    return this.counts.aborted > 0 ? ['aborted', exitCodes.rig] : ['pass', 0];
  }
}
