import { expect, test } from 'vitest';
import { runFeature } from '../../../../../helpers/drivespec';
import { expectVerdicts } from '../../../../../helpers/reports/verdicts';

/** A drive that takes a JSON list of a command and its values in each request. */
const driver = (keys) => `
const { defineDriver } = require('drivespec');
const encode = (value) => Buffer.from(JSON.stringify(value ?? null) + '\\n');
const decode = (bytes) => JSON.parse(Buffer.from(bytes).toString());
module.exports = defineDriver({
  name: 'axis',
  signals: { speed: 'rpm', position: '°', current: 'A' },
  ${keys}
  simulator({ motor, listen, send }) {
    const values = { 'ramp time': 2, 'jog speed': 0, serial: 7 };
    const others = { phase: () => motor.phase, get: (name) => values[name], set: (name, value) => (values[name] = value), save() {} };
    let line = '';
    listen((bytes) => {
      line += Buffer.from(bytes);
      if (!line.endsWith('\\n')) return;
      const [name, ...args] = JSON.parse(line);
      line = '';
      send(encode(others[name] ? others[name](...args) : motor[name](...args)));
    });
  },
  connect(port) {
    const ask = (name) => async (...args) =>
      decode(await port.request(encode([name, ...args]), (bytes) => bytes.includes(10), { meaning: [name, ...args].join(' ') }));
    return {
      run: (rpm) => ask('run')(rpm), stop: ask('stop'), read: ask('read'), faults: async () => [],
      state: async () => ({ phase: await ask('phase')() }),
      setTorque: ask('setTorque'), moveTo: ask('moveTo'),
      readParameter: ask('get'), writeParameter: ask('set'), saveParameters: ask('save'),
    };
  },
});`;
const declared = `capabilities: ['setTorque', 'moveTo', 'saveParameters'],
  parameters: {
    'ramp time': { unit: 's', max: 10 },
    'jog speed': { unit: 'rps', effect: (rps) => ({ speedRpm: rps * 60 }) },
    serial: { readOnly: true },
  },`;
const steps = `require('drivespec').When('my step calls {word} with {float}', function (name, value) {
  return this.drive[name](value, 10);
});`;
const limits = { speed: '3000 rpm', torque: '10 mNm', position: '1000 turns' };
const options = (keys, others = {}) => ({
  rig: { drives: { axis: { protocol: './axis.cjs', link: { type: 'simulator' }, limits, ...others } } },
  files: { 'axis.cjs': driver(keys), 'steps.cjs': steps },
  args: ['--steps', 'steps.cjs'],
});
const onDrive = (rows) =>
  rows.map(([lines, ...outcome]) => [['Given a drive', ...lines, 'Then the drive reports no fault'], ...outcome]);
const writes = ({ trace }) =>
  trace.flatMap(({ direction, meaning }) => (direction === 'sent' && /^(set|save)\b/.test(meaning) ? meaning : []));

test('declared capabilities serve the portable sentences, under the limits, whoever calls them', async () => {
  const ramp = 'When I set the parameter "RAMP_TIME" to 1500 ms';
  const [restored, saved] = await expectVerdicts(
    onDrive([
      [[ramp, 'Then the parameter "ramp time" is exactly 1.5 s'], 'passed'],
      [[ramp, 'And I save the parameters'], 'passed'],
      [['Then the parameter "serial" is exactly 8'], 'failed', 'measured 7'],
      [['When I set the parameter "serial" to 8'], 'error', 'read-only'],
      [['When I set the parameter "ramp time" to 11 s'], 'error', 'at most 10 s'],
      [['When I set the parameter "jog speed" to 3060 rpm'], 'error', 'limits.speed'],
      [['When I set the parameter "ramp tmie" to 1 s'], 'error', 'Did you mean ramp time?'],
      [
        [
          'When I command a torque of 4 mNm',
          'Then the current reaches 0.1 A ± 10 % within 1 s',
          'When I run the motor at 500 rpm',
          'Then the speed reaches 500 rpm ± 2 % within 3 s',
        ],
        'passed',
      ],
      [
        [
          'And throughout, the speed stays below 63 rpm',
          'When I move to 720° at up to 60 rpm',
          'Then the position reaches 720° ± 1° within 5 s',
        ],
        'passed',
      ],
      [['When I move to 90° at up to -5 rpm'], 'error', 'no sign'],
      [['When my step calls setTorque with 0.02'], 'error', 'limits.torque'],
      [['When my step calls moveTo with 400000'], 'error', 'limits.position'],
    ]),
    options(declared),
  );
  expect([restored, saved].map(writes)).toEqual([
    ['set ramp time 1.5', 'set ramp time 2'],
    ['set ramp time 1.5', 'save'],
  ]);
});

test('methods of those names that are not declared are left alone, as is an option named torqueConstant', () =>
  expectVerdicts(
    onDrive([
      [['When I command a torque of 4 mNm'], 'skipped', 'no torque control'],
      [['When I move to 90°'], 'skipped', 'no position control'],
      [['When I set the parameter "ramp time" to 1 s'], 'skipped', 'no parameters'],
      [['When I save the parameters'], 'skipped', 'no command'],
      [['When my step calls setTorque with 0.002'], 'passed'],
    ]),
    options("options: { torqueConstant: { type: 'choice', of: ['low', 'high'] } },", {
      torqueConstant: 'low',
      limits: { torque: '1 mNm' },
    }),
  ));

test.each([
  [driver("capabilities: ['setTorqe'],"), 'Did you mean setTorque?'],
  [driver("parameters: { gain: { units: 's' } },"), 'The parameter "gain": Unknown key "units"'],
  [driver(declared).replace('moveTo: ask', 'goTo: ask'), 'has no method moveTo'],
])('a definition that is wrong is refused with the rig file (%#)', async (text, said) => {
  const { code, output } = await runFeature('', { ...options(''), files: { 'axis.cjs': text, 'steps.cjs': steps } });
  expect([code, output]).toEqual([2, expect.stringContaining(said)]);
});
