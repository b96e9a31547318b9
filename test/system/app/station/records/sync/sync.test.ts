import { once } from 'node:events';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { Client } from 'pg';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../../../../../app/station/records/storage/server';
import { parseServerAddress } from '../../../../../../app/station/records/storage/server-address';
import { openFile } from '../../../../../../app/station/records/storage/source';
import { copyMissing, initialProgress } from '../../../../../../app/station/records/sync/copy';
import { startBackgroundSync, sync } from '../../../../../../app/station/records/sync/sync';
import { drivespec, feature, launch, project, root, start } from '../../../../../helpers/drivespec';
import { password, startPostgres } from '../../../../../helpers/station/postgres';
import {
  createDatabase,
  current,
  minute,
  newPath,
  openTestStore,
  readAllRecords,
  readStats,
  testEnd,
  testStart,
} from '../../../../../helpers/station/records';

let cluster: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  cluster = await startPostgres();
});
beforeEach(() => cluster.start());
afterAll(() => cluster?.remove());

const eventually = (look) => expect.poll(look, { timeout: 60_000, interval: 200 });
const counts =
  'SELECT count(*), count(DISTINCT id), count(trace) FROM drivespec.tests LEFT JOIN drivespec.details USING (seq)';
const many = (count, station) =>
  createDatabase(
    Array.from({ length: count }, (_, n) => [
      `${station}${n}`,
      'pass',
      { station },
      { measurements: [current(10 + n / 70)] },
    ]),
  );

test('the server gives the same records, statistics and exports as the file', async () => {
  const { url, bareUrl, sql } = cluster.newDatabase();
  const db = await createDatabase([
    ['a\0\ud800"\\µ', 'fail', { variant: '48V' }, { reason: '\0', measurements: [current(0.1 + 0.2, { name: '\0' })] }],
    ['b', 'pass', {}, { firmware: undefined, measurements: [current(12, { marginal: true })] }],
    ['c', 'error', { simulated: true }],
  ]);
  await expect(readAllRecords(url)).rejects.toThrow('holds no drivespec records');
  const env = { ...process.env, PGPASSWORD: password };
  const synced = await drivespec(['records', 'sync', '--db', db, '--to', bareUrl, '--json'], { env });
  expect(JSON.parse(synced.output)).toMatchObject({ copied: 3, alreadyThere: 0 });
  for (const filter of [{}, { variant: '48V' }, { since: minute(1), simulated: false }, { serial: 'b' }]) {
    expect(await readAllRecords(url, filter)).toEqual(await readAllRecords(db, filter));
    expect(await readStats(url, filter)).toEqual(await readStats(db, filter));
  }
  const [there, here] = await Promise.all([url, db].map((from) => drivespec(['records', 'export', '--db', from])));
  expect([there.code, there.output]).toEqual([0, here.output]);
  expect(sql("SELECT value, high, pass FROM drivespec.measurements WHERE serial = 'b'")).toBe('12|20|1');
  expect(() => sql("UPDATE drivespec.tests SET verdict = 'pass'")).toThrow('append-only');
  sql('INSERT INTO drivespec.versions VALUES (99)');
  await expect(sync(db, url)).rejects.toThrow('newer drivespec');
});

test('syncs that run at once, from several stations, copy each finished record once', async () => {
  const { url, sql } = cluster.newDatabase();
  const [a, b] = [await many(230, 'A'), await many(30, 'B')];
  const store = await openTestStore(b);
  const retest = store.begin(testStart('A0', { station: 'B', startedAt: minute(999) }));
  store.finish(store.begin(testStart('B30')).id, testEnd('pass'));
  const results = await Promise.all([a, a, b, a, b].map((db) => sync(db, url)));
  expect(results.reduce((sum, { copied }) => sum + copied, 0)).toBe(261);
  store.finish(retest.id, testEnd('fail'));
  expect(await sync(b, url)).toMatchObject({ copied: 1, alreadyThere: 31 });
  expect(sql(counts)).toBe('262|262|262');
  expect(await readStats(url)).toMatchObject({ units: 261, passedFirst: 261, passedFinally: 260 });
});

test.each([
  ['the command is killed', (run) => run.child.kill('SIGKILL'), null],
  ['the server crashes', () => cluster.stop(), 3],
])('when %s in the middle of a sync, the next one completes it', async (_, interrupt, code) => {
  const { url, sql } = cluster.newDatabase();
  await sync(await many(1, 'B'), url);
  const db = await many(210, 'A');
  // An uncommitted row with the last record's id holds the sync in its second batch.
  const blocker = new Client(url).on('error', () => {});
  await blocker.connect();
  const { id } = (await readAllRecords(db)).at(-1);
  await blocker.query(`BEGIN; INSERT INTO drivespec.tests OVERRIDING SYSTEM VALUE
    SELECT (json_populate_record(t, '{"seq": -1, "id": "${id}"}')).* FROM drivespec.tests t`);
  const run = start(['records', 'sync', '--db', db, '--to', url]);
  await eventually(() => sql('SELECT count(*) FROM pg_locks WHERE NOT granted')).toBe('1');
  expect(sql(counts)).toBe('201|201|201');
  interrupt(run);
  expect((await run.ended).code).toBe(code);
  await blocker.end();
  cluster.start();
  await sync(db, url);
  expect(sql(counts)).toBe('211|211|211');
});

test('the background sync outlasts a server that is down, and sends the last record as it stops', async () => {
  const { url, sql } = cluster.newDatabase();
  const db = await many(12, 'A');
  const store = await openTestStore(db);
  const notices = [];
  cluster.stop();
  const background = startBackgroundSync(db, url, (notice) => notices.push(notice));
  onTestFinished(() => background.stop());
  await eventually(() => notices).toEqual([expect.stringMatching(/^(?!.*s3cret).*kept here.*refused/)]);
  store.finish(store.begin(testStart('while down')).id, testEnd('pass'));
  cluster.start();
  await eventually(() => notices.slice(1)).toEqual([undefined]);
  expect(sql(counts)).toBe('13|13|13');
  store.finish(store.begin(testStart('last')).id, testEnd('pass'));
  await background.stop();
  expect(sql(counts)).toBe('14|14|14');
});

test('the background sync refills a server that is restored from a backup, with or without a new record', async () => {
  const { url, sql, backUp } = cluster.newDatabase();
  const db = await many(1, 'A');
  const store = await openTestStore(db);
  const add = (serial) => store.finish(store.begin(testStart(serial)).id, testEnd('pass'));
  await sync(db, url);
  const restore = backUp();
  const background = startBackgroundSync(db, url, () => {});
  onTestFinished(() => background.stop());
  add('B');
  await eventually(() => sql(counts)).toBe('2|2|2');
  restore();
  add('C');
  await eventually(() => sql(counts)).toBe('3|3|3');
  restore();
  await eventually(() => sql(counts)).toBe('3|3|3');
});

test('a restore in the middle of a copy is noticed, although the last record has arrived', async () => {
  const { url, sql, backUp } = cluster.newDatabase();
  await sync(await many(1, 'A'), url);
  const restore = backUp();
  const file = await openFile(await many(6, 'B'));
  const server = await connect(parseServerAddress(url));
  onTestFinished(() => Promise.all([file.close(), server.close()]));
  // In the background, records go five at a time.
  let batches = 0;
  const query = (text, values) => {
    if (text.startsWith('INSERT INTO layouts') && ++batches === 2) restore();
    return server.query(text, values);
  };
  await expect(copyMissing(file, { query }, initialProgress(), 'background')).rejects.toThrow('has lost records');
  expect(sql(counts)).toBe('2|2|2');
});

test('a record that differs on the server is a conflict, and the rest are copied', async () => {
  const { url, sql } = cluster.newDatabase();
  const db = await many(3, 'A');
  await sync(db, url);
  sql(`SET session_replication_role = replica; UPDATE drivespec.tests SET verdict = 'fail' WHERE serial = 'A0';
    UPDATE drivespec.details SET scenarios = '[]' WHERE seq = (SELECT seq FROM drivespec.tests WHERE serial = 'A1')`);
  await createDatabase([['B', 'pass']], db);
  const { code, stdout, stderr } = await drivespec(['records', 'sync', '--db', db, '--to', url, '--json']);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    3,
    { copied: 1, alreadyThere: 1, conflicts: [{ serial: 'A0' }, { serial: 'A1' }] },
  ]);
  expect(stderr).toMatch(/Conflict.*A0.*A1/);
  const notices = [];
  const background = startBackgroundSync(db, url, (notice) => notices.push(notice));
  await eventually(() => notices).toHaveLength(1);
  await background.stop();
  expect(notices[0]).toMatch(/Conflict.*A0/);
  expect(notices).not.toContain(undefined);
  expect(sql("SELECT verdict FROM drivespec.tests WHERE serial = 'A0'")).toBe('fail');
});

test("a name that the server's encoding lacks keeps only its own record back", async () => {
  const { url, sql } = cluster.newDatabase('-E', 'LATIN1', '--locale=C', '-T', 'template0');
  const db = await createDatabase([
    ['A', 'pass', { operator: 'Zoë' }],
    ['B', 'pass', { operator: '李' }],
    ['C', 'pass', {}, { measurements: [current(9, { name: '电流' })] }],
    ['D', 'pass'],
  ]);
  const serials = () => sql("SELECT string_agg(serial, '' ORDER BY serial) FROM drivespec.tests");
  expect(await drivespec(['records', 'sync', '--db', db, '--to', url])).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('Copied 2 records'),
    stderr: expect.stringMatching(/B \(attempt 1\), C \(attempt 1\).*UTF8/),
  });
  expect(serials()).toBe('AD');
  await createDatabase([['E', 'pass']], db);
  const notices = [];
  const background = startBackgroundSync(db, url, (notice) => notices.push(notice));
  onTestFinished(() => background.stop());
  await eventually(() => notices).toEqual([expect.stringMatching(/^(?!.*Conflict).*2 records/)]);
  expect(serials()).toBe('ADE');
});

test.each(['off', 'offered', 'required'])('with TLS %s, each sslmode connects where psql does', async (mode) => {
  const { url } = cluster.newDatabase();
  const db = await many(1, 'A');
  cluster.useTls(mode);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    cluster.useTls('off');
  });
  vi.stubEnv('HOME', project());
  const [own, other] = [cluster.certificate, cluster.otherCertificate].map((path) => `&sslrootcert=${path}`);
  const byName = url.replace('127.0.0.1', 'localhost');
  const cases = [
    [url, ''],
    [url, 'require'],
    [`${url}?sslmode=disable`, 'require'],
    [`${url}?sslmode=requir`, ''],
    [`${byName}?sslmode=verify-full${own}`, ''],
    ...['allow', 'prefer', 'require', 'verify-ca', 'verify-full'].flatMap((sslmode) =>
      ['', own, other].map((root) => [`${url}?sslmode=${sslmode}${root}`, '']),
    ),
  ];
  for (const [address, PGSSLMODE] of cases) {
    vi.stubEnv('PGSSLMODE', PGSSLMODE);
    const connects = await sync(db, address).then(Boolean, () => false);
    expect([address, PGSSLMODE, connects]).toEqual([
      address,
      PGSSLMODE,
      cluster.psqlConnects(address, PGSSLMODE ? { PGSSLMODE } : {}),
    ]);
  }
});

test('a station tests on through a crash of its server, and says when the copying resumes', async () => {
  const { url, sql } = cluster.newDatabase();
  const cwd = project({ 'plan.feature': feature(['Given a drive', 'Then the bus voltage is above 20 V']) });
  const { child, printed, ended } = start(['station', 'plan.feature', '--db', 'r.db', '--stdin', '--sync', url], {
    cwd,
  });
  child.stdin.write('A\n');
  await eventually(() => sql(counts)).toBe('1|1|1');
  cluster.stop();
  child.stdin.write('B\n');
  await printed(/"B","verdict":"pass"/);
  await printed(/Records are kept here/);
  cluster.start();
  await printed(/being copied again/);
  child.stdin.end('C\n');
  expect(await ended).toMatchObject({ code: 0, output: expect.not.stringContaining('s3cret') });
  expect(sql(counts)).toBe('3|3|3');
  expect(await readAllRecords(url, { variant: ' ' })).toHaveLength(3);
});

test('a server that never answers neither keeps the process alive nor holds up a stop for good', async () => {
  const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const [db, url] = [await many(1, 'A'), `postgres://u@127.0.0.1:${silent.address().port}/q`];
  const script = 'require(process.argv[1]).startBackgroundSync(process.argv[2], process.argv[3], console.log)';
  const left = launch(process.execPath, ['-e', script, join(root, 'dist/app/station/records/sync/sync'), db, url]);
  const notices = [];
  await startBackgroundSync(db, url, (notice) => notices.push(notice)).stop();
  expect(notices).toEqual([expect.stringContaining('stopped before')]);
  expect(await left.ended).toMatchObject({ code: 0, output: '' });
});

test('a refusal names its cause and not the password', async () => {
  const { url, bareUrl } = cluster.newDatabase();
  const db = await many(1, 'A');
  await expect(sync(db, `${bareUrl}?password=wrong-s3cret`)).rejects.toThrow(
    /^(?!.*s3cret).*refused the user or the password/,
  );
  await expect(sync(db, `${url}x`)).rejects.toThrow(/^(?!.*s3cret).*no such database/);
  const env = { PATH: process.env.PATH, HOME: dirname(newPath()) };
  expect(await drivespec(['records', 'list', '--db', bareUrl], { env })).toMatchObject({
    code: 3,
    output: expect.stringContaining('PGPASSWORD'),
  });
});
