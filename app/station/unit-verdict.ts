import { exitCodes } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { RunProblem, ScenarioResult, Verdict } from '../../core/results/model';
import type { UnitEnd } from './record';

export interface Judgement extends Pick<UnitEnd, 'verdict' | 'reason' | 'failure' | 'trace'> {
  /** What `--serial` ends with, unless a signal ended it. */
  readonly exitCode: number;
}

export interface Evidence {
  /** How many scenarios the plan has. */
  readonly planned: number;
  readonly results: readonly ScenarioResult[];
  readonly problems: readonly RunProblem[];
  readonly haltedBy?: string;
  readonly abortedBy?: string;
}

type Finding = Pick<ScenarioResult, 'status' | 'blame' | 'message'> & Partial<ScenarioResult>;

/** The first that applies decides. An error or an abort ends the test, so a failure came before it, and still counts. */
const rules: readonly (readonly [applies: (finding: Finding) => boolean, Verdict, exitCode: number])[] = [
  [({ status }) => status === 'failed', 'fail', exitCodes.drive],
  [({ blame }) => blame === 'rig', 'error', exitCodes.rig],
  [({ status }) => status === 'error', 'error', exitCodes.spec],
  [({ status }) => status === 'aborted', 'aborted', 130],
  [({ status }) => status !== 'passed', 'error', exitCodes.spec],
];

/** The one place that decides a unit's verdict. PASS needs every scenario to have run and passed. */
export function judgeUnit({ planned, results, problems, haltedBy, abortedBy }: Evidence): Judgement {
  const findings: Finding[] = [...results, ...problems.map((problem) => ({ ...problem, status: 'error' as const }))];
  // Stryker disable next-line StringLiteral: the blame decides, whatever the status.
  if (haltedBy) findings.push({ status: 'error', blame: 'rig', message: haltedBy });
  if (abortedBy) findings.push({ status: 'aborted', message: abortedBy });
  // Stryker disable next-line StringLiteral: the last rule takes any status but a pass.
  if (results.length < planned) findings.push({ status: 'skipped', message: 'Part of the plan did not run.' });
  // FAIL invites the operator to take the unit out, so it is not shown while the motor may be running.
  for (const [applies, verdict, exitCode] of rules.filter(([, verdict]) => !(haltedBy && verdict === 'fail'))) {
    const found = findings.find(applies);
    if (!found) continue;
    const { status, name = '', message, measurements, trace = [] } = found;
    const reason = status === 'skipped' && name ? `"${name}" was skipped, and a skip is no pass. ${message}` : message;
    const failure = measurements?.find(({ pass }) => !pass)?.name ?? name;
    const laterError = verdict === 'fail' && findings.find((finding) => finding.status === 'error');
    const reasons = laterError ? `${reason} Then an error ended the test: ${laterError.message}` : reason;
    return { verdict, exitCode, reason: oneLine(haltedBy ?? reasons), failure, trace };
  }
  return { verdict: 'pass', exitCode: 0, reason: '', failure: '', trace: [] };
}
