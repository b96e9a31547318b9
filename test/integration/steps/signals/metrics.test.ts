import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const simulated = (protocol, link = {}) => ({ protocol, link: { type: 'simulator', ...link } });
const rig = {
  drives: {
    quick: simulated('stm32-mcp'),
    slow: simulated('stm32-mcp', { acceleration: '600 rpm/s' }),
    usb: simulated('stm32-mcp', { delay: '16 ms', faultsOn: 'replies' }),
    'slow usb': simulated('stm32-mcp', { acceleration: '600 rpm/s', delay: '16 ms', faultsOn: 'replies' }),
    hall: simulated('alientek'),
    'hall usb': simulated('alientek', { delay: '16 ms', faultsOn: 'replies' }),
    servo: simulated('myactuator'),
    seized: simulated('myactuator', { dryFriction: '100 N·m' }),
    'seized hall': simulated('alientek', { dryFriction: '10 N·m' }),
    inert: simulated('stm32-mcp', { acceleration: '0.001 rpm/s' }),
  },
};
const on = (drive) => `Given the drive "${drive}"`;
const running = (drive, speed = '600 rpm') => `${on(drive)}\nAnd I run the motor at ${speed}\nAnd I wait 2 s`;
const step = (time) => `When I step the speed to 1500 rpm and record for ${time}`;
const hall = (time) => `Then the Hall sequence over ${time} is 1, 3, 2, 6, 4, 5, with 4 pole pairs`;

async function expectOutcomes(cases) {
  const { scenarios } = await runFeature(feature(...cases.map(([steps]) => steps)), { rig });
  expect(scenarios.map(({ blame, status, message }) => [blame ?? status, message])).toEqual(
    cases.map(([, outcome, said = /^$/]) => [outcome, expect.stringMatching(said)]),
  );
  return scenarios;
}

// At 600 rpm/s, a step from 600 rpm to 1500 rpm rises in 1.2 s and settles in 1.47 s.
test('a check takes the recording of its own signal, and is refused if it could mean two', async () => {
  const recording = (second) => [
    running('slow'),
    'And I start recording the speed, expecting a step to 1500 rpm',
    `And I start recording the ${second}`,
    'When I set a ramp to 1500 rpm over 0 ms',
    'And I record for 3 s',
  ];
  const withVoltage = recording('bus voltage');
  const twoSteps = recording('speed reference, expecting a step to 1500 rpm');
  const voltageLater = [running('slow'), step('3 s'), 'And I start recording the bus voltage', 'And I record for 1 s'];
  const [named] = await expectOutcomes([
    [[...twoSteps, 'Then the rise time of the speed is 1.2 s ± 2 %'], 'passed'],
    [[...twoSteps, 'Then the settling time of the speed reference to within 5 % is below 100 ms'], 'passed'],
    [[...withVoltage, 'Then the settling time is below 100 ms'], 'drive', /measured 14\d\d/],
    [[...withVoltage, 'Then the settling time of the bus voltage is below 100 ms'], 'passed'],
    [[...withVoltage, 'Then the overshoot of the bus voltage is below 5 %'], 'spec', /no recording/],
    [
      [...twoSteps, 'Then the overshoot is below 5 %'],
      'spec',
      /feature:\d+: .*ambiguous.*"the overshoot of the speed …"/,
    ],
    [[...voltageLater, 'Then the settling time is below 100 ms'], 'spec', /ambiguous/],
  ]);
  expect(named.measurements).toMatchObject([{ name: 'rise time of the speed' }]);
});

test('a check takes the recording of the drive that sentences speak of', async () => {
  const both = [running('slow'), step('3 s'), running('quick'), step('1 s')];
  const settles = 'Then the settling time is below 100 ms';
  await expectOutcomes([
    [[...both, settles], 'passed'],
    [[...both, on('slow'), settles], 'drive', /measured 14\d\d/],
    [[running('quick'), step('1 s'), on('slow'), settles], 'spec', /recorded on the drive "quick", not on "slow"/],
    [[running('quick'), step('1 s'), on('slow'), 'Then the mean recorded speed is above 9 rpm'], 'spec', /"quick"/],
  ]);
});

test('a motor that never turned passes no metric', async () => {
  const watched = 'And I start recording the speed\nAnd I record for 1 s';
  const checks = [
    'When I ramp the speed to 0 rpm over 1 s\nThen the following error is below 50 rpm',
    'When I step the speed to 0 rpm and record for 1 s\nThen the settling time is below 1 s',
    `${watched}\nThen the settling time is below 1 s`,
    `${watched}\nThen the settling time to within 20 rpm is below 1 s`,
    `${watched}\nThen the steady-state error is below 20 rpm`,
  ];
  const ripple = 'Then the speed ripple over 1 s is below 20 rpm';
  const inert = running('inert');
  await expectOutcomes([
    ...checks.map((check) => [[running('quick', '0 rpm'), check], 'spec', /stood still/]),
    ...[...checks, ripple].map((check) => [[inert, check], 'drive', /did not turn/]),
    [[running('seized hall'), hall('1 s')], 'drive', /did not turn/],
    [
      [on('seized'), 'And I run the motor at 100 rpm', 'Then the phase current imbalance over 300 ms is below 200 %'],
      'drive',
      /did not turn/,
    ],
    [[on('quick'), ripple], 'passed'],
    [[inert, 'When I ramp the speed to 40 rpm over 1 s', 'Then the following error is below 50 rpm'], 'drive', /half/],
    [[inert, step('1 s'), 'Then the rise time is below 9 s'], 'drive', /did not cover 90 %/],
    [[inert, step('1 s'), 'Then the settling time is below 9 s'], 'drive', /had not settled/],
    [[inert, step('1 s'), 'Then the steady-state error is below 200 %'], 'drive', /half/],
  ]);
});

test('a recording that is too short is a spec error, unless the limit has been missed already', async () => {
  const rising = [running('slow'), step('1 s')];
  const coasting = [running('quick'), 'When I let the motor coast and record for 300 ms'];
  const ramping = (drive) => [
    running(drive),
    'And I start recording the speed, expecting a ramp to 3000 rpm over 2 s',
    'When I set a ramp to 3000 rpm over 2 s',
    'And I record for 1 s',
  ];
  const tooShort = [
    [...rising, 'Then the overshoot is below 15 %'],
    [...rising, 'Then the rise time is below 2 s'],
    [...rising, 'Then the settling time is below 2 s'],
    [...rising, 'Then the steady-state error is below 50 %'],
    [running('slow'), step('1.6 s'), 'Then the overshoot is below 15 %'],
    [...coasting, 'Then the coast-down time is below 2 s'],
    [...coasting, 'Then the coast-down time is above 100 ms'],
    [...ramping('quick'), 'Then the following error is below 100 rpm'],
    [running('hall', '25 rpm'), hall('300 ms')],
  ];
  const missed = [
    [...rising, 'Then the rise time is below 500 ms'],
    [...rising, 'Then the settling time is below 500 ms'],
    [...coasting, 'Then the coast-down time is below 200 ms'],
    [...ramping('slow'), 'Then the following error is below 100 rpm'],
  ];
  await expectOutcomes([
    ...tooShort.map((steps) => [steps, 'spec', /too short.*Record for longer/]),
    ...missed.map((steps) => [steps, 'drive', /It was [\d.]+ \w+ already/]),
  ]);
});

test("a link's delay is not blamed on the drive, and does not excuse a slow one", async () => {
  const ramp = (time) => `When I ramp the speed to 1800 rpm over ${time}\nThen the following error is below 50 rpm`;
  const settles = (limit) => `${step('2 s')}\nThen the settling time to within 10 % is below ${limit}`;
  await expectOutcomes([
    [[running('quick'), ramp('1 s')], 'passed'],
    [[running('usb'), ramp('1 s')], 'rig', /set-point lag the ramp by up to/],
    [[running('usb'), ramp('6 s')], 'passed'],
    [[running('slow usb'), ramp('1 s')], 'drive', /following error/],
    [[running('slow'), settles('1.365 s')], 'passed'],
    [[running('slow usb'), settles('1.365 s')], 'rig', /link's delay/],
    [[running('slow usb'), settles('1.2 s')], 'drive', /settling time/],
    // Friction takes 645 ms for this. The driver then waits for the stop to show, which is no delay of the stimulus.
    [
      [
        running('hall usb', '1500 rpm'),
        'When I let the motor coast and record for 2 s',
        'Then the coast-down time to 750 rpm is above 600 ms',
      ],
      'passed',
    ],
  ]);
});

test('a check that names no signal is not taken from a plain recording beside a ramp or a coast', async () => {
  const voltage = [running('quick'), 'And I start recording the bus voltage'];
  const ramp = 'When I ramp the speed to 1500 rpm over 1 s';
  const settles = 'Then the settling time is below 10 ms';
  const refusal = /feature:\d+: .*ambiguous.*"the (settling time|steady-state error) of the bus voltage …"/;
  await expectOutcomes([
    [[...voltage, ramp, settles], 'spec', refusal],
    [[...voltage, ramp, 'Then the steady-state error is below 1 %'], 'spec', refusal],
    [[...voltage, 'When I let the motor coast and record for 1 s', settles], 'spec', refusal],
    [[...voltage, 'And I record for 1 s', ramp, settles], 'spec', refusal],
    [[...voltage, running('slow'), ramp, settles], 'spec', refusal],
    [[...voltage, ramp, 'Then the settling time of the bus voltage is below 10 ms'], 'passed'],
    [[...voltage, 'And I record for 1 s', settles], 'passed'],
  ]);
});

test('a speed whose set-point changed is not judged against its first sample', async () => {
  const plain = [running('quick'), 'And I start recording the tachometer speed'];
  const advised = [running('quick'), 'And I start recording the tachometer speed, expecting a step to 1500 rpm'];
  const settles = 'Then the settling time of the tachometer speed is below 1.5 s';
  const advice = /feature:\d+: .*"I start recording the tachometer speed, expecting a step to 1500 rpm"/;
  const run = (speed) => `When I run the motor at ${speed}`;
  await expectOutcomes([
    [[...plain, step('2 s'), settles], 'spec', advice],
    [[...plain, run('1500 rpm'), 'And I record for 2 s', settles], 'spec', advice],
    [[...advised, step('2 s'), settles], 'passed'],
    [[...plain, step('2 s'), 'Then the maximum recorded tachometer speed is below 1600 rpm'], 'passed'],
    [[...plain, run('900 rpm'), 'And I wait 200 ms', run('600 rpm'), 'And I record for 3 s', settles], 'passed'],
  ]);
});

test("another drive's plain recording is taken if no other fits", async () => {
  const watched = (drive) => `${running(drive)}\nAnd I start recording the speed`;
  const loaded = `${on('hall')}\nWhen I run the motor at 300 rpm\nAnd I record for 1 s`;
  const minimum = (limit) => `Then the minimum recorded speed is above ${limit}`;
  await expectOutcomes([
    [[watched('quick'), loaded, minimum('550 rpm')], 'passed'],
    [[watched('quick'), loaded, minimum('650 rpm')], 'drive', /measured 59\d/],
    [[watched('quick'), loaded, 'Then the settling time is below 100 ms'], 'passed'],
    [[watched('quick'), watched('slow'), loaded, minimum('550 rpm')], 'spec', /not on "hall"/],
  ]);
});

test('a motor at standstill fails only if its latest command was to turn', async () => {
  const ripple = 'Then the speed ripple over 500 ms is below 10 rpm';
  const stopped = 'When I stop the motor\nAnd the motor stops within 10 s';
  const holding = `${on('servo')}\nAnd the motor is enabled\nWhen I move to 90° at up to 60 rpm\nAnd I wait 3 s`;
  const loaded = 'And I start recording the speed\nWhen a load of 5 mNm is applied\nAnd I record for 1 s';
  const settles = 'Then the settling time to within 5 rpm is below 500 ms';
  const rampSet = `${on('inert')}\nWhen I set a ramp to 600 rpm over 100 ms`;
  const coast = 'When I let the motor coast and record for 1 s\nThen the coast-down time is below 1 s';
  await expectOutcomes([
    [[running('quick'), stopped, ripple], 'passed'],
    [[running('quick'), 'When I run the motor at 0 rpm', 'And I wait 3 s', ripple], 'passed'],
    [[running('quick'), 'When I let the motor coast and record for 5 s', ripple], 'passed'],
    [[running('quick'), 'When I power-cycle the drive', 'And I wait 5 s', ripple], 'passed'],
    [[holding, ripple], 'passed'],
    [[holding, loaded, settles], 'passed'],
    [[rampSet, ripple], 'passed'],
    [[rampSet, 'And I execute START_MOTOR', 'And I wait 1 s', ripple], 'drive', /did not turn/],
    [[running('inert'), stopped, 'And I run the motor at 600 rpm', ripple], 'drive', /did not turn/],
    [[running('inert'), loaded, stopped, settles], 'drive', /did not turn/],
    [[running('quick'), stopped, loaded, 'And I run the motor at 600 rpm', settles], 'spec', /stood still/],
    [[on('quick'), coast], 'spec', /stood still.*Run it first/],
    [[running('inert'), coast], 'drive', /when the coast began/],
    [[running('quick', '1500 rpm'), 'When I stop the motor', coast.replaceAll('1 s', '3 s')], 'passed'],
  ]);
});

// At 600 rpm/s, the 80 % of a step of 900 rpm take 1.2 s, and those of a step of 450 rpm half as long.
test('a metric can be remembered and compared, unless its samples leave the verdict open', async () => {
  const rise = 'And I remember the rise time as "rise"';
  const twoSteps = [running('slow'), step('2 s'), rise, 'When I step the speed to 1050 rpm and record for 1 s'];
  const coarse = [running('usb'), step('1 s'), rise];
  await expectOutcomes([
    [
      [
        ...twoSteps,
        'Then the rise time is at least 45 % below "rise"',
        rise,
        'And the maximum of "rise" is 1.2 s ± 3 %',
        'And the spread of "rise" is 600 ms ± 10 %',
        'And I remember the settling time of the speed to within 90 rpm as "settling"',
        'And the mean of "settling" is 600 ms ± 5 %',
      ],
      'passed',
    ],
    [[...twoSteps, 'Then the rise time is within 10 % of "rise"'], 'drive', /a difference of -(49|50)/],
    [[...coarse, 'Then the rise time is within 1 ms of "rise"'], 'rig', /Cannot tell whether the rise time is/],
    [[...coarse, rise, 'Then the spread of "rise" is below 1 ms'], 'rig', /Cannot tell whether the spread/],
    [[running('inert'), step('1 s'), rise], 'drive', /speed gave no rise time/],
    [[running('slow'), step('500 ms'), rise], 'spec', /Record for longer/],
    [[running('quick'), rise], 'spec', /no recording/],
    [[on('quick'), 'And I remember the rise time to 5 rpm as "rise"'], 'spec', /is not a reading/],
    [
      [
        running('servo', '280 rpm'),
        'And I remember the phase current imbalance over 2 s as "balance"',
        'And I step the load to 10 mNm and record for 500 ms',
        'And I remember the speed dip as "dip"',
        'Then the maximum of "balance" is below 10 %',
      ],
      'passed',
    ],
  ]);
});
