import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { activeDrives, hostDrive, until } from '../../../helpers/drives/hosted-drives';
import { drivespec, feature, launch, main, project, readReports, start } from '../../../helpers/drivespec';

const quick = ['Given a drive', 'Then the drive reports no fault'];
const turn = ['Given a drive', 'When I run the motor at 200 rpm'];
const gated = [...turn, 'And the gate opens'];

const steps = `
const { existsSync } = require('node:fs');
const { When } = require(${JSON.stringify(require.resolve('@cucumber/cucumber'))});
When('the gate opens', { timeout: 100000 }, async () => {
  while (!existsSync('gate')) await new Promise((resolve) => setTimeout(resolve, 50));
});
When('a step says so', () => require('node:fs').writeSync(1, 'about to hang\\n'));
When('a step starts a logger', () => {
  const { pid } = require('node:child_process').spawn('sleep', ['100'], { stdio: 'inherit' });
  console.log('The logger is process ' + pid);
});
When('the rig {string} is stuck in a loop', (name) => {
  if (process.argv[2] === name + '.yaml') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
});
`;

/** Starts a rack with a rig for each of `drives`. */
function rackOf(drives, scenarios, ...args) {
  const rigs = Object.entries(drives).map(([name, { config }]) => [`${name}.yaml`, { drives: { motor: config } }]);
  const cwd = project({ ...Object.fromEntries(rigs), 'features/a.feature': feature(...scenarios), 'steps.cjs': steps });
  const rack = start(['rack', ...rigs.map(([file]) => file), '--steps', 'steps.cjs', ...args], { cwd });
  let over = false;
  const ended = rack.ended.then((how) => {
    over = true;
    return { ...how, ...readReports(join(cwd, 'reports')) };
  });
  return {
    ...rack,
    cwd,
    ended,
    pidOf: async (name) => Number((await rack.printed(new RegExp(`\\[${name}\\] Started as process (\\d+)`)))[1]),
    openGate: () => writeFileSync(join(cwd, 'gate'), ''),
    async turning(some = Object.values(drives)) {
      await until(() => over || some.every(({ turns }) => turns()));
      expect(over, rack.seen.output).toBe(false);
    },
  };
}

const statusesOf = ({ scenarios }, name) => scenarios.filter(({ rig }) => rig === name).map(({ status }) => status);

it('gives one true report of 8 rigs, one of which is killed while its motor turns', { timeout: 300_000 }, async () => {
  const drives = {};
  for (let n = 1; n <= 8; n++) drives[`r${n}`] = await hostDrive(n === 8 ? 'myactuator' : 'stm32-mcp', { tcp: n <= 4 });
  const servoOnly = ['Given a MyActuator drive', 'Then the drive reports no fault'];
  const nowhere = ['Given an ALIENTEK drive', 'Then the drive reports no fault'];
  const rack = rackOf(drives, [quick, gated, quick, servoOnly, nowhere], '--hang-timeout', '1 min');
  await rack.turning();
  process.kill(await rack.pidOf('r6'), 'SIGKILL');
  await rack.printed(/"r6" is broken/);
  expect(Object.keys(drives).filter((name) => drives[name].rests())).toEqual(['r6']);
  rack.openGate();
  const { code, output, run, out } = await rack.ended;
  expect(code, output).toBe(3);
  expect(await activeDrives(drives, 300)).toEqual([]);
  expect(run).toMatchObject({ verdict: 'error', counts: { passed: 23, error: 1, skipped: 9, failed: 0, aborted: 0 } });
  expect(run.problems).toEqual([
    { blame: 'rig', message: expect.stringMatching(/"r6" is broken. It was in "2".*SIGKILL.*"motor" was confirmed/) },
  ]);
  expect(statusesOf(run, 'r6')).toEqual(['skipped', 'passed', 'error', 'skipped']);
  expect(statusesOf(run, 'r8')).toEqual(['passed', 'passed', 'passed', 'passed']);
  expect(run.scenarios.filter(({ name }) => name === '5')).toMatchObject([{ status: 'skipped' }]);
  expect(readFileSync(join(out, 'junit.xml'), 'utf8')).toContain('SIGKILL');
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('SIGKILL');
  expect(existsSync(join(out, 'allure-results'))).toBe(true);
  expect(['r5', 'r6'].map((name) => readReports(join(out, 'rigs', name)).run.verdict)).toEqual(['pass', 'error']);
  expect(output).not.toContain('\x1b');
});

it('stops rigs that hang, names one that is unplugged, and gives their share to the one that is left', async () => {
  const drives = {};
  for (const name of ['good', 'looping', 'frozen', 'pulled'])
    drives[name] = await hostDrive('stm32-mcp', { tcp: name !== 'pulled' });
  const first = [...gated, 'And the rig "looping" is stuck in a loop', 'Then the drive reports no fault'];
  const rack = rackOf(drives, [first, first, first, first, quick, quick, quick], '--split', '--hang-timeout', '8 s');
  await rack.turning();
  process.kill(await rack.pidOf('frozen'), 'SIGSTOP');
  await drives.pulled.unplug();
  rack.openGate();
  const { code, output, run } = await rack.ended;
  expect(code, output).toBe(3);
  expect(run.scenarios.map(({ name }) => name).sort()).toEqual([...'1234567']);
  expect(statusesOf(run, 'good'), output).toEqual(['passed', 'passed', 'passed', 'passed']);
  expect(output).toMatch(/"looping" is broken.*It hung.*"motor" was confirmed/);
  expect(output).toMatch(/"frozen" is broken.*ended by SIGTSTP/);
  expect(output).toContain('"pulled" is broken');
  expect(run.scenarios.find(({ rig }) => rig === 'pulled').message).toContain('THE MOTOR MAY STILL BE RUNNING');
  expect(await activeDrives({ ...drives, pulled: drives.good }, 300)).toEqual([]);
});

it("stops the motor itself if the guardian has died too, while a step's program lives on", {
  timeout: 60_000,
}, async () => {
  const drives = { a: await hostDrive('stm32-mcp', { tcp: true }) };
  const rack = rackOf(drives, [[...turn, 'And a step starts a logger', 'And the gate opens']]);
  const logger = Number((await rack.printed(/logger is process (\d+)/))[1]);
  onTestFinished(() => void process.kill(logger));
  await rack.turning();
  const pid = await rack.pidOf('a');
  const guardian = Number.parseInt(execFileSync('pgrep', ['-P', `${pid}`, '-f', 'guardian'], { encoding: 'utf8' }), 10);
  // Frozen, the rig's process cannot answer its guardian's death with a stop.
  process.kill(pid, 'SIGSTOP');
  for (const victim of [guardian, pid]) process.kill(victim, 'SIGKILL');
  const { code, output } = await rack.ended;
  expect(code, output).toBe(3);
  expect(output).toMatch(/"a" is broken.*"motor" was confirmed/);
  expect(output).not.toContain('Its guardian has stopped');
  expect(await activeDrives(drives, 300)).toEqual([]);
});

it.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGKILL', null],
])('stops every motor when the rack itself gets %s', async (signal, exitCode) => {
  const drives = { a: await hostDrive('stm32-mcp', { tcp: true }), b: await hostDrive('stm32-mcp') };
  const rack = rackOf(drives, [quick, [...turn, 'And I wait 10 min'], quick]);
  await rack.turning();
  rack.child.kill(signal);
  const { code, output } = await rack.ended;
  expect(code, output).toBe(exitCode);
  if (exitCode === null) {
    await until(() => Object.values(drives).every(({ rests }) => rests()));
    await drivespec(['report', 'reports'], { cwd: rack.cwd, env: { PATH: '' } });
  }
  const { run } = readReports(join(rack.cwd, 'reports'));
  expect(await activeDrives(drives, 300)).toEqual([]);
  expect(run.verdict).toBe('aborted');
  expect(run.rigs).toMatchObject(['a', 'b'].map((name) => ({ name, complete: false })));
  expect(statusesOf(run, 'b')).toEqual(exitCode === null ? ['passed'] : ['passed', 'aborted', 'skipped']);
});

it('leaves no motor running when it is killed while a rig hangs', async () => {
  const drives = { a: await hostDrive('stm32-mcp') };
  const hangs = [...turn, 'And I wait 1 s', 'And a step says so', 'And the rig "a" is stuck in a loop'];
  const rack = rackOf(drives, [hangs], '--hang-timeout', '8 s');
  await rack.printed(/about to hang/);
  expect(drives.a.turns()).toBe(true);
  rack.child.kill('SIGKILL');
  await until(drives.a.rests);
  expect(await activeDrives(drives, 300)).toEqual([]);
});

it('keeps a line for each rig up to date on a terminal', async () => {
  const rig = { drives: { one: { protocol: 'stm32-mcp', link: { type: 'simulator' } } } };
  const script = `exec "${process.execPath}" "${main}" rack a.yaml b.yaml`;
  const cwd = project({ 'a.yaml': rig, 'b.yaml': rig, 'features/a.feature': feature(quick), 'go.sh': script });
  const env = { ...process.env, TERM: 'xterm' };
  const { output } = await launch('socat', ['-u', 'EXEC:sh go.sh,pty,raw', '-'], { cwd, env }).ended;
  expect(output).toContain('b  nothing run  starting\n\x1b[2A');
  expect(output).toMatch(/a {2}1 passed {2}done\nb {2}1 passed {2}done\n.*PASS/s);
});
