import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const lowSupply = { change: 'When the supply drops to 6 V', from: 'Given an STM32 drive' };
const onAlientek = { ...lowSupply, from: 'Given an ALIENTEK drive' };
const onServo = { ...lowSupply, from: 'Given a MyActuator drive' };

/** For each kind of observable: a check that holds only before a change, and one that holds only after it. */
const observables = [
  { ...lowSupply, before: 'the drive reports no fault', after: 'the drive reports an under-voltage fault' },
  { ...lowSupply, before: 'register BUS_VOLTAGE reads above 20 V', after: 'register BUS_VOLTAGE reads below 8 V' },
  { ...lowSupply, before: 'the fault flag UNDER_VOLTAGE is clear', after: 'the fault flag UNDER_VOLTAGE is present' },
  { ...lowSupply, before: 'the bus voltage is above 20 V', after: 'the bus voltage is below 8 V' },
  { ...onAlientek, before: 'the fault frame is clear', after: 'the fault frame shows under-voltage' },
  {
    ...onAlientek,
    change: 'When I send the run command',
    before: 'the motor state is idle',
    after: 'the motor state is running',
  },
  {
    ...onAlientek,
    change: 'When I set user variable 1 to 7',
    before: 'user variable 1 reads 0',
    after: 'user variable 1 is above 5',
  },
  { ...onServo, change: 'When I release the brake', before: 'the brake is locked', after: 'the brake is released' },
  { ...onServo, before: 'the drive reports no fault', after: 'the drive reports the error "low voltage"' },
];

test('every observable passes and fails now, within, for and throughout, and records a measurement', async () => {
  const wait = 'And I wait 1 s';
  const cases = observables.flatMap(({ from, change, before, after }) =>
    [
      ['passed', `Then ${before}`],
      ['failed', `Then ${after}`],
      ['passed', change, `Then ${after} within 1 s`],
      ['failed', `Then ${after} within 1 s`],
      ['passed', change, wait, `Then ${after} for 1 s`],
      ['failed', change, wait, `Then ${before} for 1 s`],
      ['passed', `And throughout, ${before}`, wait],
      ['failed', `And throughout, ${before}`, wait, change, wait],
    ].map(([status, ...steps]) => ({ status, steps: [from, ...steps] })),
  );
  const { scenarios } = await runFeature(feature(...cases.map(({ steps }) => steps)));
  expect(
    scenarios.map(({ status, measurements }, index) => [cases[index].steps, status, measurements[0]?.pass]),
  ).toEqual(cases.map(({ status, steps }) => [steps, status, status === 'passed']));
});

test('a within check records how long it took, and one that fails records no time', async () => {
  // The manual's MyActuator takes 3 s to enable, and is read every 20 ms.
  const enabling = (limit) => [
    onServo.from,
    'When I send the servo command "enable"',
    `Then the control mode is position within ${limit}`,
  ];
  const { scenarios } = await runFeature(feature(enabling('4 s'), enabling('2 s')));
  const [[mode, time], late] = scenarios.map(({ measurements }) => measurements);
  expect([mode, time]).toMatchObject([
    { name: 'control mode position', label: 'yes', timing: 'within', pass: true },
    { name: 'time to control mode position', unit: 'ms', high: 4000, pass: true },
  ]);
  expect(time.value).toBeGreaterThan(2990);
  expect(time.value).toBeLessThan(3030);
  expect(late).toMatchObject([{ label: 'no', pass: false }]);
});

test('"no fault within" lets a fault clear, and fails on one that comes later in its time', async () => {
  const check = 'Then the drive reports no fault within 2 s';
  const tripped = [
    lowSupply.from,
    lowSupply.change,
    'And I wait 1 s',
    'And the supply returns to 24 V',
    'And I wait 1 s',
  ];
  const stalling = [onAlientek.from, 'When I run the motor at 300 rpm', 'And the shaft is blocked'];
  const { scenarios } = await runFeature(feature([...tripped, 'And I clear the faults', check], [...stalling, check]));
  expect(scenarios.map(({ status, message }) => [status, message])).toEqual([
    ['passed', ''],
    ['failed', expect.stringContaining('reports stall after')],
  ]);
});

test('a watch stays with its motor when a later step addresses another, which stays addressed', async () => {
  const watches = ['register STATUS reads IDLE', 'the speed stays below 100 rpm'];
  const steps = (watched, running) => [
    'Given a dual-motor STM32 drive',
    'And I address motor 1',
    `And throughout, ${watched}`,
    `When I address motor ${running}`,
    'And I run the motor at 1000 rpm',
    'And I address motor 2',
    'And I request register STATUS',
    'And I address the current motor',
    'And I wait 3 s',
    'Then register TARGET_MOTOR reads 1',
  ];
  const { scenarios } = await runFeature(
    feature(...watches.flatMap((watched) => [steps(watched, 1), steps(watched, 2)])),
  );
  expect(scenarios.map(({ status }) => status)).toEqual(['failed', 'passed', 'failed', 'passed']);
});
