import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { RigError } from '../../../../core/base/errors';
import { launch, root } from '../../../../test/helpers/drivespec';
import {
  createDatabase,
  current,
  newPath,
  openTestStore,
  readAllRecords,
  readStats,
  testEnd,
  testStart,
} from '../../../../test/helpers/station/records';
import { migrations } from './schema';
import { openStore } from './store';

function execute(path, sql) {
  const db = new Database(path);
  try {
    db.exec(sql);
  } finally {
    db.close();
  }
  return path;
}
const rows = (path, sql) => new Database(path).prepare(sql).raw().all();
const verdicts = async (path) => (await readAllRecords(path)).map(({ verdict }) => verdict);
const versionOne = () => execute(newPath(), readFileSync(join(root, 'test/fixtures/records-version-1.sql'), 'utf8'));
const storeScript = (body) => `require(${JSON.stringify(join(root, 'dist/app/station/records/storage/store'))})
  .openStore(process.argv[1]).then((store) => { const start = ${JSON.stringify(testStart('killed'))}; ${body} })`;

test('a record is read as it was written, and attempts count up for each serial number', async () => {
  const path = newPath();
  const store = await openTestStore(path);
  const start = testStart("007'; --µ", { variant: '48V', simulated: true });
  const end = testEnd('fail', {
    measurements: [
      current(0.1 + 0.2, { exclusive: true, marginal: true }),
      current(6, { label: 'RUN' }),
      current(null),
    ],
    trace: [{ atMs: 1.5, drive: 'dut', direction: 'sent', data: '02 01', meaning: 'read' }],
  });
  const ticket = store.begin(start);
  store.finish(ticket.id, end);
  expect(await readAllRecords(path)).toEqual([{ ...start, ...end, id: ticket.id, attempt: 1 }]);
  expect([store.begin(testStart('7')).attempt, store.begin(start).attempt]).toEqual([1, 2]);
});

test('the file alone holds a finished record, while its station still runs', async () => {
  const [path, copy] = [newPath(), newPath()];
  const store = await openTestStore(path);
  store.finish(store.begin(testStart('1')).id, testEnd('pass'));
  copyFileSync(path, copy);
  expect(await verdicts(copy)).toEqual(['pass']);
});

test('no row can be changed, deleted or replaced', async () => {
  const path = await createDatabase([['1', 'fail']]);
  for (const [table, column] of Object.entries({
    starts: 'serial',
    ends: 'reason',
    details: 'trace',
    layouts: 'checks',
  })) {
    for (const sql of [
      `UPDATE ${table} SET ${column} = ''`,
      `DELETE FROM ${table}`,
      `REPLACE INTO ${table} SELECT * FROM ${table}`,
    ])
      expect(() => execute(path, sql), sql).toThrow('append-only');
  }
});

test('a test is aborted once its station is killed, and not while that station lives', async () => {
  const path = newPath();
  const other = launch(process.execPath, [
    '-e',
    storeScript('store.begin(start); console.log("begun"); process.stdin.resume()'),
    path,
  ]);
  await other.printed(/begun/);
  const link = newPath();
  symlinkSync(path, link);
  (await openStore(link)).close();
  expect(await verdicts(path)).toEqual(['testing']);
  expect((await readStats(path)).tests.total).toBe(0);

  other.child.kill('SIGKILL');
  await other.ended;
  expect(await readAllRecords(path)).toMatchObject([
    { verdict: 'aborted', reason: expect.stringContaining('cut off') },
  ]);
  expect((await readStats(path)).tests).toMatchObject({ total: 1, aborted: 1 });
  expect(rows(path, 'SELECT verdict FROM tests')).toEqual([[null]]);

  (await openStore(path)).close();
  expect(rows(path, 'SELECT verdict FROM tests')).toEqual([['aborted']]);
  expect(readdirSync(dirname(path)).filter((name) => name.includes('-live-'))).toEqual([]);
});

test('stations that make one file at the same moment share it, and never give an attempt number twice', async () => {
  const path = newPath();
  const script = storeScript(
    `for (let n = 0; n < 20; n++) store.finish(store.begin(start).id, ${JSON.stringify(testEnd('pass'))})`,
  );
  const ends = await Promise.all([1, 2, 3].map(() => launch(process.execPath, ['-e', script, path]).ended));
  expect(ends.map(({ output }) => output)).toEqual(['', '', '']);
  expect(rows(path, "SELECT count(DISTINCT attempt), max(attempt) FROM tests WHERE verdict = 'pass'")).toEqual([
    [60, 60],
  ]);
});

test('a write that fails is a rig error, stores nothing, and does not spoil the next', async () => {
  const path = newPath();
  const store = await openTestStore(path);
  const { id } = store.begin(testStart('1'));
  execute(path, "CREATE TRIGGER jam BEFORE INSERT ON details BEGIN SELECT RAISE(ABORT, 'jammed'); END");
  expect(() => store.finish(id, testEnd('pass'))).toThrow(RigError);
  expect(await verdicts(path)).toEqual(['testing']);
  execute(path, 'DROP TRIGGER jam');
  store.finish(id, testEnd('error'));
  expect(() => store.finish(id, testEnd('pass'))).toThrow('already has a verdict');
  expect(await verdicts(path)).toEqual(['error']);
});

test('a file that is deleted under a station takes no more records', async () => {
  const path = newPath();
  const store = await openTestStore(path);
  const { id } = store.begin(testStart('1'));
  rmSync(path);
  expect(() => store.finish(id, testEnd('pass'))).toThrow(/moved, replaced or deleted/);
});

const sound = async () => readFileSync(await createDatabase([['1', 'pass']]));

test.each([
  ['a text file', (path) => writeFileSync(path, 'name,low,high\n'.repeat(99)), /not a database of drivespec/],
  ['a file of one byte', (path) => writeFileSync(path, 'x'), /not a database of drivespec/],
  ["another program's database", (path) => execute(path, 'CREATE TABLE starts (a)'), /not a database of drivespec/],
  [
    'a newer version',
    (path) => execute(path, 'PRAGMA application_id = 0x44535043; PRAGMA user_version = 99'),
    /newer drivespec/,
  ],
  ['a file cut short', async (path) => writeFileSync(path, (await sound()).subarray(0, 10_000)), /damaged/],
  ['a page overwritten', async (path) => writeFileSync(path, (await sound()).fill(0xff, 4096, 8192)), /damaged/],
])('%s is refused and left as it is', async (_, make, message) => {
  const path = newPath();
  await make(path);
  const before = readFileSync(path);
  await expect(openStore(path)).rejects.toThrow(message);
  await expect(readAllRecords(path)).rejects.toThrow(message);
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('a reader makes no database', async () => {
  const path = newPath();
  await expect(readAllRecords(path)).rejects.toThrow('There is no file');
  expect(existsSync(path)).toBe(false);
});

test('a database of version 1 opens whole, and takes more records', async () => {
  const path = versionOne();
  const before = await readAllRecords(path);
  expect(before.map(({ serial, verdict, attempt, simulated }) => [serial, verdict, attempt, simulated])).toEqual([
    ['0042', 'fail', 1, false],
    ['0042', 'pass', 2, false],
    ['SIM-1', 'error', 1, true],
    ['0043', 'aborted', 1, false],
  ]);
  expect(before[0]).toMatchObject({ variant: '48V', firmware: '1.2', trace: [{ data: '02 01 02 05' }] });
  expect(before[1].scenarios[0].measurements).toEqual([
    current(19.5, { marginal: true, exclusive: true }),
    { name: 'STATUS', value: 6, unit: '', low: 6, high: 6, label: 'RUN', pass: true },
  ]);
  expect(await readStats(path)).toMatchObject({ firstPassYield: 0, finalYield: 1, measurements: [{ mean: 21 }] });
  expect(rows(path, "SELECT value, high, pass FROM measurements WHERE name = 'current'")).toEqual([
    [21, 20, 0],
    [19.5, 20, 1],
  ]);
  expect((await openTestStore(path)).begin(testStart('0042', { startedAt: '2027-01-01T00:00Z' })).attempt).toBe(3);
  expect((await readAllRecords(path)).slice(0, 4)).toEqual(before);
});

test('migrations run once, in order, and all or not at all', async () => {
  const path = versionOne();
  const later = [
    ...migrations,
    "ALTER TABLE starts ADD lot TEXT DEFAULT 'none'",
    'CREATE INDEX by_lot ON starts (lot)',
  ];
  await expect(openStore(path, [...later, 'NONSENSE'])).rejects.toThrow(RigError);
  expect(rows(path, 'PRAGMA user_version')).toEqual([[1]]);
  for (const _ of ['migrates', 'has nothing to do']) (await openStore(path, later)).close();
  expect(rows(path, 'PRAGMA user_version')).toEqual([[later.length]]);
  expect(rows(path, 'SELECT lot, count(*) FROM starts')).toEqual([['none', 4]]);
});
