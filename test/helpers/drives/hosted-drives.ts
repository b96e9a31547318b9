import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { simulatedDrive } from '../../../app/sim-server/serve';
import { Timeline } from '../../../core/base/clock';
import { openSerial } from '../../../core/link/serial';
import { SlcanAdapter } from '../../../core/link/slcan-adapter';
import { serveTcp } from '../../../core/link/tcp';
import { powerOn } from '../../../core/rig/session/simulation';
import { feature, launch, main, project, readReports, root } from '../drivespec';
import { ptyPair } from '../pty';

export async function until(holds) {
  while (!holds()) await sleep(10);
}

/** The runner's children: its guardian, if it has one. */
export function childPids({ pid }) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).trim().split('\n');
  return rows.map((row) => row.trim().split(/ +/).map(Number)).flatMap(([own, parent]) => (parent === pid ? own : []));
}

/** A simulated drive in this process, on the far end of a pty or a socket, with its shaft in view. */
export async function hostDrive(
  protocol,
  { firmware = undefined, defects = [], tcp = false, link = {}, ...keys } = {},
) {
  const can = protocol === 'myactuator';
  const pty = tcp ? undefined : await ptyPair();
  const port = pty ? await openSerial({ path: pty.a, baud: 115_200 }) : await serveTcp({ host: '127.0.0.1', port: 0 });
  const wire = can ? new SlcanAdapter(port) : port;
  const received = [];
  let plugged = true;
  wire.listen({
    message: (message) =>
      received.push({ atMs: performance.now(), hex: Buffer.from(message.data ?? message).toString('hex') }),
  });
  const build = Object.entries({ firmware, defects, dialect: keys.dialect }).filter(([, value]) => value);
  const end = { listen: (listener) => wire.listen(listener), send: (message) => plugged && wire.send(message) };
  const device = powerOn(simulatedDrive(protocol, build), end, { clock: new Timeline('real'), seed: 1 });
  const unplug = async () => {
    plugged = false;
    await (pty ?? wire).unplug?.();
    await wire.close();
  };
  onTestFinished(() => unplug().then(() => device.close()));
  const place = pty
    ? { type: can ? 'slcan' : 'serial', path: pty.b }
    : { type: 'tcp', port: Number(port.name.split(':').at(-1)) };
  const motor = () => device.drive.motors()[0];
  return {
    // The latency allows for a busy machine.
    config: { protocol, limits: { speed: '500 rpm' }, link: { ...place, latency: '1 s', ...link }, ...keys },
    received,
    unplug,
    motor,
    turns: () => Math.abs(motor().speedRpm) > 100,
    rests: () => Math.abs(motor().speedRpm) < 10 && Math.hypot(motor().iqA, motor().idA) < 0.05,
  };
}

/** A drive of each family and firmware. `aligning` is started last, so that an ending finds it in its first alignment. */
export async function everyFamily(dialect) {
  return {
    stm32: await hostDrive('stm32-mcp'),
    encoder: await hostDrive('stm32-mcp', { firmware: 'mcsdk-5.4-encoder' }),
    alientek: await hostDrive('alientek'),
    demo: await hostDrive('alientek', { firmware: 'alientek-demo' }),
    servo: await hostDrive('myactuator', { dialect }),
    aligning: await hostDrive('stm32-mcp', { firmware: 'mcsdk-5.4-encoder' }),
  };
}

export const spin = (...names) => [
  ...names.flatMap((name) => [`Given the drive "${name}"`, 'When I run the motor at 200 rpm']),
  'And the test sees "turning"',
];

export const spinAll = [
  ...spin('servo', 'encoder', 'stm32', 'alientek', 'demo'),
  'Given the drive "aligning"',
  'When I set a ramp to 200 rpm over 100 ms',
  'And I execute START_MOTOR',
  'And the test sees "aligning"',
];

/** The names of the drives that move or carry current at any time in the next while, which outlasts an alignment. */
export async function activeDrives(drives, forMs = 1500) {
  const names = new Set();
  for (const endMs = performance.now() + forMs; performance.now() < endMs; await sleep(20)) {
    for (const [name, drive] of Object.entries(drives)) if (!drive.rests()) names.add(name);
  }
  return [...names];
}

const steps = `
const { When } = require(${JSON.stringify(require.resolve('@cucumber/cucumber'))});
const forever = () => new Promise((resolve) => setTimeout(resolve, 100000).unref());
const long = { timeout: 100000 };
When('the test sees {string}', long, (what) => new Promise((resolve) => {
  process.once('message', resolve);
  process.send({ what, pid: process.pid });
}));
When('a step overruns and goes on sending', { timeout: 100 }, async function () {
  const { drive } = this;
  await new Promise((resolve) => setTimeout(resolve, 150));
  for (let tries = 0; tries < 50; tries++) {
    await drive.run(300).catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
});
When('a step throws', () => { throw new Error('thrown in a step'); });
When('a rejection goes unhandled', long, () => { Promise.reject(new Error('left unhandled')); return forever(); });
When('a timer throws', long, () => { setTimeout(() => { throw new Error('thrown in a timer'); }); return forever(); });
When('a step exits', () => process.exit(0));
When('a step prints a megabyte', () => { for (const out of ['log', 'error']) console[out]('.'.repeat(2 ** 20)); });
When('a step never returns', () => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); });
`;

export const runners = {
  'drivespec run': [main, 'run', 'test.feature', '--rig', 'rig.yaml', '--steps', 'steps.cjs'],
  'cucumber-js': [
    join(root, 'node_modules/@cucumber/cucumber/bin/cucumber.js'),
    ...['test.feature', '--require', join(root, 'dist/steps/register.js'), '--require', 'steps.cjs'],
  ],
};

export const rigFor = (drives) => ({
  drives: Object.fromEntries(Object.entries(drives).map(([name, { config }]) => [name, config])),
});

/**
 * Runs scenarios in a process group of their own. The step `the test sees "x"` waits for `sees.x`. `ended` waits for the
 * guardian too, which shares the runner's standard error.
 */
export function runOn(
  drives,
  scenarios,
  { runner = runners['drivespec run'], sees = {}, stdout = 'pipe', stderr = 'pipe' } = {},
) {
  const cwd = project({ 'test.feature': feature(...scenarios), 'rig.yaml': rigFor(drives), 'steps.cjs': steps });
  const env = { ...process.env, DRIVESPEC_RIG: 'rig.yaml' };
  const run = launch(process.execPath, runner, { cwd, env, detached: true, stdio: ['ignore', stdout, stderr, 'ipc'] });
  const { aligning, ...others } = drives;
  const seen = [];
  const looks = {
    turning: () => until(() => Object.values(others).every(({ turns }) => turns())),
    aligning: () => until(() => aligning.motor().bridgeOn),
    ...sees,
  };
  run.child.on('message', async ({ what }) => {
    seen.push(what);
    await looks[what](run.child);
    if (run.child.connected) run.child.send('seen', () => {});
  });
  return run.ended.then((ended) => {
    expect(seen, ended.output).not.toEqual([]);
    return { ...ended, seen, cwd, ...readReports(join(cwd, 'reports')) };
  });
}
