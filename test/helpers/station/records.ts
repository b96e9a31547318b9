import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { readRecords } from '../../../app/station/records/query/read';
import { computeStats } from '../../../app/station/records/stats/stats';
import { openSource } from '../../../app/station/records/storage/source';
import { openStore } from '../../../app/station/records/storage/store';
import { project } from '../drivespec';

export const newPath = () => join(project(), 'line #1?.db');
export const minute = (count) => new Date(Date.UTC(2026, 2, 1, 8, count)).toISOString();

export const testStart = (serial, more = {}) => ({
  serial,
  variant: '',
  station: 'A',
  operator: 'op',
  startedAt: minute(0),
  plan: 'eol.feature',
  planHash: 'ab'.repeat(32),
  limitsHash: 'cd'.repeat(32),
  toolVersion: '0.1.0',
  simulated: false,
  ...more,
});

export const testEnd = (verdict, { measurements = [], ...more } = {}) => ({
  verdict,
  reason: verdict === 'pass' ? '' : 'it went wrong',
  failure: verdict === 'pass' ? '' : 'current',
  endedAt: minute(1),
  firmware: '1.2',
  scenarios: [
    {
      name: 'No load',
      status: { pass: 'passed', fail: 'failed' }[verdict] ?? verdict,
      message: '',
      startedAt: minute(0),
      durationMs: 1500.4,
      measurements,
    },
  ],
  trace: [],
  ...more,
});

export const current = (value, more = {}) => ({
  name: 'current',
  value,
  unit: 'A',
  low: 8,
  high: 20,
  pass: true,
  ...more,
});

/** A database of tests, a minute apart, each given as `[serial, verdict, more of its start, more of its end]`. */
export async function createDatabase(tests, path = newPath()) {
  const store = await openStore(path);
  for (const [index, [serial, verdict, start, end]] of tests.entries()) {
    const { id } = store.begin(testStart(serial, { startedAt: minute(index), ...start }));
    store.finish(id, testEnd(verdict, { endedAt: minute(index + 1), ...end }));
  }
  store.close();
  return path;
}

export async function openTestStore(path) {
  const store = await openStore(path);
  onTestFinished(() => store.close());
  return store;
}

export async function collect(pieces) {
  const all = [];
  for await (const piece of pieces) all.push(piece);
  return all;
}

async function reading(db, work) {
  const source = await openSource(db);
  return work(source).finally(() => source.close());
}

export const readAllRecords = (db, filter = {}) =>
  reading(db, (source) => collect(readRecords(source, filter, 'whole')));
export const readStats = (db, filter = {}) => reading(db, (source) => computeStats(source, filter));
