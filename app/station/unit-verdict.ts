import { oneLine } from '../../core/base/plain-text';
import type { RunProblem, ScenarioResult } from '../../core/results/model';
import { rankUnit } from '../../core/results/ranking';
import type { UnitEnd } from './record';

export interface UnitVerdict extends Pick<UnitEnd, 'verdict' | 'reason' | 'failure' | 'trace'> {
  /** What `--serial` ends with, unless a signal ended it. */
  readonly exitCode: number;
}

export interface UnitResults {
  /** How many scenarios the plan has. */
  readonly planned: number;
  readonly results: readonly ScenarioResult[];
  readonly problems: readonly RunProblem[];
  readonly haltedBy?: string;
  readonly abortedBy?: string;
}

type Finding = Pick<ScenarioResult, 'status' | 'blame' | 'message'> & Partial<ScenarioResult>;

/** The one place that decides a unit's verdict. PASS needs every scenario to have run and passed. */
export function judgeUnit({ planned, results, problems, haltedBy, abortedBy }: UnitResults): UnitVerdict {
  const findings: Finding[] = [...results, ...problems.map((problem) => ({ ...problem, status: 'error' as const }))];
  // Stryker disable next-line StringLiteral: the blame decides, whatever the status.
  if (haltedBy) findings.push({ status: 'error', blame: 'rig', message: haltedBy });
  if (abortedBy) findings.push({ status: 'aborted', message: abortedBy });
  // Stryker disable next-line StringLiteral: the last rule takes any status but a pass.
  if (results.length < planned) findings.push({ status: 'skipped', message: 'Part of the plan did not run.' });
  const ranked = rankUnit(findings, Boolean(haltedBy));
  if (!ranked) return { verdict: 'pass', exitCode: 0, reason: '', failure: '', trace: [] };
  const { verdict, exitCode, cause } = ranked;
  const { status, name = '', message, measurements, trace = [] } = cause;
  const reason = status === 'skipped' && name ? `"${name}" was skipped, and a skip is no pass. ${message}` : message;
  const failure = measurements?.find(({ pass }) => !pass)?.name ?? name;
  const laterError = verdict === 'fail' && findings.find((finding) => finding.status === 'error');
  const reasons = laterError ? `${reason} Then an error ended the test: ${laterError.message}` : reason;
  return { verdict, exitCode, reason: oneLine(haltedBy ?? reasons), failure, trace };
}
