import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, root, runFeature } from '../../../../helpers/drivespec';

const example = (name) => readFileSync(join(root, 'examples/can', name), 'utf8');
const files = { 'wheel.ts': example('wheel.ts'), 'pump.ts': example('pump.ts') };
const rig = example('rig.yaml');
const [wheel, pump] = ['Given the drive "wheel"', 'Given the drive "pump"'];
const sentTimes = ({ trace }) =>
  trace.filter(({ drive, direction }) => drive === 'wheel' && direction === 'sent').map(({ atMs }) => atMs);

test('on a real bus, a raw frame to an id that the rig does not name for that family is not sent', async () => {
  const link = { type: 'socketcan', interface: 'can9' };
  const limits = { speed: '3000 rpm' };
  const drives = {
    servo: { protocol: 'myactuator', link, limits },
    pump: { protocol: './pump.ts', node: 2, link, limits },
  };
  const sending = (frame) => [
    'Given the drive "servo"',
    `When I send the CAN frame "${frame}"`,
    'Then the drive does not answer',
  ];
  const { scenarios } = await runFeature(feature(sending('142#A2000000C0270900'), sending('603#01E803')), {
    rig: { drives },
    files,
  });
  expect(scenarios.map(({ status, message }) => [status, message])).toEqual([
    ['skipped', expect.stringContaining('the myactuator drive with id 2')],
    ['skipped', expect.stringContaining('the pump drive with id 3')],
  ]);
});

test("a driver's sentence is never reworded into a built-in one, and its stray rejection is its scenario's", async () => {
  const own = `sentences: [
    { text: 'the drive has no faults', isCheck: true, run() { throw new Error('It is mine.'); } },
    { text: 'I leave a rejection', isCheck: true, run() { void Promise.reject(new Error('Left.')); } },
  ], raw: {`;
  const text = feature([pump, 'Then the drive has no faults'], [pump, 'Then I leave a rejection']);
  const { scenarios } = await runFeature(text, {
    rig,
    files: { ...files, 'pump.ts': files['pump.ts'].replace('raw: {', own) },
  });
  expect(scenarios.map(({ message }) => message.split('\n')[0])).toEqual(['It is mine.', 'Left.']);
});

test('a cyclic frame goes on after a power cycle', async () => {
  const steps = [wheel, 'When I power-cycle the drive', 'Then the drive reports no fault for 1 s'];
  const [scenario] = (await runFeature(feature(steps), { rig, files })).scenarios;
  expect(sentTimes(scenario).filter((atMs) => atMs > 100 && atMs <= 900)).toHaveLength(40);
});

test('simulated drives with ids share a serial line too, and a request in connect is refused', async () => {
  const unit = `import { defineDriver } from 'drivespec';
    export default defineDriver({
      name: 'unit', signals: { speed: 'rpm' }, options: { id: { type: 'integer' } }, busId: 'id',
      connect(port) {
        const ask = async () => (await port.request(Uint8Array.of(port.options.id), () => true))[0];
        /* early */
        return { run: ask, stop: ask, read: async () => 0, state: async () => ({ phase: 'stopped' }), faults: async () => [] };
      },
      raw: { effect: () => undefined, isReply: () => true },
      simulator: ({ listen, send, options }) => listen(([id]) => id === options.id && send(Uint8Array.of(0x10 * id))),
    });`;
  const on = (id) => ({ protocol: './unit.ts', id, link: { type: 'simulator' } });
  const text = feature(['Given a drive', 'When I send the bytes "02"', 'Then the drive answers with the bytes "20"']);
  const run = (source) => runFeature(text, { rig: { drives: { a: on(1), b: on(2) } }, files: { 'unit.ts': source } });
  expect((await run(unit)).code).toBe(0);
  expect(await run(unit.replace('/* early */', 'void ask();'))).toMatchObject({
    code: 2,
    output: expect.stringMatching(/cannot be used\. connect must send nothing/),
  });
});

test('in an ES module project, import() gives the same module as import', async () => {
  const steps = `import { Then } from 'drivespec';\nimport { state } from './state';
    Then('it is shared', async function () { state.n = 7; this.check('n', (await import('./state')).state.n, 'exactly 7'); });`;
  const own = { 'package.json': { type: 'module' }, 'state.ts': 'export const state = { n: 0 };', 'steps.ts': steps };
  const { code, output } = await runFeature(feature(['Then it is shared']), {
    files: own,
    args: ['--steps', 'steps.ts'],
  });
  expect(code, output).toBe(0);
});

test("mutate builds defects into a driver's simulator", async () => {
  const steps = [wheel, 'When I run the motor at 900 rpm', 'Then the speed reaches 900 rpm ± 2 % within 5 s'];
  const cwd = project({ ...files, 'rig.yaml': rig, 'a.feature': feature(steps) });
  const defects = ['speed-reads-high', 'wrong-speed-scale', 'no-reverse'].flatMap((name) => ['--defect', name]);
  const { stdout } = await drivespec(['mutate', 'a.feature', '--rig', 'rig.yaml', '--json', ...defects], { cwd });
  expect(
    JSON.parse(stdout)
      .defects.map(({ name, caught }) => [name, caught])
      .sort(),
  ).toEqual([
    ['no-reverse', false],
    ['speed-reads-high', true],
    ['wrong-speed-scale', true],
  ]);
});

test('a background loop ends with its scenario, and a read that a step has not awaited is still an error', async () => {
  const looping = files['pump.ts'].replace(
    "run: async (speedRpm) => void (await request('run', speedRpm)),",
    "async run(speedRpm) { void (async () => { for (;;) { await request('run', speedRpm); await port.sleep(20); } })(); },",
  );
  const steps = `import { Then } from 'drivespec';
    Then('I forget to wait', function () { void this.drive.read('speed').then(() => this.check('x', 1, 'below 0')); });`;
  const running = [
    pump,
    'When I run the motor at 900 rpm',
    'Then the speed reaches 900 rpm ± 2 % within 5 s',
    'When I stay silent for 1 s',
  ];
  const options = { rig, files: { ...files, 'pump.ts': looping, 'steps.ts': steps }, args: ['--steps', 'steps.ts'] };
  const { scenarios } = await runFeature(feature(running, running, [pump, 'Then I forget to wait']), options);
  expect(scenarios.map(({ status }) => status === 'passed')).toEqual([true, true, false]);
  const sent = scenarios[0].trace.filter(({ direction }) => direction === 'sent');
  expect(sent.filter(({ meaning }) => meaning === 'run').length).toBeGreaterThan(10);
  expect(Math.max(...sent.slice(1).map(({ atMs }, index) => atMs - sent[index].atMs))).toBeGreaterThanOrEqual(1000);
});
