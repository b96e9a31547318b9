import { oneLine } from '../../../core/base/plain-text';
import { instrumentText, listInstruments } from '../../../core/results/instruments';
import { limitsText, marks, traceLines, valueText } from '../../../core/results/wording';
import { localTime, localZone } from './query/filter';
import type { StoredRecord } from './query/read';
import type { Stats } from './stats/stats';
import {
  capabilityTable,
  estimatorNotice,
  paretoTable,
  periodText,
  simulationNotices,
  type Table,
  testsText,
  yieldRows,
} from './stats/stats-text';

const noRecords = 'No records match.\n';
const rowsPerBatch = 1000;

/** `widths` only grow, so that a table can be printed in parts. */
function formatTable(table: Table, indent = '', widths: number[] = []): string {
  const rows = table.map((row) => row.map(oneLine));
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  const line = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ');
  return rows.map((row) => `${indent}${line(row).trimEnd()}\n`).join('');
}

function verdictText({ verdict, simulated }: StoredRecord): string {
  return `${verdict.toUpperCase()}${simulated ? ' (simulated)' : ''}`;
}

export async function* listText(records: AsyncIterable<StoredRecord>): AsyncGenerator<string> {
  const rows = [[`Started (${localZone()})`, 'Serial', 'Attempt', 'Verdict', 'Variant', 'Station', 'Reason']];
  const widths: number[] = [];
  let any = false;
  for await (const record of records) {
    const { startedAt, serial, attempt, variant, station, reason } = record;
    any = true;
    rows.push([localTime(startedAt), serial, String(attempt), verdictText(record), variant, station, reason]);
    if (rows.length === rowsPerBatch) yield formatTable(rows.splice(0), '', widths);
  }
  yield any ? formatTable(rows, '', widths) : noRecords;
}

export function recordText(record: StoredRecord): string {
  const { serial, attempt, startedAt, endedAt, scenarios, trace } = record;
  const facts = Object.entries({
    Reason: record.reason,
    Started: `${localTime(startedAt)} (${localZone()})`,
    Ended: endedAt && endedAt !== startedAt ? localTime(endedAt) : '',
    Variant: record.variant,
    Station: record.station,
    Operator: record.operator,
    Firmware: record.firmware ?? '',
    Instruments: listInstruments(scenarios).map(instrumentText).join('; '),
    Plan: record.plan,
    'Plan hash': record.planHash,
    'Limits hash': record.limitsHash,
    drivespec: record.toolVersion,
    Record: record.id,
  }).filter(([, value]) => value !== '');
  const scenarioTexts = scenarios.map(({ name, status, message, measurements }) => {
    const rows = measurements.map((one) => [
      `${marks[one.pass ? 'passed' : 'failed']} ${one.name}`,
      valueText(one),
      `limits: ${limitsText(one)}`,
      one.marginal ? 'marginal' : '',
    ]);
    const messageLines = message ? message.split('\n').map((line) => [line]) : [];
    return `  ${marks[status]} ${oneLine(name)}\n${formatTable(rows, '      ')}${formatTable(messageLines, '      ')}`;
  });
  const traffic = traceLines(trace).map((line) => `    ${line}\n`);
  return [
    `${oneLine(serial)}, attempt ${attempt}: ${verdictText(record)}\n${formatTable(facts, '  ')}`,
    scenarioTexts.join(''),
    traffic.length > 0 && `  Trace\n${traffic.join('')}`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function statsText(stats: Stats): string {
  if (stats.tests.total === 0) return noRecords;
  const summary = [
    ['Period', periodText(stats)],
    ['Tests', testsText(stats)],
    ...yieldRows(stats).map(([name, figure, basis]) => [name, `${figure} (${basis})`]),
  ];
  return [
    ...simulationNotices(stats).map((notice) => `${notice}\n`),
    formatTable(summary),
    ...(stats.pareto.length > 0 ? [formatTable(paretoTable(stats))] : []),
    ...(stats.measurements.length > 0 ? [formatTable(capabilityTable(stats)), `${estimatorNotice}\n`] : []),
  ].join('\n');
}
