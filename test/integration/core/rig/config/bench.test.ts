import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, project, runFeature } from '../../../../helpers/drivespec';
import { expectOutcomes } from '../../../../helpers/outcomes';

const { parseRig } = require('../../../../../dist/core/rig/config/rig-file');

const bench = `instruments:
  psu: { protocol: rigol-dp800, link: { type: tcp, port: 1 }, limits: { voltage: 30 V, current: 3 A } }
  dyno: { protocol: magtrol-dsp7000, torqueUnit: Nm, link: { type: tcp, port: 2 }, limits: { torque: 1 Nm } }
drives:
  dut:
    protocol: stm32-mcp
    link: { type: tcp, port: 3 }
    limits: { speed: 3000 rpm }
    supply: { instrument: psu, voltage: 24 V, currentLimit: 2 A }
    load: { instrument: dyno }
    switches: { clamp: { on: [clamp, 1], off: [clamp, 0] } }
    conditions: { the shaft is blocked: { switch: clamp } }
`;

test.each([
  ['rigol-dp800', 'rigol-dp80', /:2: instruments.psu.protocol: .*Did you mean rigol-dp800/],
  ['rigol-dp800', './none.yaml', /:2: .*none.yaml/],
  ['rigol-dp800,', 'rigol-dp800, channel: 4,', /:2: instruments.psu.channel: 4 is out of range/],
  ['rigol-dp800,', 'rigol-dp800, chanel: 2,', /:2: .*Did you mean channel/],
  ['torqueUnit: Nm, ', '', /:3: instruments.dyno.torqueUnit: This key is missing/],
  ['torqueUnit: Nm', 'torqueUnit: V', /:3: .*a unit of torque/],
  ['{ torque: 1 Nm }', '{ voltage: 1 V }', /:3: instruments.dyno.limits.voltage: A load has no such limit/],
  ['port: 2', 'port: 3', /:3: .*"dut" is on 127.0.0.1:3 already/],
  ['port: 2', 'port: 1', /:3: .*"psu" is on 127.0.0.1:1 already/],
  ['{ type: tcp, port: 1 }', '{ type: simulator }', /:9: .*cannot serve a real drive/],
  ['instrument: psu', 'instrument: dyno', /:9: .*"dyno" is a load, not a supply/],
  ['voltage: 24 V', 'voltage: 48 V', /:9: drives.dut.supply.voltage: .*beyond the limit of 30 V/],
  ['currentLimit: 2 A', 'currentLimit: 4 A', /:9: drives.dut.supply.currentLimit: .*beyond the limit of 3 A/],
  [' voltage: 24 V,', '', /:9: drives.dut.supply.voltage: This key is missing/],
  [', off: [clamp, 0]', '', /:11: .*Give either "on" and "off", or "instrument" and "point"/],
  ['on: [clamp, 1], off: [clamp, 0]', 'instrument: psu, point: output', /:11: .*role: switch/],
  ['switch: clamp', 'switch: clam', /:12: .*Did you mean clamp/],
  ['the shaft is blocked', 'the shaft is blockd', /:12: .*Did you mean the shaft is blocked/],
  [
    'the shaft is blocked: { switch: clamp }',
    'communication is lost: { operator: Unplug }',
    /cannot wait for an operator/,
  ],
  [
    'load: { instrument: dyno }',
    'signals: { speed: { instrument: dyno, point: speed } }',
    /:10: .*Choose another name/,
  ],
])('a rig with %j written as %j is refused', (right, wrong, message) => {
  expect(() => parseRig(bench, 'rig.yaml')).not.toThrow();
  expect(() => parseRig(bench.replace(right, wrong), 'rig.yaml')).toThrow(message);
});

test('a real instrument with no limits is not commanded, nor one with limits beyond them', async () => {
  await expectOutcomes(
    [
      [['When the load is removed'], 'skipped', /gives that no limits.torque/],
      [['When the supply rises to 31 V for 1 s'], 'spec', /beyond the limit of 30 V .* "psu"/],
      [['When the load drives the shaft at 1 rpm'], 'skipped', /a load that can drive the shaft/],
      [['When a phase is opened'], 'skipped', /a switch or an operator for "a phase is open"/],
    ],
    { rig: bench.replace(', limits: { torque: 1 Nm }', '') },
  );
});

test("a driver's own options and signals, and a user's own steps, win over the bench's", async () => {
  const driver = `module.exports = { name: 'own', signals: { speed: 'rpm', efficiency: '%' },
  options: { supply: { type: 'integer' }, load: { type: 'text' } }, simulator() {},
  connect: (port) => ({ run() {}, stop() {}, faults: () => [], state: () => ({ phase: 'stopped' }),
    read: (signal) => (signal === 'speed' ? 0 : port.options.supply) }) };`;
  const steps = `const { Given } = require('drivespec');
for (const text of ['the supply voltage is {int} V', 'the motor is running at {int} rpm', 'I repeat {int} times'])
  Given(text, function (value) { this.check(text, value, 'exactly 7'); });`;
  const { scenarios, output } = await runFeature(
    feature([
      'Given a drive',
      'And the supply voltage is 7 V',
      'And the motor is running at 7 rpm',
      'And I repeat 7 times',
      'Then the efficiency is exactly 93 %',
    ]),
    {
      rig: { drives: { dut: { protocol: './driver.cjs', supply: 93, load: 'fan', link: { type: 'simulator' } } } },
      files: { 'driver.cjs': driver, 'steps.cjs': steps },
      args: ['--steps', 'steps.cjs'],
    },
  );
  expect(scenarios[0], output).toMatchObject({
    status: 'passed',
    measurements: [{ value: 7 }, { value: 7 }, { value: 7 }, { value: 93 }],
  });
});

test('a switch whose point has one fixed command is refused', () => {
  const profile = '{ name: x, bus: scpi, role: switch, identity: X, points: { relay: { write: "ROUT:CLOS (@101)" } } }';
  const link = { type: 'simulator' };
  const rig = {
    instruments: { io: { protocol: join(project({ 'x.yaml': profile }), 'x.yaml'), link } },
    drives: { dut: { protocol: 'stm32-mcp', link, switches: { short: { instrument: 'io', point: 'relay' } } } },
  };
  expect(() => parseRig(JSON.stringify(rig), 'rig.json')).toThrow(/switches.short.point: .* cannot switch off/);
});

test('two channels of one instrument have to agree on their link', () => {
  const channel = (number, baud) =>
    `  ch${number}: { protocol: rigol-dp800, channel: ${number}, link: { type: serial, path: ./psu, baud: ${baud} } }\n`;
  const withBaud = (baud) => () =>
    parseRig(bench.replace('instruments:\n', `instruments:\n${channel(1, 9600)}${channel(2, baud)}`), 'rig.yaml');
  expect(withBaud(9600)).not.toThrow();
  expect(withBaud(19200)).toThrow(/instruments.ch2.link.baud: The instrument "ch1" shares .*9600/);
});
