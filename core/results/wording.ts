import type { FailureKind } from '../base/errors';
import { oneLine } from '../base/plain-text';
import { describeGaps } from '../measure/gaps';
import { formatNumber } from '../measure/quantity';
import type { Measurement } from '../measure/range';
import type { Counts, DriveUsed, ScenarioResult, Status, TraceLine } from './model';
import { blamedParty, statuses } from './ranking';
import type { RunSummary } from './run-summary';
import { countAll } from './verdict';

/** Each status has its own mark, so that nothing depends on colour. */
export const marks: Readonly<Record<Status, string>> = {
  failed: '✗',
  error: '!',
  aborted: '■',
  passed: '✓',
  skipped: '–',
};

export const blameNames: Readonly<Record<FailureKind, string>> = {
  drive: 'Drive failure',
  rig: 'Rig fault',
  spec: 'Spec error',
};

/** A calculation, say, has no drive to blame. */
export const failedWithNoDrive = 'Failed check';

export const simulatedNotice = 'These results come from a simulator or a replayed capture, not from hardware alone.';

/** What went wrong with a scenario, in a word or two. */
export function describeCause(scenario: ScenarioResult): string {
  const blame = blamedParty(scenario);
  if (blame === 'drive' && scenario.drives.length === 0) return failedWithNoDrive;
  return blame ? blameNames[blame] : 'Aborted';
}

/** Something that keeps a run from passing and belongs to no scenario. */
export interface RunIssue {
  readonly cause: string;
  readonly message: string;
}

export function runIssues({ problems, interruptedBy, unfinished = [] }: RunSummary): RunIssue[] {
  const issues = problems.map(({ blame, message }) => ({ cause: blameNames[blame], message }));
  for (const name of unfinished) {
    const message = `${name} did not finish: it was killed, or is still going. Only the scenarios that had ended are listed.`;
    issues.push({ cause: 'Aborted', message });
  }
  if (!interruptedBy) return issues;
  const message = `The run was interrupted by ${interruptedBy}. Scenarios that had not started are not listed.`;
  return [...issues, { cause: 'Aborted', message }];
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function countText(status: Status, count: number): string {
  return status === 'error' ? plural(count, 'error') : `${count} ${status}`;
}

/** `1 failed, 12 passed` */
export function countsText(counts: Counts): string {
  return statuses.flatMap((status) => (counts[status] ? countText(status, counts[status]) : [])).join(', ');
}

export function durationText(durationMs: number): string {
  if (durationMs < 999.5) return `${Math.round(durationMs)} ms`;
  if (durationMs < 59_950) return `${(durationMs / 1000).toFixed(1)} s`;
  const seconds = Math.round(durationMs / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function quantityText(value: number, unit: string, digits: number): string {
  return `${formatNumber(value, digits)}${unit && unit !== '°' ? ' ' : ''}${unit}`;
}

/** With enough digits that a value just outside a limit does not print as the limit. */
export function valueText({ value, unit, low, high, label }: Measurement): string {
  if (value === null) return 'no valid reading';
  if (label !== undefined) return `${label} = ${value}`;
  const rounded = Number(value.toPrecision(6));
  return quantityText(value, unit, rounded === low || rounded === high ? 13 : 6);
}

export function limitsText({ unit, low, high, exclusive }: Measurement): string {
  const text = (bound: number): string => quantityText(bound, unit, 10);
  if (low === undefined) return high === undefined ? 'none' : `${exclusive ? 'below' : 'max'} ${text(high)}`;
  if (high === undefined) return `${exclusive ? 'above' : 'min'} ${text(low)}`;
  return low === high ? `exactly ${text(low)}` : `${formatNumber(low, 10)} to ${text(high)}`;
}

/** `speed: 1497 rpm (limits: 1470 to 1530 rpm)` */
export function measurementText(measurement: Measurement): string {
  return `${measurement.name}: ${valueText(measurement)} (limits: ${limitsText(measurement)})${measurement.marginal ? ', marginal' : ''}${measurement.gaps ? `, ${describeGaps(measurement.gaps)}` : ''}`;
}

export function driveText({ name, protocol, link, simulated, firmware }: DriveUsed): string {
  const linkSaysSimulated = /simulat/i.test(link);
  const facts = [
    protocol !== name && protocol,
    link,
    firmware && `firmware ${firmware}`,
    simulated && !linkSaysSimulated && 'simulated',
  ];
  return `${name} (${facts.filter(Boolean).join(', ')})`;
}

/** `loop 3`, `attempt 2`, `seed 9`, where they apply. */
export function attemptFacts({ loop, attempts, seed }: ScenarioResult): string[] {
  const facts = [loop && `loop ${loop}`, attempts > 1 && `attempt ${attempts}`, seed !== undefined && `seed ${seed}`];
  return facts.filter((fact) => typeof fact === 'string');
}

/** `12 scenarios: 1 failed, 11 passed; 2 flaky`, with the loops of a soak. */
export function totalsText({ counts, findings }: RunSummary): string {
  const total = countAll(counts);
  const loops = findings?.soak ? ` in ${plural(findings.soak.loops, 'loop')}` : '';
  const flaky = findings?.flaky ? `; ${findings.flaky} flaky` : '';
  return `${plural(total, 'scenario')}${loops}${total ? `: ${countsText(counts)}` : ''}${flaky}`;
}

const arrows: Record<TraceLine['direction'], string> = { sent: '→', received: '←', remark: '·' };
const maxAlignedWidth = 36;

/** Aligned lines of time, drive (if there are several), direction, bytes and meaning, with control characters escaped. */
export function traceLines(trace: readonly TraceLine[]): string[] {
  const widest = (measure: (line: TraceLine) => number): number =>
    trace.reduce((width, line) => Math.max(width, measure(line)), 0);
  const timeWidth = widest(({ atMs }) => atMs).toFixed(3).length;
  const driveWidth = widest(({ drive }) => drive.length);
  const several = trace.some(({ drive }) => drive !== trace[0]?.drive);
  const dataWidth = widest(({ data }) => (data.length > maxAlignedWidth ? 0 : data.length));
  return trace.map(({ atMs, drive, direction, data, meaning }) => {
    const what = direction === 'remark' ? meaning : `${data && `${data.padEnd(dataWidth)}  `}${meaning}`;
    const driveColumn = several ? ` ${drive.padEnd(driveWidth)}` : '';
    return oneLine(`${atMs.toFixed(3).padStart(timeWidth)} ms${driveColumn} ${arrows[direction]} ${what}`);
  });
}

/** The traffic that led up to a failure. */
export function lastTraffic({ trace, teardownFrom = trace.length }: ScenarioResult, count: number): string[] {
  return traceLines(trace.slice(Math.max(0, teardownFrom - count), teardownFrom));
}

/** `features/speed.feature:12: Then the speed is…`, for the step at which a scenario went wrong. */
export function badStepText({ steps, uri }: ScenarioResult): string | undefined {
  const step = steps.find(({ status }) => status !== 'passed' && status !== 'skipped');
  return step && (step.line === undefined ? step.text : `${uri}:${step.line}: ${step.text}`);
}
