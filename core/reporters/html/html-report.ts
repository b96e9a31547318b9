import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { escapeMarkup } from '../../base/plain-text';
import type { ScenarioResult, Status, Verdict } from '../../results/model';
import { isBad, statuses } from '../../results/ranking';
import type { FinishedRun, RunSummary } from '../../results/run-summary';
import { isFlaky } from '../../results/scenario-stats';
import { countAll } from '../../results/verdict';
import { countText, durationText, marks, runIssues, simulatedNotice, totalsText } from '../../results/wording';
import { utcText } from '../common/findings-text';
import { SoakSampler, samplingRule } from '../common/soak-sampler';
import { findingsHtml } from './html-findings';
import { scenarioHtml } from './html-scenario';

const banners: Record<Verdict, { style: Status; meaning: string }> = {
  pass: { style: 'passed', meaning: 'Every scenario that ran passed.' },
  fail: { style: 'failed', meaning: 'At least one check failed.' },
  error: { style: 'error', meaning: 'The test could not be carried out in full: the spec or the rig is at fault.' },
  aborted: { style: 'aborted', meaning: 'The run was cut short, so these results are incomplete.' },
};

const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

// Laying out thousands of open scenarios would stall the browser.
const maxOpenScenarios = 50;

function asset(name: string): string {
  return readFileSync(join(__dirname, name), 'utf8');
}

function header({ start, summary }: FinishedRun): string {
  const { verdict, simulated, findings, leftOut } = summary;
  const { style, meaning } = banners[verdict];
  const samplingNote = `<p>${leftOut} results are counted but not listed below. Listed are ${samplingRule}. run.json has all.</p>`;
  const facts = {
    Rig: start.rig,
    ...(start.shard && { Shard: `${start.shard.index}/${start.shard.count}` }),
    Started: utcText(start.startedAt),
    Duration: durationText(summary.durationMs),
    Seed: String(summary.seed),
    drivespec: start.toolVersion,
  };
  const factList = Object.entries(facts).map(
    ([name, value]) => `<div><dt>${name}</dt><dd>${escapeMarkup(value)}</dd></div>`,
  );
  const issues = runIssues(summary).map(
    ({ cause, message }) => `<p class="message error"><b>${cause}.</b> ${escapeMarkup(message)}</p>`,
  );
  return `<header><h1>Drive test report</h1>
<div class="banner ${style}"><strong>${marks[style]} <span id="verdict">${verdict.toUpperCase()}</span></strong>
<p><b>${totalsText(summary)}</b><br>${meaning}</p></div>
${simulated ? `<p class="simulated"><b>Simulated.</b> ${simulatedNotice}</p>` : ''}
<dl>${factList.join('')}</dl>${issues.join('')}
${findings ? findingsHtml(findings) : ''}${leftOut ? samplingNote : ''}</header>\n`;
}

function toolbar({ counts }: RunSummary): string {
  if (countAll(counts) === 0) return '';
  const boxes = statuses
    .filter((status) => counts[status] > 0)
    .map(
      (status) =>
        `<label><input type="checkbox" value="${status}" checked> ${countText(status, counts[status])}</label>`,
    );
  return `<nav hidden><input type="search" aria-label="Filter" placeholder="Filter by name, tag, step or message">
${boxes.join('')}<button type="button">Open all</button></nav><p id="filtered" role="status"></p>\n`;
}

function* listed({ scenarios }: FinishedRun, wanted: (scenario: ScenarioResult) => boolean): Generator<ScenarioResult> {
  const sampler = new SoakSampler();
  for (const scenario of scenarios()) if (sampler.accepts(scenario) && wanted(scenario)) yield scenario;
}

const hasSeveralRigs = ({ summary }: FinishedRun): boolean => (summary.findings?.rigs.length ?? 0) > 1;

function* section(run: FinishedRun, title: string, wanted: (scenario: ScenarioResult) => boolean): Generator<string> {
  yield `<section><h2>${title}</h2>\n`;
  let shown = 0;
  for (const scenario of listed(run, wanted))
    yield scenarioHtml(scenario, isBad(scenario.status) && shown++ < maxOpenScenarios, hasSeveralRigs(run));
  yield '</section>\n';
}

function* otherScenarios(run: FinishedRun): Generator<string> {
  let uri: string | undefined;
  for (const scenario of listed(run, (one) => !isBad(one.status) && !isFlaky(one))) {
    if (scenario.uri !== uri) {
      const heading = `<h2>${escapeMarkup(scenario.feature)} <small>${escapeMarkup(scenario.uri)}</small></h2>`;
      yield `${uri === undefined ? '' : '</section>'}<section>${heading}\n`;
      uri = scenario.uri;
    }
    yield scenarioHtml(scenario, false, hasSeveralRigs(run));
  }
  if (uri !== undefined) yield '</section>\n';
}

/** report.html: one file that needs no network, and no script but for its filter. */
export function* htmlReport(run: FinishedRun): Generator<string> {
  const { verdict, simulated, counts, findings } = run.summary;
  yield `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${verdict.toUpperCase()}${simulated ? ' (simulated)' : ''}: drive test report</title>
<style>${asset('report.css')}</style></head><body>\n`;
  yield `${header(run)}${toolbar(run.summary)}<main>`;
  if (statuses.some((status) => isBad(status) && counts[status] > 0))
    yield* section(run, 'Did not pass', ({ status }) => isBad(status));
  if (findings?.flaky) yield* section(run, 'Flaky: passed on a later attempt', isFlaky);
  yield* otherScenarios(run);
  yield `</main><script>${asset('report.browser.js')}</script></body></html>\n`;
}
