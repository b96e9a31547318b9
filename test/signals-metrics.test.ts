import { expect, test } from 'vitest';
import { feature, runFeature } from './drivespec';

const simulated = (protocol, link = {}) => ({ protocol, link: { type: 'simulator', ...link } });
const rig = {
  drives: {
    quick: simulated('stm32-mcp'),
    slow: simulated('stm32-mcp', { acceleration: '600 rpm/s' }),
    usb: simulated('stm32-mcp', { delay: '16 ms', faultsOn: 'replies' }),
    'slow usb': simulated('stm32-mcp', { acceleration: '600 rpm/s', delay: '16 ms', faultsOn: 'replies' }),
    hall: simulated('alientek'),
    'hall usb': simulated('alientek', { delay: '16 ms', faultsOn: 'replies' }),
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
