// Every ranking of outcomes. They differ because they answer different questions.
import { constants } from 'node:os';
import { exitCodes, type FailureKind } from '../base/errors';
import type { Counts, ScenarioResult, Status, Verdict } from './model';

type Outcome = Pick<ScenarioResult, 'status' | 'blame'>;

/** Whether a scenario with this status keeps its run from passing. */
export const isBad = (status: Status): boolean => status !== 'passed' && status !== 'skipped';

export const isFailure = (status?: Status): boolean => status === 'failed' || status === 'error';

export function blamedParty({ status, blame }: Outcome): FailureKind | undefined {
  if (blame === 'rig' && isBad(status)) return 'rig';
  if (status === 'error') return 'spec';
  return status === 'failed' ? 'drive' : undefined;
}

/** Windows has no number for some signals, such as SIGPIPE. */
export const signalExitCode = (signal: NodeJS.Signals): number =>
  128 + (constants.signals[signal] ?? constants.signals.SIGINT);

/** Within one scenario. An error outranks a failure, which it puts in doubt, and a rig error may be a running motor. */
export function outranks(outcome: Outcome, other: Outcome): boolean {
  // A pass is not listed, and so ranks below all of these.
  const leastFirst = ['skipped', 'aborted', 'failed', 'error', 'rig'];
  const rank = ({ status, blame }: Outcome): number => leastFirst.indexOf(blame === 'rig' ? blame : status);
  return rank(outcome) > rank(other);
}

/** Among the results of a feature, a rig or a requirement, the worst first. Each failure is a fact about the drive. */
export const statuses: readonly Status[] = ['failed', 'error', 'aborted', 'passed', 'skipped'];

export const worstStatus = (counts: Readonly<Counts>): Status =>
  statuses.find((status) => counts[status] > 0) ?? 'skipped';

/** `incomplete`: nothing failed, but not all of it was run. `untested`: none of it was. */
export type RequirementVerdict = 'pass' | 'fail' | 'error' | 'incomplete' | 'untested';

/** A run that is not `complete` may lack some of a requirement's scenarios, so it passes none. */
export function rankRequirement(counts: Readonly<Counts>, complete: boolean): RequirementVerdict {
  const verdicts: Record<Status, RequirementVerdict> = {
    failed: 'fail',
    error: 'error',
    aborted: 'incomplete',
    passed: complete && counts.skipped === 0 ? 'pass' : 'incomplete',
    skipped: 'untested',
  };
  return verdicts[worstStatus(counts)];
}

export interface Ranked {
  readonly verdict: Verdict;
  readonly exitCode: number;
}

/** A whole run. A broken rig outranks all else, even a signal, because a motor may not have stopped. */
export function rankRun(blamed: readonly unknown[], hasAborted: boolean, signal?: NodeJS.Signals): Ranked {
  const worst = (['rig', 'spec', 'drive'] as const).find((party) => blamed.includes(party));
  if (signal) return { verdict: 'aborted', exitCode: worst === 'rig' ? exitCodes.rig : signalExitCode(signal) };
  if (worst) return { verdict: worst === 'drive' ? 'fail' : 'error', exitCode: exitCodes[worst] };
  return hasAborted ? { verdict: 'aborted', exitCode: exitCodes.rig } : { verdict: 'pass', exitCode: 0 };
}

/** The first that applies decides. An error or an abort ends the test, so a failure came before it, and still counts. */
const unitRules: readonly (readonly [applies: (outcome: Outcome) => boolean, Verdict, exitCode: number])[] = [
  [({ status }) => status === 'failed', 'fail', exitCodes.drive],
  [({ blame }) => blame === 'rig', 'error', exitCodes.rig],
  [({ status }) => status === 'error', 'error', exitCodes.spec],
  [({ status }) => status === 'aborted', 'aborted', 130],
  [({ status }) => status !== 'passed', 'error', exitCodes.spec],
];

/** A unit at a station, with the outcome that decides. Undefined if all have passed. */
export function rankUnit<Cause extends Outcome>(
  outcomes: readonly Cause[],
  halted: boolean,
): (Ranked & { readonly cause: Cause }) | undefined {
  for (const [applies, verdict, exitCode] of unitRules) {
    const cause = outcomes.find(applies);
    // FAIL invites the operator to take the unit out, so it is not shown while the motor may be running.
    if (cause && !(halted && verdict === 'fail')) return { verdict, exitCode, cause };
  }
  return undefined;
}
