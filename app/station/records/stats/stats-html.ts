import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { escapeMarkup } from '../../../../core/base/plain-text';
import type { Filter } from '../query/filter';
import type { Characteristic } from './characteristic';
import type { Stats } from './stats';
import { controlChart, histogram } from './stats-charts';
import {
  capabilityTable,
  estimatorNotice,
  indexText,
  paretoTable,
  periodText,
  simulationNotices,
  testsText,
  yieldRows,
} from './stats-text';

const styleSheets = ['../../../../core/reporters/html/report.css', 'stats.css'];
/** The Cpk that is customarily asked of a process. */
const minCpk = 1.33;

const headings = (names: readonly string[]): string => `<tr>${names.map((name) => `<th>${name}</th>`).join('')}</tr>`;
const figures = (cells: readonly string[]): string =>
  cells.map((cell) => `<td class="figure">${escapeMarkup(cell)}</td>`).join('');

function header(stats: Stats, source: string, { variant, station }: Filter): string {
  const facts = Object.entries({
    Records: source,
    Period: periodText(stats),
    Tests: testsText(stats),
    Variant: variant === '' ? 'default' : variant,
    Station: station,
  }).map(([name, value]) => (value ? `<div><dt>${name}</dt><dd>${escapeMarkup(value)}</dd></div>` : ''));
  const notices = simulationNotices(stats).map((notice) => `<p class="simulated">${escapeMarkup(notice)}</p>`);
  const yields = yieldRows(stats).map(
    ([name, figure, basis]) => `<p>${name}<strong>${escapeMarkup(figure)}</strong><small>${basis}</small></p>`,
  );
  return `<header><h1>End-of-line statistics</h1>${notices.join('')}<dl>${facts.join('')}</dl>
<div class="yields">${yields.join('')}</div><p class="facts">Errors and aborted tests count in neither yield.</p></header>\n`;
}

function pareto(stats: Stats): string {
  const [names = [], ...rows] = paretoTable(stats);
  if (rows.length === 0) return '<p>No unit failed.</p>';
  const body = rows.map(([failure = '', ...cells], index) => {
    const length = (100 * (stats.pareto[index]?.count ?? 0)) / (stats.pareto[0]?.count ?? 1);
    return `<tr><td>${escapeMarkup(failure)}</td>${figures(cells)}<td><div class="bar" style="width:${length.toFixed(1)}%"></div></td></tr>`;
  });
  return `<div class="wide"><table class="pareto">${headings([...names, ''])}${body.join('\n')}</table></div>`;
}

function chartSection(characteristic: Characteristic, [title = '', limits]: readonly string[], index: number): string {
  const facts = `Limits: ${limits} · Cpk ${indexText(characteristic.cpk)} · short-term Cpk ${indexText(characteristic.cpkWithin)} · ${periodText(characteristic)}`;
  return `<section id="m${index}"><h3>${escapeMarkup(title)}</h3><p class="facts">${escapeMarkup(facts)}</p>
${characteristic.count > 0 ? histogram(characteristic) + controlChart(characteristic) : '<p>No valid reading.</p>'}</section>\n`;
}

function* capability(stats: Stats): Generator<string> {
  const [names = [], ...rows] = capabilityTable(stats);
  const body = rows.map(([title = '', ...cells], index) => {
    const weak = (stats.measurements[index]?.cpk ?? minCpk) < minCpk;
    const note = [weak && `Cpk under ${minCpk}`, cells.pop()].filter(Boolean).join('; ');
    return `<tr${weak ? ' class="failed"' : ''}><td><a href="#m${index}">${escapeMarkup(title)}</a></td>${figures(cells)}<td>${escapeMarkup(note)}</td></tr>`;
  });
  yield `<h2>Capability</h2><div class="wide"><table>${headings(names)}${body.join('\n')}</table></div>
<p class="facts">${estimatorNotice} The control limits (UCL, LCL) and the short-term Cpk use the mean moving range.</p>
<h2>Histograms and control charts</h2>\n`;
  for (const [index, characteristic] of stats.measurements.entries())
    yield chartSection(characteristic, rows[index] ?? [], index);
}

/** One file that needs no network and no script. */
export function* statsHtml(stats: Stats, source: string, filter: Filter): Generator<string> {
  const style = styleSheets.map((name) => readFileSync(join(__dirname, name), 'utf8')).join('');
  yield `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>End-of-line statistics${stats.simulated ? ' (simulated)' : ''}</title><style>${style}</style></head><body>\n`;
  yield `${header(stats, source, filter)}<main><h2>Failures</h2>${pareto(stats)}\n`;
  if (stats.measurements.length > 0) yield* capability(stats);
  yield '</main></body></html>\n';
}
