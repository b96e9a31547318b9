import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { drivespec, feature, launch, project, root, start } from '../../../helpers/drivespec';
import { goodSupply, limits, stored } from '../../../helpers/station/station-bench';

function station(args, steps = goodSupply, files = {}) {
  const cwd = project({ 'plan.feature': feature(steps), 'limits.csv': limits, ...files });
  const startWith = (flags) =>
    start(['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'r.db', ...flags], { cwd });
  return { ...startWith(args), db: join(cwd, 'r.db'), startWith };
}

const answers = (stdout) => stdout.match(/.*\n/g).map((line) => JSON.parse(line));

const rig = { drives: { unit: { protocol: 'stm32-mcp', link: { type: 'simulator', defects: ['ignores-stop'] } } } };
const spin = [...goodSupply, 'When I run the motor at 600 rpm', 'And I wait 1 s'];

test('a halt lasts across restarts, until /recover', async () => {
  const { ended, startWith, db } = station(['--serial', 'A', '--rig', 'rig.yaml'], spin, { 'rig.yaml': rig });
  expect((await ended).code).toBe(3);
  expect(await startWith(['--serial', 'B']).ended).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/MAY STILL BE RUNNING.*is halted/s),
  });
  expect((await startWith(['--serial', '/recover']).ended).code).toBe(2);
  expect((await startWith(['--serial', 'C']).ended).code).toBe(0);
  expect(stored(db).map(({ serial }) => serial)).toEqual(['A', 'C']);
});

test('a halted station tests nothing until /recover, and ends as a rig fault', async () => {
  const { child, ended } = station(['--stdin', '--rig', 'rig.yaml'], spin, { 'rig.yaml': rig });
  child.stdin.end('A\nB\n/recover\nC\n');
  const { code, stdout } = await ended;
  expect(answers(stdout)).toMatchObject([
    { serial: 'A', verdict: 'error', halted: true },
    { serial: 'B', refused: true },
    { command: 'recover', ready: true },
    { serial: 'C', attempt: 1 },
  ]);
  expect(code).toBe(3);
});

test('a signal aborts the unit, which is stored as aborted', async () => {
  const { child, ended, printed, db } = station(['--port', '0'], [...goodSupply, 'And the operator confirms "x"']);
  const [url] = await printed(/http:\S+(?=\n)/);
  const headers = { 'content-type': 'application/json' };
  await fetch(`${url}api/v1/scan`, { method: 'POST', headers, body: '{"serial":"SN1"}' });
  await printed(/supply: 24 V/);
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 143, stdout: expect.stringContaining('ABORTED SN1') });
  expect(stored(db)).toMatchObject([{ verdict: 'aborted', reason: 'Interrupted by SIGTERM.' }]);
});

test('mutate and cucumber-js take limits too', async () => {
  const folder = project({ 'a.feature': feature(goodSupply), 'l.csv': limits.replace('22,26', '23,25') });
  const [file, table] = [join(folder, 'a.feature'), join(folder, 'l.csv')];
  expect((await drivespec(['mutate', file, '--limits', table, '--defect', 'voltage-reads-low'])).code).toBe(0);
  const cucumber = join(root, 'node_modules/@cucumber/cucumber/bin/cucumber.js');
  const env = { ...process.env, DRIVESPEC_LIMITS: table, DRIVESPEC_VARIANT: '48V' };
  expect((await launch(process.execPath, [cucumber, file], { cwd: root, env }).ended).output).toContain('(45 to 51 V)');
});

test('a station tests on while its records server is down, and never prints the password', async () => {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `postgres://line:hunter2@127.0.0.1:${(server.address() as AddressInfo).port}/records`;
  const { child, ended } = station(['--stdin', '--sync', url]);
  child.stdin.end('SN1\n');
  const { code, stdout, output } = await ended;
  expect([code, answers(stdout)]).toMatchObject([0, [{ verdict: 'pass' }]]);
  expect(output).toContain('Records are kept here');
  expect(output).not.toContain('hunter2');
});

test.each([
  [['--serial', 'SN1'], 0, 'PASS SN1 (simulated)'],
  [['--serial', 'SN1', '--variant', '48V'], 1, 'FAIL SN1'],
  [['--serial', 'xSN1', '--pattern', 'SN\\d'], 2, 'does not fit'],
  [['--serial', '/abort'], 2, 'No unit was tested'],
])('station %j ends with %i', async (args, code, said) => {
  expect(await station(args).ended).toMatchObject({ code, output: expect.stringContaining(said) });
});

test('--stdin answers each serial number with a line of JSON, and prints nothing else', async () => {
  const own = `require('@cucumber/cucumber').Before(() => { console.log('chatter'); process.stdout.write('more'); });`;
  const args = ['--stdin', '--pattern', 'SN\\d', '--steps', 'own.cjs'];
  const { child, ended, db } = station(args, goodSupply, { 'own.cjs': own });
  child.stdin.end('\ufeffSN1\r\n\r\n  \nSN22\n\x02SN2\x03\rSN1');
  const { code, stdout, stderr } = await ended;
  expect(answers(stdout)).toMatchObject([
    { serial: 'SN1', verdict: 'pass', attempt: 1 },
    { serial: 'SN22', verdict: 'error', refused: true },
    { serial: 'SN2', verdict: 'pass' },
    { serial: 'SN1', verdict: 'pass', attempt: 2 },
  ]);
  expect([code, stderr.includes('chatter'), stored(db).length]).toEqual([0, true, 3]);
});
