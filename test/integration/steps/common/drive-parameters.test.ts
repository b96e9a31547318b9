import { expect, test } from 'vitest';
import { expectVerdicts, sentData } from '../../../helpers/reports/verdicts';

const [stm32, alientek, servo] = ['an STM32', 'an ALIENTEK', 'a MyActuator'].map((kind) => `Given ${kind} drive`);
const servos = ['V2', 'V3', 'V4'].map((dialect) => `Given a MyActuator ${dialect} drive`);
const demo = 'Given an ALIENTEK drive with the firmware "alientek-demo"';
const healthy = 'Then the drive reports no fault';
const set = (name, value) => `When I set the parameter "${name}" to ${value}`;
const is = (name, range) => `Then the parameter "${name}" is ${range}`;

test('a parameter reads back exactly, in any spelling of its name, and a wrong value fails', async () => {
  const cases = [
    [stm32, 'speed Kp', 3000],
    [alientek, 'pid_1 i', 0.1],
    [alientek, 'user variable 2', -70000],
    [servos[0], 'SPEED_KP', 0.1],
    [servos[1], 'speed Kp', 77],
    [servos[2], 'position Kd', 0.1],
  ];
  await expectVerdicts(
    cases.flatMap(([drive, name, value]) => [
      [[drive, set(name, value), is(name, `exactly ${value}`)], 'passed'],
      [[drive, set(name, value), is(name, 'exactly 5')], 'failed', `but measured ${value}`],
    ]),
  );
});

test('a parameter is checked over time in the same words as a signal', () =>
  expectVerdicts([
    [[stm32, is('speed Kp', 'exactly 4000 within 1 s'), is('speed Kp', 'more than 3999 for 1 s')], 'passed'],
    [[stm32, is('speed Kp', 'exactly 5 within 1 s')], 'failed', 'within 1 s'],
    [
      [stm32, 'And throughout, the parameter "speed Kp" is above 5', set('speed Kp', 5), 'And I wait 1 s'],
      'failed',
      'throughout',
    ],
  ]));

test('the other values in the same frame stay as they were', () =>
  expectVerdicts([
    [
      [alientek, 'When I set PID 2 to P 1.5, I 2, D 3', set('PID 2 I', 7), 'Then PID 2 reads P 1.5, I 7, D 3'],
      'passed',
    ],
    [[servos[1], set('speed Ki', 9), set('speed Kp', 77), 'Then speed Ki reads 9'], 'passed'],
  ]));

test('the text shows a mistake, or a reason to skip, before anything is sent', async () => {
  const rows = [
    [stm32, set('SPEED_PK', 1), 'error', 'Did you mean SPEED_KP?'],
    [stm32, set('STATUS', 1), 'error', 'read-only'],
    [stm32, set('SPEED_KP', 40000), 'error', 'does not fit'],
    [stm32, set('SPEED_KP', '3 V'), 'error', 'Leave the unit out'],
    [stm32, set('RAMP_FINAL_SPEED', 100), 'error', 'has no unit'],
    [stm32, is('BUS_VOLTAGE', 'above 3 A'), 'error', 'a voltage is needed'],
    [alientek, set('user variable 1', 0.5), 'error', '0.5'],
    [servos[1], set('speed Kp', 0.5), 'error', 'whole number'],
    [stm32, set('PID 1 P', 1), 'skipped', 'has none of that name'],
    [servo, is('position Kd', 'above 0'), 'skipped', 'the dialect v2 lacks it'],
    [stm32, 'When I save the parameters', 'skipped', 'has no command for that'],
  ];
  const scenarios = await expectVerdicts(rows.map(([drive, step, ...outcome]) => [[drive, step, healthy], ...outcome]));
  expect(scenarios.flatMap(sentData)).toEqual([]);
});

test('a write that the drive refuses or ignores fails', () =>
  expectVerdicts([
    [['Given an STM32 drive with no optional features', set('FLUXWK_KP', 900), healthy], 'failed', 'NACK'],
    [[demo, set('user variable 1', 5), healthy], 'failed', 'user variable 1'],
    [
      [servo, 'And the motor is enabled', set('speed Kp', 0.5), 'And I save the parameters', healthy],
      'failed',
      'gain ROM protection',
    ],
  ]));

test('a register that moves the motor is held to the limits, and saving needs rom-write on a real link', () => {
  const limits = { speed: '1000 rpm', current: '1 A' };
  const board = { protocol: 'stm32-mcp', fullScaleCurrent: '10 A', limits, link: { type: 'simulator' } };
  const joint = { protocol: 'myactuator', link: { type: 'socketcan', interface: 'can9' } };
  return expectVerdicts(
    [
      [[stm32, set('RAMP_FINAL_SPEED', '20 rps'), healthy], 'error', 'asks for 1200 rpm'],
      [[stm32, set('TORQUE_REF', 32767), healthy], 'error', 'asks for 10 A'],
      [[stm32, set('RAMP_FINAL_SPEED', '10 rps'), is('RAMP_FINAL_SPEED', 'exactly 600 rpm')], 'passed'],
      [[servo, 'When I save the parameters', healthy], 'skipped', 'rom-write'],
    ],
    { rig: { drives: { board, joint } } },
  );
});

test('a gain outlasts a power cycle only if it was saved, and is then not put back', async () => {
  const steps = (drive, ...saving) => [
    drive,
    set('speed Kp', 1),
    ...saving,
    'And I power-cycle the drive',
    is('speed Kp', 'exactly 1'),
  ];
  const scenarios = await expectVerdicts(
    servos.flatMap((drive) => [
      [steps(drive, 'And I save the parameters'), 'passed'],
      [steps(drive), 'failed'],
    ]),
  );
  const writes = ({ trace }) =>
    trace.flatMap(({ direction, meaning }) => (direction === 'sent' && /R[AO]M/.exec(meaning)?.[0]) || []);
  expect(scenarios.map(writes)).toEqual(
    servos.flatMap(() => [
      ['RAM', 'ROM'],
      ['RAM', 'RAM'],
    ]),
  );
});

test('a gain that is changed again after the save goes back to the saved value', async () => {
  const [scenario] = await expectVerdicts([
    [[servo, set('speed Kp', 1), 'And I save the parameters', set('speed Kp', 2), healthy], 'passed'],
  ]);
  // 0x38 writes the speed Kp to RAM, and 1 is 0x01000000 in Q24.
  expect(sentData(scenario).at(-1)).toBe('141#3800000000000001');
});
