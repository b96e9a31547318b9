// What users have from the first release. test/integration/compatibility.test.ts opens its reports and SQLite file.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import verdicts from '../fixtures/a2a4804/verdicts.json';
import { drivespec, launch, readReports, runFeature, startSim } from '../helpers/drivespec';
import { ptyPair } from '../helpers/pty';
import { copyOfRelease, releaseFolder } from '../helpers/release';
import { startPostgres } from '../helpers/station/postgres';

// The scenario takes a torque ramp to start from the last current reference. Real firmware starts it from the speed
// loop's last output, and the release's simulator of that firmware was wrong not to.
const torqueRamp = { 'features/stm32-mcp/currents.feature:46': 'failed' };

/** The verdicts that the release got wrong, by the run that they are in. */
const corrections = { 'stm32-sensorless': torqueRamp, 'stm32-encoder': torqueRamp };

test.each(Object.entries(verdicts))('the released specs keep their verdicts: %s', async (name, released) => {
  const cwd = copyOfRelease('.');
  const { code, output } = await drivespec(['run', ...released.args.split(' ')], { cwd });
  const { scenarios } = readReports(join(cwd, 'reports')).run;
  const before = Object.entries(released.files).flatMap(([uri, statuses]) =>
    Object.entries(statuses).flatMap(([status, lines]) => lines.map((line) => [`${uri}:${line}`, status])),
  );
  const now = scenarios.map(({ uri, line, status }) => [`${uri}:${line}`, status]);
  expect(Object.fromEntries(now)).toEqual({ ...Object.fromEntries(before), ...corrections[name] });
  expect(code, output).toBe(released.exitCode);
});

// The release passed this scenario on a speed of 0, which sensorless firmware reports even while its shaft coasts.
test('a released check that the motor stops is now skipped on a sensorless drive with no tachometer', async () => {
  const { port } = await startSim('stm32-mcp', '--tcp', '0', '--firmware', 'mcsdk-5.4');
  // The latency allows for a busy machine.
  const link = { type: 'tcp', port, latency: '500 ms' };
  const { scenarios } = await runFeature('', {
    paths: [join(releaseFolder, 'features/any-drive/motion.feature:24')],
    rig: { drives: { board: { protocol: 'stm32-mcp', link, limits: { speed: '3000 rpm' } } } },
  });
  expect(scenarios).toMatchObject([{ status: 'skipped', message: expect.stringContaining('tachometer') }]);
});

test('the released Modbus driver passes its spec, with its own steps and rig file', async () => {
  const cwd = copyOfRelease('examples/modbus');
  const { a, b } = await ptyPair();
  const rig = join(cwd, 'rig.yaml');
  writeFileSync(rig, readFileSync(rig, 'utf8').replace('/tmp/inverter', `${a}, latency: 2 s`));
  const device = launch('/usr/bin/python3', ['device.py', b], { cwd });
  await device.printed(/^ready/m);
  const { code, output } = await drivespec(['run', 'inverter.feature', '--rig', rig, '--steps', 'steps.ts'], { cwd });
  expect([code, readReports(join(cwd, 'reports')).run.counts.passed], output).toEqual([0, 2]);
  // The motor is stopped, and then the ramp time is put back.
  await device.printed(/write 2 = 400\n.*stopped\n.*write 2 = 1000\n/s);
});

test('a released server knows its records again, takes the one that it lacks, and gives them all back', async () => {
  const cwd = copyOfRelease('stored/station');
  const cluster = await startPostgres();
  onTestFinished(cluster.remove);
  const { url, load } = cluster.newDatabase();
  load(readFileSync(join(cwd, 'postgres.sql')));
  const records = async (...args) => JSON.parse((await drivespec(['records', ...args, '--json'], { cwd })).stdout);
  const released = (name) => JSON.parse(readFileSync(join(cwd, name), 'utf8'));

  // A reader does not migrate, so this reads the schema as it was released.
  expect(await records('show', 'SN2', '--db', url)).toMatchObject(released('show.json'));
  const synced = await records('sync', '--db', 'records.db', '--to', url);
  expect(synced).toMatchObject({ copied: 1, alreadyThere: 6, conflicts: [], rejected: [] });
  expect(await records('list', '--db', url)).toMatchObject(released('list.json'));
  expect(await records('stats', '--db', url)).toMatchObject(released('stats.json'));
});
