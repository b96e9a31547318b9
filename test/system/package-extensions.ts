import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, launch, readReports, root } from '../helpers/drivespec';
import { ptyPair } from '../helpers/pty';

const slow = { timeout: 600_000 };
const running = ['Given a drive', 'When I run the motor at 900 rpm', 'Then the speed reaches 900 rpm ± 2 % within 9 s'];

const wrongUses = `import { defineDriver, type DriverOf, type DriveWorld, When } from 'drivespec';
import type inverter from './inverter.js';
// @ts-expect-error
import type { Rig } from 'drivespec/dist/core/rig/config/rig.js';
When('a', function (this: DriveWorld<DriverOf<typeof inverter>>) {
  // @ts-expect-error
  return this.drive.setRampTime('slow');
});
When('b', function () {
  // @ts-expect-error
  this.check('speed', this.read('speed'), 'above 1 rpm');
});
defineDriver({
  name: 'servo',
  carries: 'can',
  signals: { speed: 'rpm' },
  options: { mode: { type: 'choice', of: ['fast', 'slow'] } },
  connect: (port) => ({
    async run(speedRpm) {
      const mode: 'fast' | 'slow' = port.options.mode;
      await port.request({ id: 1, data: Uint8Array.of(speedRpm) }, ({ id }) => id === 2, { meaning: mode });
    },
    // @ts-expect-error
    stop: async () => port.send(Uint8Array.of(1)),
    state: async () => ({ phase: 'stopped' }),
    read: async (signal) => signal.length,
    faults: async () => [],
  }),
});
// @ts-expect-error
defineDriver({ name: 'no methods', signals: { speed: 'rpm' }, connect: () => ({}) });
`;

/** What a user adds to an installed drivespec. `installed` gives the folder of a project that has it. */
export function testExtensions(installed) {
  async function copyOfExample(type) {
    const project = await installed();
    const cwd = mkdtempSync(join(project, 'example-'));
    cpSync(join(project, 'node_modules/drivespec/examples/modbus'), cwd, { recursive: true });
    const write = (name, text) => writeFileSync(join(cwd, name), text);
    write('package.json', JSON.stringify({ type }));
    const start = (bin, ...args) =>
      launch(process.execPath, [join(project, 'node_modules/.bin', bin), ...args], { cwd });
    return { cwd, write, start };
  }

  async function inverterBench() {
    const example = await copyOfExample('module');
    const cable = await ptyPair();
    const rig = readFileSync(join(example.cwd, 'rig.yaml'), 'utf8');
    example.write('rig.yaml', rig.replace('/tmp/inverter', `${cable.a}, latency: 2 s`));
    const device = launch('/usr/bin/python3', ['device.py', cable.b], { cwd: example.cwd });
    await device.printed(/^ready/m);
    const drivespec = (...args) => example.start('drivespec', ...args, '--rig', 'rig.yaml');
    return { ...example, device, drivespec };
  }

  test('the Modbus example passes, with a plot and a decoded trace, and a failure stops its motor', slow, async () => {
    const { cwd, write, device, drivespec } = await inverterBench();
    expect(readFileSync(join(cwd, 'inverter.ts'), 'utf8').split('\n').length).toBeLessThan(150);
    write('fails.feature', feature([...running, 'And the current is below 0.1 A']));
    const { code, output } = await drivespec('run', 'inverter.feature', 'fails.feature', '--steps', 'steps.ts').ended;
    const { scenarios } = readReports(join(cwd, 'reports'));
    expect(
      scenarios.map(({ status }) => status),
      output,
    ).toEqual(['passed', 'passed', 'failed']);
    expect(code).toBe(1);
    expect(scenarios[1].attachments.map(({ body }) => body).join()).toMatch(/<svg.*output frequency/is);
    expect(scenarios[0].trace).toContainEqual(expect.objectContaining({ meaning: 'read bus voltage: 5650' }));
    // The ramp time is put back after the stop, and the failed scenario has no stop of its own.
    await device.printed(/write 2 = 400\n.*stopped\n.*write 2 = 1000\n.*write 1 = 900\n.*write 0 = 0\n.*stopped\n/s);
  });

  test("the guardian stops a user's drive after SIGKILL", slow, async () => {
    const { write, device, drivespec } = await inverterBench();
    write('long.feature', feature([...running, 'And I wait 5 min']));
    const run = drivespec('run', 'long.feature');
    await device.printed(/^running/m);
    expect(device.seen.output).not.toContain('write 0 = 0');
    run.child.kill('SIGKILL');
    expect((await run.ended).output).toContain('Its guardian has stopped the drive "inverter"');
    await device.printed(/write 0 = 0\n.*stopped\n/s);
  });

  test("the station and plain cucumber-js test a user's drive, with its own signals", slow, async () => {
    const { cwd, write, device, drivespec } = await inverterBench();
    write('plan.feature', feature([...running, 'And the output frequency is within the limits for "frequency"']));
    write('limits.csv', 'measurement,variant,low,high,unit\nfrequency,,29,31,Hz\n');
    const station = ['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'units.db', '--serial', 'SN1'];
    expect(await drivespec(...station).ended).toMatchObject({ code: 0, output: expect.stringContaining('PASS') });
    await device.printed(/running\n.*stopped\n/s);
    write('plain.feature', feature(['Given a drive', 'Then the output frequency is below 1 Hz']));
    const bin = join(await installed(), 'node_modules/.bin/cucumber-js');
    const env = { ...process.env, DRIVESPEC_RIG: 'rig.yaml' };
    const args = [bin, '--require-module', 'drivespec/register', 'plain.feature'];
    const plain = await launch(process.execPath, args, { cwd, env }).ended;
    expect(plain).toMatchObject({ code: 0, output: expect.stringContaining('1 passed') });
  });

  test('the types compile under strict and refuse wrong uses, and only the exports resolve', slow, async () => {
    const { cwd, write } = await copyOfExample('module');
    write('wrong.ts', wrongUses);
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', lib: ['es2022'], types: [] };
    write('tsconfig.json', JSON.stringify({ compilerOptions }));
    const node = (...args) => launch(process.execPath, args, { cwd }).ended;
    expect(await node(join(root, 'node_modules/typescript/bin/tsc'))).toMatchObject({ code: 0, output: '' });
    write(
      'use.js',
      `import { createRequire } from 'node:module';
      import { crc16Modbus } from 'drivespec';
      const require = createRequire(import.meta.url);
      console.log(crc16Modbus(Buffer.from('123456789')), require('drivespec/package.json').name, require('drivespec/rig.schema.json').type);
      require('drivespec/dist/core/rig/config/rig.js');`,
    );
    const { stdout, stderr } = await node('use.js');
    expect(stdout).toBe('19255 drivespec object\n');
    expect(stderr).toContain('ERR_PACKAGE_PATH_NOT_EXPORTED');
  });
}
