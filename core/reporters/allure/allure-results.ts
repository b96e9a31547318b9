import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { escapeControlChars, escapeMarkup, oneLine } from '../../base/plain-text';
import { instrumentText } from '../../results/instruments';
import type { RunStart, ScenarioResult, Status } from '../../results/model';
import { isBad } from '../../results/ranking';
import { parseRequirementTags, requirementUrl } from '../../results/requirements';
import type { RunSummary } from '../../results/run-summary';
import { digest, scenarioId } from '../../results/scenario-stats';
import {
  attemptFacts,
  badStepText,
  blameNames,
  describeCause,
  driveText,
  failedWithNoDrive,
  lastTraffic,
  measurementText,
  type RunIssue,
  runIssues,
  totalsText,
  traceLines,
} from '../../results/wording';
import { baseMediaType, decodeBody, fileExtension, stepAttachments } from '../common/attachment';
import type { HistoryEntry, PastResult } from './allure-history';

const allureStatus: Record<Status, string> = {
  passed: 'passed',
  failed: 'failed',
  error: 'broken',
  aborted: 'broken',
  skipped: 'skipped',
};

// A result's trace starts with its cause, and that sorts it into its category.
const categories = [...Object.values(blameNames), failedWithNoDrive, 'Aborted'].map((name) => ({
  name,
  matchedStatuses: ['failed', 'broken'],
  traceRegex: `(?s)${name}\\b.*`,
}));

const ownFile = /^drivespec-.*-(result\.json|attachment\.\w+)$/;
const unfinishedFile = 'drivespec-unfinished-result.json';
const unfinished: RunIssue = { cause: 'Aborted', message: 'The run did not finish: it was killed, or is still going.' };

function pairs(values: Record<string, string>): { name: string; value: string }[] {
  return Object.entries(values).map(([name, value]) => ({ name, value: oneLine(value) }));
}

/** Allure reads environment.properties as Java properties. */
function propertyValue(text: string): string {
  return text.replace(/[^ -[\]-~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function description(scenario: ScenarioResult): string {
  const { drives, rig, reproduce } = scenario;
  const facts = [
    [`Rig: ${rig}`, ...attemptFacts(scenario)].join(', '),
    ...drives.map((one) => `Drive: ${driveText(one)}`),
    ...(scenario.instruments ?? []).map((one) => `Instrument: ${instrumentText(one)}`),
    ...(scenario.notes ?? []),
  ];
  if (reproduce) facts.push(`Reproduce: ${reproduce}`);
  return `<p>${facts.map(escapeMarkup).join('<br>')}</p>`;
}

function statusDetails(scenario: ScenarioResult): object {
  const { status, attempts } = scenario;
  if (status === 'passed') return { flaky: attempts > 1 };
  const message = escapeControlChars(scenario.message);
  if (!isBad(status)) return { message };
  const trace = [describeCause(scenario), badStepText(scenario), ...lastTraffic(scenario, 10)]
    .filter(Boolean)
    .join('\n');
  return { message, trace: escapeControlChars(trace) };
}

/** Writes Allure's result files. The stock Cucumber adapter is no use here: it calls an undefined step `passed`. */
export class AllureResults {
  private readonly occurrences = new Map<string, number>();
  private readonly entry = {
    retries: 0,
    categories: {} as Record<string, number>,
    results: {} as HistoryEntry['results'],
  };

  /** Clears an earlier run's files. Until `finish`, there is a broken placeholder result, so that a killed run is not green. */
  constructor(
    private readonly folder: string,
    private readonly start: RunStart,
  ) {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(folder)) if (ownFile.test(name)) rmSync(join(folder, name));
    this.write(unfinishedFile, JSON.stringify(this.issueResult(unfinished, this.uniqueId('unfinished'))));
    this.write('categories.json', JSON.stringify(categories));
    this.writeEnvironment({ Simulated: start.simulated });
  }

  add(scenario: ScenarioResult): void {
    const { rig, status, message, durationMs, earlier = [] } = scenario;
    const id = this.uniqueId(JSON.stringify([rig, scenarioId(scenario)]));
    const start = Date.parse(scenario.startedAt);
    // Allure takes the attempt that started last for the result, and two may start in one millisecond.
    for (const [index, attempt] of earlier.entries()) {
      const startMs = Math.min(Date.parse(attempt.startedAt), start - earlier.length + index);
      this.writeAttempt(attempt, id, `${this.makeUuid(id)}-${index + 1}`, startMs);
    }
    this.writeAttempt(scenario, id, this.makeUuid(id), start);
    this.entry.retries += earlier.length;
    const duration = Math.round(durationMs);
    const time = { start, stop: start + duration, duration };
    this.addToHistory(id, allureStatus[status], time, message, isBad(status) ? describeCause(scenario) : undefined);
  }

  /** `saveHistory` is given this run's entry for the history. */
  finish(summary: RunSummary, saveHistory: (entry: Omit<HistoryEntry, 'runs'>) => void): void {
    const { simulated, verdict, durationMs, findings, leftOut } = summary;
    for (const issue of runIssues(summary)) {
      const id = this.uniqueId(JSON.stringify([this.start.rig, issue.cause]));
      this.write(`drivespec-${this.makeUuid(id)}-result.json`, JSON.stringify(this.issueResult(issue, id)));
      const start = Date.parse(this.start.startedAt);
      this.addToHistory(id, 'broken', { start, stop: start, duration: 0 }, issue.message, issue.cause);
    }
    const drives = (findings?.rigs ?? []).map(({ name, drives }) => [
      `Drives of ${name}`,
      drives.map(driveText).join('; '),
    ]);
    this.writeEnvironment({
      Simulated: simulated,
      Verdict: verdict,
      ...(leftOut ? { Soak: `${totalsText(summary)}. ${leftOut} of them are not in this report.` } : {}),
      ...Object.fromEntries(drives.filter(([, text]) => text)),
    });
    saveHistory({ ...this.entry, durationMs });
    rmSync(join(this.folder, unfinishedFile), { force: true });
  }

  private addToHistory(id: string, status: string, time: PastResult['time'], message: string, cause?: string): void {
    const { results, categories } = this.entry;
    results[id] = {
      uid: this.makeUuid(id),
      status,
      statusDetails: escapeControlChars(message.slice(0, 300)) || undefined,
      time,
    };
    if (cause) categories[cause] = (categories[cause] ?? 0) + 1;
  }

  private writeAttempt(scenario: ScenarioResult, id: string, uuid: string, start: number): void {
    const { name, uri, steps, attachments, trace, rig, loop } = scenario;
    let attached = 0;
    const attach = (title: string, type: string, extension: string, content: string | Buffer): object => {
      const source = `drivespec-${uuid}-${attached++}-attachment.${extension}`;
      this.write(source, content);
      return { name: oneLine(title), type, source };
    };
    const writeAttachments = (step?: number): object[] =>
      stepAttachments(attachments, steps.length, step).map((each) =>
        attach(each.name, baseMediaType(each), fileExtension(each), decodeBody(each)),
      );
    let elapsedMs = 0;
    const advance = (durationMs: number): number => {
      elapsedMs += durationMs;
      return start + Math.round(elapsedMs);
    };
    const feature = scenario.feature || uri;
    const simulated = this.start.simulated || scenario.drives.some((drive) => drive.simulated);
    const tags = [...scenario.tags.map((tag) => tag.replace(/^@/, '')), ...(simulated ? ['simulated'] : [])];
    const wire = trace.length ? [attach('Wire trace', 'text/plain', 'txt', traceLines(trace).join('\n'))] : [];
    const result = {
      uuid,
      historyId: id,
      testCaseId: id,
      name: oneLine(name),
      fullName: oneLine(`${uri}:${scenario.line}`),
      status: allureStatus[scenario.status],
      statusDetails: statusDetails(scenario),
      stage: 'finished',
      start,
      stop: start + Math.round(scenario.durationMs),
      descriptionHtml: description(scenario),
      parameters: pairs({ rig, ...(loop && { loop: `loop ${loop}` }) }),
      links: parseRequirementTags(scenario.tags).map((name) => ({
        name: oneLine(name),
        url: requirementUrl(this.start.requirementUrl, name),
        type: 'requirement',
      })),
      labels: [
        ...pairs({ feature, suite: feature, package: feature, host: rig, thread: rig, framework: 'drivespec' }),
        ...tags.flatMap((tag) => pairs({ tag })),
      ],
      steps: [
        ...steps.map(({ text, status, durationMs }, index) => ({
          name: oneLine(text),
          status: allureStatus[status],
          start: advance(0),
          stop: advance(durationMs),
          attachments: writeAttachments(index),
        })),
        // Allure has no place for a measurement, but a step shows at a glance whether it passed.
        ...scenario.measurements.map((each) => ({
          name: oneLine(`Measured ${measurementText(each)}`),
          status: each.pass ? 'passed' : 'failed',
          start: advance(0),
          stop: advance(0),
        })),
      ],
      attachments: [...writeAttachments(), ...wire],
    };
    this.write(`drivespec-${uuid}-result.json`, JSON.stringify(result));
  }

  /** Allure treats results with one id as retries and shows only the last, so a repeat gets an id of its own. */
  private uniqueId(key: string): string {
    const id = digest(key);
    const earlier = this.occurrences.get(id) ?? 0;
    this.occurrences.set(id, earlier + 1);
    return earlier === 0 ? id : digest(`${id} ${earlier}`);
  }

  private makeUuid(id: string): string {
    return `${id}-${Date.parse(this.start.startedAt).toString(36)}`;
  }

  private issueResult({ cause, message }: RunIssue, id: string): object {
    const start = Date.parse(this.start.startedAt);
    return {
      uuid: this.makeUuid(id),
      historyId: id,
      testCaseId: id,
      name: `The run: ${cause}`,
      status: 'broken',
      statusDetails: { message: escapeControlChars(message), trace: cause },
      stage: 'finished',
      start,
      stop: start,
      labels: pairs({ feature: 'The run', suite: 'The run', host: this.start.rig, framework: 'drivespec' }),
    };
  }

  private writeEnvironment(known: Record<string, string | boolean>): void {
    const { rig, seed, toolVersion } = this.start;
    const values = Object.entries({ ...known, Rig: rig, Seed: seed, drivespec: toolVersion });
    this.write(
      'environment.properties',
      values
        .map(([name, value]) => `${propertyValue(name).replace(/[ :=]/g, '\\$&')}=${propertyValue(`${value}`)}\n`)
        .join(''),
    );
  }

  private write(name: string, content: string | Buffer): void {
    writeFileSync(join(this.folder, name), content);
  }
}
