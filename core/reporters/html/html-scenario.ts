import { escapeMarkup } from '../../base/plain-text';
import { describeGaps } from '../../measure/gaps';
import type { Measurement } from '../../measure/range';
import { instrumentText } from '../../results/instruments';
import type { Attachment, ScenarioResult, Status } from '../../results/model';
import { isBad } from '../../results/ranking';
import {
  attemptFacts,
  describeCause,
  driveText,
  durationText,
  lastTraffic,
  limitsText,
  marks,
  plural,
  traceLines,
  valueText,
} from '../../results/wording';
import { baseMediaType, decodeBody, fileExtension, stepAttachments } from '../common/attachment';

const maxInlineTextBytes = 2000;

function measurementTable(measurements: readonly Measurement[]): string {
  if (measurements.length === 0) return '';
  const rows = measurements.map((each) => {
    const cells = [
      each.name,
      valueText(each),
      limitsText(each),
      [each.pass ? '✓ pass' : '✗ FAIL', each.marginal && 'marginal', each.gaps && describeGaps(each.gaps, Infinity)]
        .filter(Boolean)
        .join(', '),
    ];
    return `<tr${each.pass ? '' : ' class="failed"'}><td>${cells.map(escapeMarkup).join('</td><td>')}</td></tr>`;
  });
  return `<table><tr><th>Measurement</th><th>Value</th><th>Limits</th><th>Result</th></tr>${rows.join('')}</table>`;
}

function attachmentHtml(attachment: Attachment): string {
  const name = escapeMarkup(attachment.name);
  const type = baseMediaType(attachment);
  const bytes = decodeBody(attachment);
  if (type === 'text/plain' && bytes.length <= maxInlineTextBytes) {
    return `<figure><figcaption>${name}</figcaption><pre>${escapeMarkup(bytes.toString())}</pre></figure>`;
  }
  const data = `;base64,${bytes.toString('base64')}`;
  // In an <img>, an SVG can run no script and fetch nothing.
  if (type.startsWith('image/')) return `<figure><img alt="${name}" src="data:${type}${data}"></figure>`;
  const extension = `.${fileExtension(attachment)}`;
  const file = /\.[a-z]\w{0,4}$/i.test(name) ? name : name + extension;
  return `<a class="download" download="${file}" href="data:application/octet-stream${data}">${file}</a>`;
}

function mark(status: Status): string {
  return `<span class="mark" title="${status}">${marks[status]}</span>`;
}

function stepList({ steps, attachments }: ScenarioResult): string {
  const items = steps.map(({ text, status, line }, index) => {
    const where = isBad(status) && line !== undefined ? ` <small>line ${line}</small>` : '';
    const attached = stepAttachments(attachments, steps.length, index).map(attachmentHtml).join('');
    return `<li class="${status}">${mark(status)}${escapeMarkup(text)}${where}${attached}</li>`;
  });
  return `<ol>${items.join('')}</ol>${stepAttachments(attachments, steps.length).map(attachmentHtml).join('')}`;
}

function traceHtml(scenario: ScenarioResult): string {
  const { trace, status } = scenario;
  if (trace.length === 0) return '';
  const block = (lines: string[]): string => `<pre>${escapeMarkup(lines.join('\n'))}</pre>`;
  const last = isBad(status) ? lastTraffic(scenario, 8) : [];
  const before = last.length > 0 ? `<h4>Last on the wire</h4>${block(last)}` : '';
  const title = `Wire trace <small>${plural(trace.length, 'line')}; → to the drive, ← from it</small>`;
  return `${before}<details class="trace"><summary>${title}</summary>${block(traceLines(trace))}</details>`;
}

function facts(scenario: ScenarioResult): string {
  const { uri, line, rig, drives, instruments = [], tags } = scenario;
  const used = [
    ...drives.map((drive) => `Drive: ${driveText(drive)}`),
    ...instruments.map((one) => `Instrument: ${instrumentText(one)}`),
  ];
  const items = [`${uri}:${line}`, `Rig: ${rig}`, ...used, ...attemptFacts(scenario), ...tags];
  return `<p class="facts">${items.map(escapeMarkup).join(' · ')}</p>`;
}

/** What is shown beside the name while the scenario is collapsed. */
function summaryFacts(scenario: ScenarioResult): string {
  const { status, attempts, measurements, durationMs } = scenario;
  if (isBad(status)) return `${describeCause(scenario)} · ${scenario.feature}`;
  if (status === 'skipped') return 'skipped';
  const measured = measurements.length > 0 && plural(measurements.length, 'measurement');
  const unwatched = measurements.some(({ gaps }) => gaps) && 'partly not watched';
  return [
    attempts > 1 && `flaky: passed on attempt ${attempts}`,
    measured,
    unwatched,
    scenario.notes && 'has a note',
    durationText(durationMs),
  ]
    .filter(Boolean)
    .join(' · ');
}

function attemptHtml(scenario: ScenarioResult): string {
  const { message, reproduce, measurements } = scenario;
  return [
    message && `<p class="message">${escapeMarkup(message)}</p>`,
    ...(scenario.notes ?? []).map((note) => `<p class="message">${escapeMarkup(note)}</p>`),
    reproduce && `<p class="reproduce">Reproduce: <code>${escapeMarkup(reproduce)}</code></p>`,
    stepList(scenario),
    measurementTable(measurements),
    traceHtml(scenario),
    facts(scenario),
  ].join('');
}

function earlierHtml(attempt: ScenarioResult): string {
  const title = `${mark(attempt.status)}Attempt ${attempt.attempts} <small>${escapeMarkup(describeCause(attempt))}</small>`;
  return `<details class="attempt ${attempt.status}"><summary>${title}</summary>${attemptHtml(attempt)}</details>`;
}

export function scenarioHtml(scenario: ScenarioResult, open: boolean, showRig = false): string {
  const { status, name, rig, loop, earlier = [] } = scenario;
  const beside = [summaryFacts(scenario), loop && `loop ${loop}`, showRig && rig].filter(Boolean).join(' · ');
  return [
    `<details class="scenario ${status}" data-status="${status}"${open ? ' open' : ''}>`,
    `<summary>${mark(status)}<b>${escapeMarkup(name)}</b> <small>${escapeMarkup(beside)}</small></summary><div>`,
    attemptHtml(scenario),
    ...earlier.map(earlierHtml),
    '</div></details>\n',
  ].join('');
}
