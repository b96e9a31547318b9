import type { Counts, Run, ScenarioResult } from './model';
import { escaped } from './plain-text';
import { noCounts, totalOf } from './verdict';
import { badStepText, causeOf, driveText, measurementText, type RunIssue, runIssues, traceLines } from './wording';

/** Scenarios of one feature file that ran one after another. */
interface Suite {
  readonly name: string;
  readonly uri: string;
  readonly startedAt: string;
  readonly counts: Counts;
  durationMs: number;
}

type Attributes = Record<string, string | number>;

function attributes(values: Attributes): string {
  const pairs = Object.entries(values).map(([name, value]) => ` ${name}="${escaped(String(value))}"`);
  return pairs.join('').replaceAll('\n', '&#10;');
}

function seconds(durationMs: number): string {
  return (durationMs / 1000).toFixed(3);
}

function totals(counts: Counts, durationMs: number): Attributes {
  const errors = counts.error + counts.aborted;
  return {
    tests: totalOf(counts),
    failures: counts.failed,
    errors,
    skipped: counts.skipped,
    time: seconds(durationMs),
  };
}

function suitesOf(scenarios: Iterable<ScenarioResult>): Suite[] {
  const suites: Suite[] = [];
  for (const { feature, uri, startedAt, status, durationMs } of scenarios) {
    let suite = suites.at(-1);
    if (suite?.uri !== uri) {
      suite = { name: feature || uri, uri, startedAt, counts: noCounts(), durationMs: 0 };
      suites.push(suite);
    }
    suite.counts[status]++;
    suite.durationMs += durationMs;
  }
  return suites;
}

function suiteStart({ name, startedAt, counts, durationMs }: Omit<Suite, 'uri'>, { start, summary }: Run): string {
  const properties = Object.entries({ rig: start.rig, seed: summary.seed, simulated: summary.simulated })
    .map(([name, value]) => `<property${attributes({ name, value: String(value) })}/>`)
    .join('');
  // The JUnit schema wants a time with no fraction and no zone.
  const head = attributes({ name, ...totals(counts, durationMs), timestamp: startedAt.slice(0, 19) });
  return `  <testsuite${head}>\n    <properties>${properties}</properties>\n`;
}

function outcome(scenario: ScenarioResult): string {
  const { status, message } = scenario;
  if (status === 'passed') return '';
  if (status === 'skipped') return `      <skipped${attributes({ message })}/>\n`;
  const element = status === 'failed' ? 'failure' : 'error';
  const detail = escaped([badStepText(scenario), message].filter(Boolean).join('\n'));
  return `      <${element}${attributes({ message, type: causeOf(scenario) })}>${detail}</${element}>\n`;
}

function systemOut({ drives, steps, measurements, trace }: ScenarioResult): string {
  const sections = {
    Drives: drives.map(driveText),
    Steps: steps.map(({ status, text }) => `${status.padEnd(7)} ${text}`),
    Measurements: measurements.map((each) => `${each.pass ? 'pass' : 'FAIL'} ${measurementText(each)}`),
    'Wire trace': traceLines(trace),
  };
  const filled = Object.entries(sections).filter(([, lines]) => lines.length > 0);
  return escaped(filled.map(([title, lines]) => `${title}:\n  ${lines.join('\n  ')}\n`).join(''));
}

/** GitLab keeps one case of each class and name, which would let a pass hide its namesake's failure. */
function distinctName({ feature, name, line }: ScenarioResult, seen: Map<string, number>): string {
  const repeatsOf = (candidate: string): number => {
    const key = `${feature}\n${candidate}`;
    const repeats = seen.get(key) ?? 0;
    seen.set(key, repeats + 1);
    return repeats;
  };
  if (repeatsOf(name) === 0) return name;
  const located = `${name} (line ${line})`;
  const repeats = repeatsOf(located);
  return repeats === 0 ? located : `${located} #${repeats + 1}`;
}

function issueCase({ cause, message }: RunIssue, index: number): string {
  const name = `The run: ${cause}${index ? ` #${index + 1}` : ''}`;
  const error = `<error${attributes({ message, type: cause })}>${escaped(message)}</error>`;
  return `    <testcase${attributes({ name, classname: 'drivespec', time: 0 })}>${error}</testcase>\n`;
}

/** junit.xml. What is wrong with the run itself becomes an error case, so that no reader takes a bad run for green. */
export function* junitXml(run: Run): Generator<string> {
  const { counts, durationMs, simulated } = run.summary;
  const issues = runIssues(run.summary);
  const all = totals({ ...counts, error: counts.error + issues.length }, durationMs);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `<testsuites${attributes({ name: simulated ? 'drivespec (simulated)' : 'drivespec', ...all })}>\n`;
  const suites = suitesOf(run.scenarios()).reverse();
  const seen = new Map<string, number>();
  let left = 0;
  for (const scenario of run.scenarios()) {
    const suite = left === 0 ? suites.pop() : undefined;
    if (suite) {
      left = totalOf(suite.counts);
      yield suiteStart(suite, run);
    }
    const { feature, uri } = scenario;
    const names = { name: distinctName(scenario, seen), classname: feature || uri, file: uri };
    yield `    <testcase${attributes({ ...names, time: seconds(scenario.durationMs) })}>\n${outcome(scenario)}`;
    yield `      <system-out>${systemOut(scenario)}</system-out>\n    </testcase>\n`;
    if (--left === 0) yield '  </testsuite>\n';
  }
  if (issues.length > 0) {
    const counts = { ...noCounts(), error: issues.length };
    yield suiteStart({ name: 'drivespec', startedAt: run.start.startedAt, counts, durationMs: 0 }, run);
    yield `${issues.map(issueCase).join('')}  </testsuite>\n`;
  }
  yield '</testsuites>\n';
}
