import { expect, test } from 'vitest';
import { speedLoop } from '../../../helpers/drives/speed-loop';
import { feature, runFeature } from '../../../helpers/drivespec';

const stm32 = (link = {}, keys = {}) => ({
  protocol: 'stm32-mcp',
  stopTimeout: '60 s',
  link: { type: 'simulator', ...link },
  ...keys,
});
const rig = {
  drives: {
    quick: stm32(),
    heavy: stm32({ inertia: 1e-4 }),
    sensorless: stm32({ firmware: 'mcsdk-5.4' }),
    usb: stm32({ delay: '16 ms', faultsOn: 'replies' }),
    noisy: stm32({ noise: '10 %' }),
    inert: stm32({ acceleration: '0.001 rpm/s' }),
    limited: stm32({}, { limits: { speed: '1040 rpm' } }),
  },
};
const running = (drive, speed = '1000 rpm') =>
  `Given the drive "${drive}"\nAnd I run the motor at ${speed}\nAnd I wait 3 s`;
const sweep = (from, to, by = '50 rpm') => `When I sweep the speed set-point by ${by} from ${from} Hz to ${to} Hz`;
const swept = (drive, from, to, check, by = undefined) => [running(drive), sweep(from, to, by), `Then the ${check}`];

async function expectOutcomes(cases) {
  const { scenarios } = await runFeature(feature(...cases.map(([steps]) => steps)), { rig });
  expect(scenarios.map(({ blame, status, message }) => [blame ?? status, message])).toEqual(
    cases.map(([, outcome, said = /^$/]) => [outcome, expect.stringMatching(said)]),
  );
  return scenarios;
}

test('the bandwidth and the phase margin agree with the closed form of the loop', async () => {
  const loops = [
    ['quick', {}, 20, 60],
    ['quick', { kp: 1000 }, 6, 15],
    ['quick', { kp: 2000, ki: 8000 }, 12, 50],
    ['heavy', { inertia: 1e-4 }, 5, 12],
  ];
  const scenarios = await expectOutcomes(
    loops.map(([drive, { kp = 4000, ki = 500 }, from, to]) => [
      [
        running(drive),
        `And I write ${kp} to register SPEED_KP\nAnd I write ${ki} to register SPEED_KI`,
        sweep(from, to),
        'Then the bandwidth is above 1 Hz\nAnd the phase margin is above 10°',
      ],
      'passed',
    ]),
  );
  for (const [index, { measurements }] of scenarios.entries()) {
    const { bandwidthHz, phaseMarginDeg } = speedLoop(loops[index][1]);
    expect(Math.abs(measurements[0].value / bandwidthHz - 1)).toBeLessThan(0.03);
    expect(Math.abs(measurements[1].value - phaseMarginDeg)).toBeLessThan(3);
  }
});

test('a sweep in reverse ends at its centre, and is plotted whether or not it is checked', async () => {
  const steps = [running('sensorless', '-1200 rpm'), sweep(25, 45)];
  const [checked, plain] = await expectOutcomes([
    [[...steps, 'Then the bandwidth is between 28 Hz and 42 Hz'], 'passed'],
    [[...steps, 'And I wait 10 ms', 'Then the speed reference is exactly -1200 rpm'], 'passed'],
  ]);
  expect(checked.attachments).toMatchObject([
    { step: 4, body: expect.stringMatching(/PASS: bandwidth 3\d.*gain \(dB\).*phase \(°\).*>-3 dB<.*>bandwidth 3\d/) },
    {
      name: 'frequency response.csv',
      body: expect.stringMatching(/^frequency \(Hz\),gain \(dB\),phase \(°\).*\n25,-1\./),
    },
  ]);
  expect(plain.attachments).toMatchObject([{ step: 3, mediaType: 'image/svg+xml' }, { step: 3 }]);
});

test('a wrong figure fails, and a limit within its uncertainty gives no verdict', async () => {
  await expectOutcomes([
    [swept('quick', 25, 50, 'bandwidth is above 45 Hz'), 'drive', /measured 3\d/],
    [swept('quick', 25, 50, 'bandwidth is below 25 Hz'), 'drive', /measured 3\d/],
    [swept('quick', 25, 50, 'bandwidth is above 34.5 Hz'), 'rig', /Cannot tell.*only show that it is between/],
    [swept('heavy', 6, 12, 'phase margin is above 120°'), 'drive', /measured 8\d/],
    [swept('quick', 25, 50, 'phase margin is above 80°'), 'rig', /unknown delay/],
  ]);
});

test('a figure outside the sweep passes only as a lower bound', async () => {
  const [bound] = await expectOutcomes([
    [swept('quick', 10, 15, 'bandwidth is at least 12 Hz'), 'passed'],
    [swept('quick', 10, 15, 'bandwidth is below 12 Hz'), 'drive', /still above -3 dB at 15 Hz/],
    [swept('quick', 10, 15, 'bandwidth is between 12 Hz and 90 Hz'), 'spec', /End it at a higher/],
    [swept('quick', 10, 15, 'bandwidth is above 20 Hz'), 'spec', /End it at a higher/],
    [swept('quick', 10, 15, 'phase margin is below 180°'), 'spec', /End it at a higher/],
    [swept('heavy', 20, 25, 'bandwidth is at least 20 Hz'), 'drive', /below -3 dB already at 20 Hz/],
    [swept('heavy', 20, 25, 'bandwidth is below 30 Hz'), 'spec', /Start it at a lower/],
    [swept('heavy', 20, 25, 'phase margin is above 0°'), 'spec', /Start it at a lower/],
  ]);
  expect(bound.measurements).toMatchObject([{ name: 'lower bound of the bandwidth', value: 15 }]);
});

test('a loop that is too quick for the link gets bounds around its closed form, and no figure', async () => {
  const quick = (check) => swept('quick', 45, 90, check).toSpliced(1, 0, 'And I write 7000 to register SPEED_KP');
  const [{ measurements }] = await expectOutcomes([
    [quick('bandwidth is between 40 Hz and 90 Hz'), 'passed'],
    [quick('bandwidth is above 65 Hz'), 'rig', /too slow to measure.*7 set-points a period/],
    [quick('bandwidth is below 40 Hz'), 'drive', /between 5\d.* and \d\d.* Hz/],
  ]);
  const { bandwidthHz } = speedLoop({ kp: 7000 });
  expect(measurements.map(({ name, value }) => [name, Math.sign(value - bandwidthHz)])).toEqual([
    ['lower bound of the bandwidth', -1],
    ['upper bound of the bandwidth', 1],
  ]);
});

test('nothing passes on a motor that does not follow, on noise, or on a slow link', async () => {
  const blocked = [running('quick'), 'And the shaft is blocked', sweep(5, 10), 'Then the bandwidth is below 50 Hz'];
  await expectOutcomes([
    [swept('inert', 10, 15, 'bandwidth is below 50 Hz'), 'drive', /did not follow/],
    [swept('inert', 10, 15, 'phase margin is above 0°'), 'drive', /did not follow/],
    [blocked, 'drive', /has stopped/],
    [swept('noisy', 20, 30, 'bandwidth is below 500 Hz', '2 rpm'), 'rig', /noise and resolution/],
    [swept('usb', 1, 60, 'bandwidth is above 1 Hz'), 'rig', /too slow for a sine of 60 Hz.*allows up to 3\.\d Hz/],
  ]);
});

test('a sweep that cannot be right is refused before the run', async () => {
  const check = 'bandwidth is above 1 Hz';
  const cases = [
    [swept('quick', 1, 60, check, '0 rpm'), /amplitude above zero/],
    [swept('quick', 60, 1, check), /lower frequency to a higher/],
    [swept('quick', 0, 60, check), /between 0.05 Hz and 200 Hz/],
    [swept('quick', 1, 201, check), /between 0.05 Hz and 200 Hz/],
    [swept('quick', 1, 60, check, '1000 rpm'), /would reach zero speed/],
    [swept('limited', 1, 60, check), /asks for 1050 rpm/],
    [[running('limited', '-1000 rpm'), sweep(1, 60), `Then the ${check}`], /asks for -1050 rpm/],
    [swept('quick', 1, 60, 'bandwidth is above 1 rpm'), /a frequency is needed/],
    [[running('quick'), 'And I stop the motor', sweep(1, 60), `Then the ${check}`], /known set-point/],
    [
      [running('quick'), sweep(1, 60), running('heavy'), `Then the ${check}`],
      /no frequency response of the drive "heavy"/,
    ],
  ];
  const scenarios = await expectOutcomes(cases.map(([steps, said]) => [steps, 'spec', said]));
  expect(scenarios.flatMap(({ trace = [] }) => trace)).toEqual([]);
});

test('the bandwidth can be remembered, if the sweep covers it', async () => {
  const remember = 'And I remember the bandwidth as "stiff"';
  const softer = ['And I write 1000 to register SPEED_KP', sweep(6, 15), 'Then the bandwidth is below "stiff"'];
  const [{ measurements }] = await expectOutcomes([
    [[running('quick'), sweep(25, 45), remember, ...softer], 'passed'],
    [[running('quick'), sweep(10, 15), remember], 'spec', /End it at a higher/],
  ]);
  const lostHz = speedLoop({}).bandwidthHz - speedLoop({ kp: 1000 }).bandwidthHz;
  expect(Math.abs(measurements[0].value / -lostHz - 1)).toBeLessThan(0.05);
});

test('a repeated sweep leaves the plot of its last pass only', async () => {
  const block = ['When I repeat 2 times:', '"""', sweep(40, 45), '"""', 'Then the drive reports no fault'];
  const [{ attachments }] = await expectOutcomes([[[running('quick'), ...block], 'passed']]);
  expect(attachments.map(({ mediaType }) => mediaType)).toEqual(['image/svg+xml', 'text/csv']);
});
