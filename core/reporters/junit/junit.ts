import { escapeMarkup } from '../../base/plain-text';
import { instrumentText } from '../../results/instruments';
import type { Counts, ScenarioResult } from '../../results/model';
import type { FinishedRun } from '../../results/run-summary';
import { countAll, noCounts } from '../../results/verdict';
import {
  attemptFacts,
  badStepText,
  describeCause,
  driveText,
  measurementText,
  type RunIssue,
  runIssues,
  traceLines,
} from '../../results/wording';
import { SoakSampler } from '../common/soak-sampler';

/** Scenarios of one feature file that ran one after another. */
interface Suite {
  readonly name: string;
  readonly uri: string;
  readonly rig: string;
  readonly startedAt: string;
  readonly counts: Counts;
  durationMs: number;
}

type Attributes = Record<string, string | number>;

function attributes(values: Attributes): string {
  const pairs = Object.entries(values).map(([name, value]) => ` ${name}="${escapeMarkup(String(value))}"`);
  return pairs.join('').replaceAll('\n', '&#10;');
}

function seconds(durationMs: number): string {
  return (durationMs / 1000).toFixed(3);
}

function totals(counts: Counts, durationMs: number): Attributes {
  const errors = counts.error + counts.aborted;
  return {
    tests: countAll(counts),
    failures: counts.failed,
    errors,
    skipped: counts.skipped,
    time: seconds(durationMs),
  };
}

function* groupSuites(scenarios: Iterable<ScenarioResult>): Generator<Suite> {
  let suite: Suite | undefined;
  for (const { feature, uri, rig, startedAt, status, durationMs } of scenarios) {
    if (suite?.uri !== uri || suite.rig !== rig) {
      if (suite) yield suite;
      suite = { name: feature || uri, uri, rig, startedAt, counts: noCounts(), durationMs: 0 };
    }
    suite.counts[status]++;
    suite.durationMs += durationMs;
  }
  if (suite) yield suite;
}

function suiteStart(
  { name, rig, startedAt, counts, durationMs }: Omit<Suite, 'uri'>,
  { summary }: FinishedRun,
): string {
  const properties = Object.entries({ rig, seed: summary.seed, simulated: summary.simulated })
    .map(([name, value]) => `<property${attributes({ name, value: String(value) })}/>`)
    .join('');
  // The JUnit schema wants a time with no fraction and no zone.
  const head = attributes({ name, ...totals(counts, durationMs), timestamp: startedAt.slice(0, 19) });
  return `  <testsuite${head}>\n    <properties>${properties}</properties>\n`;
}

function failureParts(scenario: ScenarioResult): { attributeText: string; detail: string } {
  const { message, reproduce } = scenario;
  const detail = [badStepText(scenario), message, reproduce && `Reproduce: ${reproduce}`].filter(Boolean).join('\n');
  return { attributeText: attributes({ message, type: describeCause(scenario) }), detail: escapeMarkup(detail) };
}

function outcome(scenario: ScenarioResult): string {
  const { status, message } = scenario;
  if (status === 'passed') return '';
  if (status === 'skipped') return `      <skipped${attributes({ message })}/>\n`;
  const element = status === 'failed' ? 'failure' : 'error';
  const { attributeText, detail } = failureParts(scenario);
  return `      <${element}${attributeText}>${detail}</${element}>\n`;
}

/** In the elements that Maven Surefire introduced for them. */
function earlierAttempts({ status, earlier = [] }: ScenarioResult, inFull: boolean): string {
  const elements = earlier.map((attempt) => {
    const element = `${status === 'passed' ? 'flaky' : 'rerun'}${attempt.status === 'failed' ? 'Failure' : 'Error'}`;
    const { attributeText, detail } = failureParts(attempt);
    const output = `<system-out>${systemOut(attempt, inFull)}</system-out>`;
    return `      <${element}${attributeText}><stackTrace>${detail}</stackTrace>${output}</${element}>\n`;
  });
  return elements.join('');
}

function systemOut(scenario: ScenarioResult, inFull: boolean): string {
  const { rig, drives, measurements } = scenario;
  const { steps = [], trace = [] } = inFull ? scenario : {};
  const sections = {
    Rig: [[rig, ...attemptFacts(scenario)].join(', ')],
    Drives: drives.map(driveText),
    Instruments: scenario.instruments?.map(instrumentText) ?? [],
    Notes: scenario.notes ?? [],
    Steps: steps.map(({ status, text }) => `${status.padEnd(7)} ${text}`),
    Measurements: measurements.map((each) => `${each.pass ? 'pass' : 'FAIL'} ${measurementText(each)}`),
    'Wire trace': traceLines(trace),
  };
  const filled = Object.entries(sections).filter(([, lines]) => lines.length > 0);
  return escapeMarkup(filled.map(([title, lines]) => `${title}:\n  ${lines.join('\n  ')}\n`).join(''));
}

/** GitLab keeps one case of each class and name, which would let a pass hide a failure with the same name. */
function distinctName(name: string, { feature, line }: ScenarioResult, seen: Map<string, number>): string {
  const countRepeats = (candidate: string): number => {
    const key = `${feature}\n${candidate}`;
    const repeats = seen.get(key) ?? 0;
    seen.set(key, repeats + 1);
    return repeats;
  };
  if (countRepeats(name) === 0) return name;
  const located = `${name} (line ${line})`;
  const repeats = countRepeats(located);
  return repeats === 0 ? located : `${located} #${repeats + 1}`;
}

function issueCase({ cause, message }: RunIssue, index: number): string {
  const name = `The run: ${cause}${index ? ` #${index + 1}` : ''}`;
  const error = `<error${attributes({ message, type: cause })}>${escapeMarkup(message)}</error>`;
  return `    <testcase${attributes({ name, classname: 'drivespec', time: 0 })}>${error}</testcase>\n`;
}

/** junit.xml. What is wrong with the run itself becomes an error case, so that no reader takes a bad run for green. */
export function* junitXml(run: FinishedRun): Generator<string> {
  const { counts, durationMs, simulated } = run.summary;
  const issues = runIssues(run.summary);
  const all = totals({ ...counts, error: counts.error + issues.length }, durationMs);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `<testsuites${attributes({ name: simulated ? 'drivespec (simulated)' : 'drivespec', ...all })}>\n`;
  // A suite's totals come before its cases, so a second reader goes ahead.
  const suites = groupSuites(run.scenarios());
  const sampler = new SoakSampler();
  const severalRigs = (run.summary.findings?.rigs.length ?? 0) > 1;
  const seen = new Map<string, number>();
  let left = 0;
  for (const scenario of run.scenarios()) {
    const suite = left === 0 ? suites.next().value : undefined;
    if (suite) {
      left = countAll(suite.counts);
      yield suiteStart(suite, run);
    }
    const { feature, uri, name, rig } = scenario;
    const inFull = sampler.accepts(scenario);
    const names = {
      name: distinctName(severalRigs ? `${name} [${rig}]` : name, scenario, seen),
      classname: feature || uri,
      file: uri,
    };
    yield `    <testcase${attributes({ ...names, time: seconds(scenario.durationMs) })}>\n${outcome(scenario)}`;
    yield earlierAttempts(scenario, inFull);
    yield `      <system-out>${systemOut(scenario, inFull)}</system-out>\n    </testcase>\n`;
    if (--left === 0) yield '  </testsuite>\n';
  }
  if (issues.length > 0) {
    const counts = { ...noCounts(), error: issues.length };
    yield suiteStart(
      { name: 'drivespec', rig: run.start.rig, startedAt: run.start.startedAt, counts, durationMs: 0 },
      run,
    );
    yield `${issues.map(issueCase).join('')}  </testsuite>\n`;
  }
  yield '</testsuites>\n';
}
