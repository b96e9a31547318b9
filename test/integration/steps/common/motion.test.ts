import { expect, test } from 'vitest';
import { expectVerdicts, sentData } from '../../../helpers/reports/verdicts';

const [stm32, alientek, servo] = ['an STM32', 'an ALIENTEK', 'a MyActuator'].map((kind) => `Given ${kind} drive`);
const servos = ['V2', 'V3', 'V4'].map((dialect) => `Given a MyActuator ${dialect} drive`);
const demo = 'Given an ALIENTEK drive with the firmware "alientek-demo"';
const healthy = 'Then the drive reports no fault';
const link = { type: 'simulator' };
const torque = (amount) => `When I command a torque of ${amount}`;
const drives = [
  stm32,
  'Given an STM32 drive with the firmware "mcsdk-5.4"',
  'Given an STM32 drive with the firmware "mcsdk-5.4-encoder"',
  alientek,
  ...servos,
];

test('a torque takes the current that the motor constant of 0.04 N·m/A gives, and a speed can follow it', () =>
  expectVerdicts(
    drives.map((drive) => [
      [
        drive,
        torque('8 mNm'),
        'And I wait 2 s',
        'Then the mean current over 200 ms is 0.2 A ± 0.03 A',
        'And the drive is running',
        'And the motor turns forwards',
        'When I run the motor at 600 rpm',
        'Then the speed reaches 600 rpm ± 2 % within 5 s',
      ],
      'passed',
    ]),
  ));

test('a torque turns the shaft against its friction, whose closed form is 1.6 mN·m + 12.5 µN·m per rad/s', () =>
  expectVerdicts(
    [stm32, alientek].map((drive) => [
      [drive, torque('-4 mNm'), 'And I wait 15 s', 'Then the speed is -1833 rpm ± 2 %'],
      'passed',
    ]),
  ));

test('the frames are those of the manuals, through a gear too', async () => {
  const scenarios = await expectVerdicts([
    [[stm32, torque('40 mNm'), healthy], 'passed'],
    [[alientek, torque('-5 mNm'), healthy], 'passed'],
    [['Given a MyActuator V3 drive with a gear ratio of 6', torque('0.24 Nm'), healthy], 'passed'],
    [
      [
        'Given a MyActuator V2 drive with a gear ratio of 6',
        'When I move to 60°',
        'Then the position reaches 60° ± 0.5° within 3 s',
      ],
      'passed',
    ],
  ]);
  // 1 A of 10 A is 3276 s16A. 360.00° of the rotor is 0x8CA0, and 30 rpm of the shaft is 1080 dps, or 0x0438.
  const frames = [/^0A 04 CC 0C 00 00/, /^C5 24 FF FB/, /^141#A100000064000000/, /^141#A4003804A08C0000/];
  expect(scenarios.map(sentData)).toEqual(
    frames.map((frame) => expect.arrayContaining([expect.stringMatching(frame)])),
  );
});

test('"I move to" enables the motor, and a servo keeps its own "at up to", which does not', () =>
  expectVerdicts([
    ...servos.map((drive) => [
      [
        drive,
        'And throughout, the speed stays below 40 rpm',
        'When I move to 2 turns',
        'Then the position reaches 720° ± 0.5° within 6 s',
        'When I run the motor at -20 rpm',
        'Then the speed reaches -20 rpm ± 2 rpm within 2 s',
      ],
      'passed',
    ]),
    [[servo, 'When I move to 90° at up to 60 rpm', 'Then the drive refuses with "unsafe mode switch"'], 'passed'],
    [[stm32, 'When I move to 90°', healthy], 'skipped', 'no position control'],
    [[alientek, 'When I move to 90° at up to 60 rpm', healthy], 'skipped', 'no position control'],
  ]));

test('a drive that lacks torque control, or the keys for it, is skipped and is sent no torque', async () => {
  const real = { link: { type: 'socketcan', interface: 'can9' }, limits: { speed: '100 rpm' } };
  const rig = {
    drives: {
      board: { protocol: 'stm32-mcp', link },
      pump: { protocol: 'alientek', link },
      joint: { protocol: 'myactuator', ...real },
    },
  };
  const reasons = [
    [stm32, 'fullScaleCurrent'],
    [servo, 'torqueConstant'],
    [demo, 'no torque mode'],
  ];
  const scenarios = await expectVerdicts(
    reasons.map(([drive, said]) => [[drive, torque('5 mNm'), healthy], 'skipped', said]),
    { rig },
  );
  expect(scenarios.flatMap(sentData).filter((data) => data.startsWith('C5 24'))).toEqual([]);
});

const limits = { torque: '20 mNm', position: '90°' };
const rig = {
  drives: {
    board: { protocol: 'stm32-mcp', fullScaleCurrent: '10 A', limits, link },
    pump: { protocol: 'alientek', limits, link },
    joint: { protocol: 'myactuator', limits, link },
  },
};

test("the limits hold for the portable sentences, the families' own and raw frames, before the run", async () => {
  const [tooStrong, tooFar, unknown] = ['(limits.torque). Ask', '(limits.position). Ask', 'cannot be known'];
  const rows = [
    ...[stm32, alientek, servo].map((drive) => [drive, torque('-21 mNm'), tooStrong]),
    [stm32, 'When I write 0.6 A to register TORQUE_REF', tooStrong],
    [stm32, 'When I set a torque ramp to 0.6 A over 1 s', tooStrong],
    [stm32, 'When I set a position ramp to 91° over 1 s', tooFar],
    [alientek, 'When I set the torque set-point to 21 mNm', tooStrong],
    [alientek, 'When I set the Q current to 5', unknown],
    [servo, 'When I command a current of 0.6 A', tooStrong],
    [servo, 'When I send the CAN frame "280#6400000000000000"', tooStrong],
    [servo, 'When I move to -91°', tooFar],
    [servo, 'When I move to 91° at up to 10 rpm', tooFar],
    [servo, 'When I move to encoder count 16500 with a feedforward of 30 dps', tooFar],
    [servo, 'When I send the CAN frame "141#A400F401A08C0000"', tooFar],
    [servo, 'When I move by 1° at up to 10 rpm', unknown],
    [servo, 'When I send the CAN frame "141#A400F401"', unknown],
  ];
  const scenarios = await expectVerdicts(
    rows.map(([drive, step, said]) => [[drive, step, healthy], 'error', said]),
    { rig },
  );
  expect(scenarios.flatMap(sentData)).toEqual([]);
});

test('a command at its very limit is allowed, and a shaft that goes beyond limits.position is stopped', () =>
  expectVerdicts(
    [
      ...[stm32, alientek, servo].map((drive) => [[drive, torque('20 mNm'), healthy], 'passed']),
      [[stm32, 'When I set a position ramp to 90° over 1 s', 'Then the drive answers NACK'], 'passed'],
      [[servo, 'When I move to 90°', 'Then the position reaches 90° ± 0.5° within 3 s'], 'passed'],
      [[servo, 'When I run the motor at 30 rpm', 'And I wait 2 s', healthy], 'failed', "beyond the rig's limit of 90°"],
      [
        [alientek, 'When I run the motor at 200 rpm', 'And a load of 30 mNm is applied', 'And I wait 2 s', healthy],
        'failed',
        "beyond the rig's limit of 0.02 N·m",
      ],
      [[demo, 'When I run the motor at 200 rpm', 'And I wait 5 s', healthy], 'failed', 'torque'],
    ],
    { rig },
  ));

test("the rig's torqueConstant outranks the simulator's, and limits.current holds a torque", () =>
  expectVerdicts([[[servo, torque('0.3 Nm'), healthy], 'error', 'asks for 3 A']], {
    rig: { drives: { joint: { protocol: 'myactuator', torqueConstant: 0.1, limits: { current: '2 A' }, link } } },
  }));

test('a move with no speed keeps within limits.speed', () =>
  expectVerdicts([[[servo, 'When I move to 45°', 'Then the position reaches 45° ± 0.5° within 5 s'], 'passed']], {
    rig: { drives: { joint: { protocol: 'myactuator', limits: { speed: '8 rpm' }, link } } },
  }));
