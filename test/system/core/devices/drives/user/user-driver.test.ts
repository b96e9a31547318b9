import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import Ajv from 'ajv';
import { expect, onTestFinished, test } from 'vitest';
import { rigSchema } from '../../../../../../core/rig/config/schema';
import { drivespec, feature, launch, project, root, runFeature } from '../../../../../helpers/drivespec';

/** A drive that speaks lines of text over TCP. `heard` has every line, and `says` overrides its answers. */
async function textDrive() {
  const device = { heard: [], rpm: 0, says: {}, port: 0 };
  const server = createServer((socket) => {
    socket.on('error', () => {});
    createInterface({ input: socket })
      .on('error', () => {})
      .on('line', (line) => {
        device.heard.push(line);
        const [word, value] = line.split(' ');
        if (word === 'run') device.rpm = Number(value);
        if (word === 'stop') device.rpm = 0;
        const answers = { speed: device.rpm / 60, flow: 2.5, overshoot: 7, state: device.rpm ? 'running' : 'stopped' };
        if (word !== 'hush') socket.write(`${device.says[word] ?? answers[word] ?? word}\n`);
      });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return Object.assign(device, { port: server.address().port });
}

const definition = `defineDriver({
  name: 'texter',
  signals: { speed: 'rps', flow: 'kHz', overshoot: '%', garbage: 'V' },
  options: { gain: { type: 'quantity', unit: 'mA', default: '1 A' } },
  connect(port) {
    const ask = async (line) =>
      Buffer.from(await port.request(Buffer.from(line + '\\n'), (got) => got.includes(10), { meaning: line, timeoutMs: line === 'hush' ? 1 : 9000 })).toString().trim();
    port.listen((got) => { if (Buffer.from(got).includes('trip')) throw new Error('The listener tripped.'); });
    return {
      run: (rpm) => ask('run ' + rpm),
      stop: () => ask('stop'),
      state: async () => ({ phase: await ask('state') }),
      read: async (signal) => Number(await ask(signal)),
      faults: async () => [],
      ask,
      gain: () => port.options.gain,
      sprint() { return this.run(5000); },
      burn() { port.permit({ rom: true }); return ask('burn'); },
    };
  },
})`;
const esDriver = `import { defineDriver } from 'drivespec';\nexport default ${definition};`;
const cjsDriver = `const { defineDriver } = require('drivespec');\nmodule.exports = ${definition};`;
const driveOn = ({ port }, more = {}) => ({
  protocol: './driver.cjs',
  link: { type: 'tcp', port, latency: '1 s' },
  limits: { speed: '1000 rpm' },
  ...more,
});

const steps = `import { After, Before, Given, Then, When } from 'drivespec';
Before(function () { this.attach(Uint8Array.of(1, 2), { fileName: 'raw.bin' }); });
After({ tags: '@never' }, () => { throw new Error('wrong hook'); });
When('I say {string}', function (line: string) { return this.drive.ask(line); });
When('I say {string} during a read', function (line: string) { return Promise.all([this.read('flow'), this.drive.ask(line), this.read('flow')]); });
When('I call {word}', function (name: string) { return this.drive[name](); });
Then('my checks pass', { timeout: 2000 }, async function () {
  this.check('flow', await this.read('flow', 'kHz'), 'within the limits for "flow"', 'kHz');
  this.check('gain', this.drive.gain(), 'exactly 0.25 A', 'mA');
  await this.wait('2.2 s');
});
Then('my check has no unit', function () { this.check('delay', 1.5, 'below 2 s'); });
Then('my check is caught', function () { try { this.check('hum', 3, 'below 2 V'); } catch {} });
Given('I skip', function () { this.skip('No brake here.'); });
Given('I hang', { timeout: 20 }, () => new Promise(() => {}));
Given('twice', () => {});
Given(/^twice$/, () => {});`;

test("a user's driver and steps get the sentences and every guard, with nothing installed", async () => {
  const device = await textDrive();
  const cases = [
    [['Then the flow is 2500 Hz ± 1 %', 'And the "overshoot" is exactly 7 %'], 'passed', /^$/, false],
    [['When I run the motor at 600 rpm', 'Then the speed stays at 600 rpm ± 1 % for 1 s'], 'passed', /^$/, true],
    [['Then the mean flow over 1 s is 2.5 kHz ± 1 %'], 'passed', /^$/, false],
    [['Then my checks pass'], 'passed', /^$/, false],
    [['When I say "run 300" during a read'], 'passed', /^$/, true],
    [['When I say "run 3000"', 'And I wait 30 s'], 'failed', /reached 3000 rpm, beyond the rig's limit/, true],
    [['When I call sprint'], 'error', /Refused: this asks for 5000 rpm/, false],
    [['When I call burn'], 'skipped', /rom-write/, false],
    [['When I say "trip"'], 'error', /The listener tripped/, true],
    [['When I say "hush"'], 'failed', /did not answer hush within/, true],
    [['Then the garbage is below 1 V'], 'failed', /reads NaN/, false],
    [['Then my check has no unit'], 'error', /could be in ms or in s/, false],
    [['Then my check is caught'], 'failed', /Expected the hum to be below 2 V/, false],
    [['Given I skip'], 'skipped', /No brake here/, false],
    [['Given I hang'], 'error', /did not end within 20 ms/, false],
  ];
  const { scenarios, output } = await runFeature(feature(...cases.map(([lines]) => ['Given a drive', ...lines])), {
    files: {
      'package.json': { type: 'module' },
      'tsconfig.json': '{ not even JSON',
      'bench/driver.ts': esDriver,
      'bench/rig.json': { drives: { dut: driveOn(device, { protocol: './driver.ts', gain: '0.25 A' }) } },
      'steps.mts': steps,
      'limits.csv': 'measurement,variant,low,high,unit\nflow,,2400,2600,Hz\n',
    },
    args: ['--rig', 'bench/rig.json', '--steps', 'steps.mts', '--limits', 'limits.csv'],
  });
  expect(
    scenarios.map(({ status, message, trace }) => [status, message, trace.some(({ meaning }) => meaning === 'stop')]),
    output,
  ).toEqual(cases.map(([, status, message, stopped]) => [status, expect.stringMatching(message), stopped]));
  expect(scenarios[3].measurements).toMatchObject([
    { name: 'flow', value: 2500, unit: 'Hz', pass: true },
    { name: 'gain', value: 0.25, unit: 'A', pass: true },
  ]);
  expect(scenarios[0].attachments).toContainEqual(expect.objectContaining({ name: 'raw.bin', body: 'AQI=' }));
  expect(device.heard.filter((line) => /5000|burn/.test(line))).toEqual([]);
  expect(device.rpm).toBe(0);
});

test("a user's driver can say that a value is no measurement, and no ramp restarts its motor", async () => {
  const device = await textDrive();
  const blind = cjsDriver
    .replace('{ defineDriver }', '{ defineDriver, NoReading }')
    .replace(
      'Number(await ask(signal))',
      "{ if (signal === 'flow') throw new NoReading('frozen', 'The meter is stuck.'); return Number(await ask(signal)); }",
    );
  const stopsItself = ['When I run the motor at 600 rpm', 'And the speed is above 0 rpm', 'And I say "stop"'];
  const ramp = ['When I ramp the speed to 900 rpm over 1 s', 'Then the speed is above 0 rpm'];
  const { scenarios, output } = await runFeature(
    feature(['Given a drive', 'Then the flow is above 0 Hz'], ['Given a drive', ...stopsItself, ...ramp]),
    {
      rig: { drives: { dut: driveOn(device) } },
      files: { 'driver.cjs': blind, 'steps.ts': steps },
      args: ['--steps', 'steps.ts'],
    },
  );
  expect(
    scenarios.map(({ status, message }) => [status, message]),
    output,
  ).toEqual([
    ['skipped', 'The meter is stuck. The flow was not checked.'],
    ['failed', expect.stringContaining('has stopped')],
  ]);
  expect(device.heard.filter((line) => line.startsWith('run'))).toEqual(['run 600']);
});

test('an ambiguous step is reported with the lines that define it', async () => {
  const { output } = await runFeature(feature('Given twice'), {
    files: { 'steps.ts': steps },
    args: ['--steps', 'steps.ts'],
  });
  expect(output).toMatch(/steps\.ts:16.*steps\.ts:17/s);
});

test('drivespec stop loads every kind of module, and believes no malformed state or speed', async () => {
  const files = {
    'a.mjs': `const __dirname = new URL('.', import.meta.url);\n${esDriver}`,
    'b.js': "export { default } from './a.mjs';",
    'c.cjs': cjsDriver,
    'd.mts': "export { default } from './e.js';",
  };
  const devices = await Promise.all(Object.keys(files).map(textDrive));
  for (const device of devices) device.rpm = 500;
  devices[2].says = { state: 'idle' };
  devices[3].says = { speed: 'nothing' };
  const drives = Object.keys(files).map((file, at) => [
    file,
    driveOn(devices[at], { protocol: file, stopTimeout: '2 s' }),
  ]);
  const rig = { drives: Object.fromEntries(drives) };
  const cwd = project({ ...files, 'e.ts': esDriver, 'package.json': { type: 'module' }, 'rig.json': rig });
  const { code, output } = await drivespec(['stop', '--rig', 'rig.json'], { cwd });
  expect(
    devices.map(({ rpm }) => rpm),
    output,
  ).toEqual([0, 0, 0, 0]);
  expect([...output.matchAll(/the stop of the drive "(.*?)"/g)].map(([, name]) => name)).toEqual(['c.cjs', 'd.mts']);
  expect(output).toMatch(/state\(\) of the driver texter gave \{ phase: 'idle' \}.*reads NaN/s);
  expect(code).toBe(3);
  const fitsSchema = new Ajv({ strict: false }).compile(rigSchema());
  expect(fitsSchema({ drives: { dut: driveOn(devices[0], { gain: '1 A' }) } })).toBe(true);
  expect(fitsSchema({ drives: { dut: driveOn(devices[0], { limits: { sped: '1 rpm' } }) } })).toBe(false);
  expect(fitsSchema({ drives: { dut: driveOn(devices[0], { protocol: 'texter' }) } })).toBe(false);
});

test("a rack skips a spec on the rigs that lack a user's signal, and runs it on the one that has it", async () => {
  const cwd = project({
    'driver.cjs': cjsDriver,
    'own.json': { drives: { dut: driveOn(await textDrive()) } },
    'other.json': { drives: { dut: { protocol: 'stm32-mcp', link: { type: 'simulator' } } } },
    'features/flow.feature': feature(['Given a drive', 'Then the flow is above 1 Hz']),
  });
  const { code, output } = await drivespec(['rack', 'own.json', 'other.json'], { cwd });
  expect(output).toContain('1 passed');
  expect(code, output).toBe(0);
});

test("a driver of the wrong shape, or a wrong option, is refused with the rig file's line", async () => {
  const changed = (from, to) => cjsDriver.replace(from, to);
  const cases = [
    [undefined, /:3:.*There is no driver at/],
    ['exports.other = 1;', /:3:.*exports no driver/],
    ['throw new Error("Boom.");', /:3:.*could not be loaded\. Boom/],
    ['const x: = 1;', /:3:.*3\.ts:1:9: Unexpected "="/, '', 'ts'],
    [changed("stop: () => ask('stop'),", ''), /:3:.*no method stop/],
    [changed('connect(port)', 'async connect(port)'), /:3:.*must not be async/],
    [changed('return {', 'return globalThis.once ??= {'), /:3:.*a new object each time/],
    [changed('port.listen', 'port.send(Buffer.of(1)); port.listen'), /:3:.*connect must send nothing/],
    [changed("speed: 'rps', ", ''), /:3:.*must have the speed/],
    [changed("'rps'", "'V'"), /:3:.*The signal "speed": "V" is a voltage/],
    [changed('options:', 'option:'), /:3:.*Did you mean options/],
    [changed("'quantity'", "'quantty'"), /:3:.*The option "gain".*Did you mean quantity/],
    [changed('gain:', 'limits:'), /:3:.*has the key "limits" already/],
    [changed("'texter'", "'alientek'"), /:3:.*built-in protocol/],
    [cjsDriver, /:5:.*Did you mean gain/, 'gian: 1 A'],
    [cjsDriver, /:5:.*"1 V" is a voltage/, 'gain: 1 V'],
    [changed(", default: '1 A'", ''), /:2:.*"gain" is missing/],
  ];
  const files = cases.flatMap(([code, , key = '', extension = 'cjs'], at) => [
    [`${at}.yaml`, `drives:\n  dut:\n    protocol: ./${at}.${extension}\n    link: { type: tcp, port: 1 }\n    ${key}`],
    ...(code ? [[`${at}.${extension}`, code]] : []),
  ]);
  const script = `const { readRigFile } = require(${JSON.stringify(join(root, 'dist/core/rig/config/rig-file'))});
    for (let at = 0; at < ${cases.length}; at++)
      try { readRigFile(at + '.yaml'); console.log('accepted'); } catch (error) { console.log(error.kind, error.message); }`;
  const { output } = await launch(process.execPath, ['-e', script], { cwd: project(Object.fromEntries(files)) }).ended;
  const lines = output.trim().split('\n');
  expect(lines).toEqual(cases.map(([, message]) => expect.stringMatching(message)));
  expect(lines.filter((line) => !line.startsWith('spec '))).toEqual([]);
});

test('the steps and the spec in the manual pass on the simulator', async () => {
  const page = readFileSync(join(root, 'docs/extending.md'), 'utf8');
  const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(page)[1];
  const { code, output, scenarios } = await runFeature(block('gherkin'), {
    files: { 'steps.ts': block('ts') },
    args: ['--steps', 'steps.ts'],
  });
  expect(code, output).toBe(0);
  expect(scenarios[0].measurements).toMatchObject([{ name: 'speed drift', pass: true }]);
});
