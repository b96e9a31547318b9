import { join } from 'node:path';
import { escapeControlChars, oneLine } from '../../base/plain-text';
import type { Findings } from '../../results/findings';
import type { ScenarioResult, Status, Verdict } from '../../results/model';
import { isBad, worstStatus } from '../../results/ranking';
import type { RunSummary } from '../../results/run-summary';
import type { ScenarioLocation } from '../../results/scenario-stats';
import {
  attemptFacts,
  badStepText,
  countsText,
  describeCause,
  driveText,
  durationText,
  lastTraffic,
  marks,
  runIssues,
  totalsText,
} from '../../results/wording';
import { baselineText, changeLists, rigOutcome } from '../common/findings-text';
import type { Paint } from './screen';

const verdictStyles: Record<Verdict, Status> = { pass: 'passed', fail: 'failed', error: 'error', aborted: 'aborted' };
const wireLinesShown = 6;
const itemsShown = 20;

const indent = (text: string, depth: number): string => text.replace(/^(?=.)/gm, ' '.repeat(depth));

export function failureLines(result: ScenarioResult, paint: Paint): string[] {
  const { status, name, uri, line, message } = result;
  const step = badStepText(result);
  // A message may start with the location that the step's line has just given.
  const [location = ''] = /^.+?:\d+: /.exec(step ?? '') ?? [];
  const reason = message.startsWith(location) ? message.slice(location.length) : message;
  const title = paint(status, `${marks[status]} ${describeCause(result)}: ${oneLine(name)}`);
  const facts = [`${uri}:${line}`, ...attemptFacts({ ...result, seed: undefined })];
  const wire = result.blame === 'spec' ? [] : lastTraffic(result, wireLinesShown);
  return [
    `${title}  ${paint('quiet', oneLine(facts.join(', ')))}`,
    ...(step ? [`  ${oneLine(step)}`] : []),
    paint('bold', indent(escapeControlChars(reason), 4)),
    ...(wire.length ? [paint('quiet', `  Last on the wire:\n${indent(wire.join('\n'), 4)}`)] : []),
    ...(result.reproduce ? [`  Reproduce: ${oneLine(result.reproduce)}`] : []),
  ];
}

export function flakyLines(
  { name, uri, line, attempts, earlier: [first] = [] }: ScenarioResult,
  paint: Paint,
): string[] {
  return [
    paint('error', oneLine(`Flaky: ${name} (${uri}:${line}) passed on attempt ${attempts}`)),
    ...(first ? [indent(escapeControlChars(`Attempt 1: ${first.message}`), 2)] : []),
    ...(first?.reproduce ? [`  Reproduce: ${oneLine(first.reproduce)}`] : []),
  ];
}

function list(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const more = items.length > itemsShown ? [`and ${items.length - itemsShown} more: see report.html`] : [];
  return ['', title, ...[...items.slice(0, itemsShown), ...more].map((item) => `  ${oneLine(item)}`)];
}

function findingsLines({ rigs, soak, requirements, changes }: Findings, paint: Paint): string[] {
  const about = ({ name, uri, line, rig }: ScenarioLocation, detail: string): string =>
    `${name} (${uri}:${line}${rigs.length > 1 ? ` on ${rig}` : ''}): ${detail}`;
  const rigLines = rigs.map((rig) => {
    const { style, text } = rigOutcome(rig);
    return [`${marks[style]} ${rig.name}: ${text}`, ...rig.drives.map(driveText)].join('  ');
  });
  const failedInSoak = (soak?.stats ?? [])
    .filter(({ counts }) => isBad(worstStatus(counts)))
    .map((stats) => about(stats, countsText(stats.counts)));
  const notPassed = requirements
    .filter(({ verdict }) => verdict !== 'pass')
    .map(({ id, verdict, counts }) => `${id}: ${verdict} (${countsText(counts)})`);
  return [
    ...list('Rigs:', rigs.length > 1 ? rigLines : []),
    ...list('Did not pass in one loop or more:', failedInSoak),
    ...list(`Requirements not passed, of ${requirements.length}:`, notPassed),
    ...(changes ? ['', oneLine(baselineText(changes))] : []),
    ...(changes ? changeLists(changes) : []).flatMap(({ title, style, items }) =>
      list(
        paint(style, `${title}:`),
        items.map(({ place, detail }) => about(place, detail)),
      ),
    ),
  ];
}

export function summaryLines(summary: RunSummary, folder: string, paint: Paint): string[] {
  const { verdict, simulated, seed, durationMs, findings } = summary;
  const word = paint('bold', paint(verdictStyles[verdict], verdict.toUpperCase()));
  return [
    ...(findings ? findingsLines(findings, paint) : []),
    ...runIssues(summary).flatMap(({ cause, message }) => [
      '',
      `${paint('error', `${cause}:`)} ${escapeControlChars(message)}`,
    ]),
    '',
    `${totalsText(summary)} (${durationText(durationMs)})`,
    simulated ? `${word} (simulated, seed ${seed})` : word,
    `Reports: ${oneLine(join(folder, 'report.html'))}, with run.json, junit.xml and allure-results beside it`,
  ];
}
