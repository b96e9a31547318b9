import { expect, test } from 'vitest';
import { feature, runFeature, runReadyMade } from '../../../helpers/drivespec';

const at = (speed, drive = 'an STM32 drive') => `Given ${drive}\nAnd I run the motor at ${speed}\nAnd I wait 3 s`;
const running = at('600 rpm');
const step = 'When I step the speed to 1500 rpm and record for 1 s';
const slowLoop = 'And I write 300 to register SPEED_KP\nAnd the drive answers ACK';
const ringing = `${running}\n${slowLoop}`;
const blocked = `${at('600 rpm', 'an STM32 drive with the firmware "mcsdk-5.4-encoder"')}\nAnd the shaft is blocked\nAnd I wait 1 s`;
const coast = 'When I let the motor coast and record for 2 s\nThen the coast-down time is below 5 s';
const hall = (order) => `Then the Hall sequence over 2 s is ${order}, with 4 pole pairs`;
const byTachometer = (speed) => `When I step the speed to ${speed} and record the tachometer speed for 2 s`;
const chartsOf = ({ attachments }) => attachments.filter(({ mediaType }) => mediaType === 'image/svg+xml');

async function expectOutcomes(cases, options = {}) {
  const { scenarios } = await runFeature(feature(...cases.map(([steps]) => steps)), options);
  expect(scenarios.map(({ blame, status, message }) => [blame ?? status, message])).toEqual(
    cases.map(([, outcome, said = /^$/]) => [outcome, expect.stringMatching(said)]),
  );
  return scenarios;
}

test('each check over time fails when it should, with a failed measurement, a chart and the samples', async () => {
  const cases = [
    [[ringing, step, 'Then the overshoot is below 15 %'], /overshoot to be below 15 %, but measured 4\d/],
    [[ringing, step, 'Then the settling time is below 200 ms'], /settling time to be below 200 ms/],
    [[ringing, step, 'Then the rise time is below 20 ms'], /rise time to be below 20 ms/],
    [[ringing, step, 'Then the maximum recorded speed is below 1600 rpm'], /maximum speed to be below/],
    [[ringing, step.replace('1 s', '200 ms'), 'Then the settling time is below 150 ms'], /had not settled/],
    [[blocked, step, 'Then the steady-state error is below 99 %'], /half of the step/],
    [[blocked, step, 'Then the overshoot is below 15 %'], /did not cover 90 %/],
    [[running, 'Then the mean speed over 1 s is 700 rpm ± 2 %'], /mean speed to be 700 rpm/],
    [[running, 'And I stop the motor', 'Then the minimum speed over 1 s is above 1 rpm'], /measured 0 rpm/],
    [[running, 'And I stop the motor', 'Then the speed ripple over 1 s is below 5 %'], /speed ripple to be/],
    [['Given a drive', 'Then the speed ripple over 1 s is below 5 %'], /percentage would be one of 0/],
    [[running, 'Then the motor turns backwards'], /below -6 rpm/],
    [
      [
        at('600 rpm', 'an ALIENTEK drive'),
        'When I ramp the speed to 1500 rpm over 1 s',
        'Then the following error is below 50 rpm',
      ],
      /following error to be/,
    ],
    [['Given a drive', 'And the shaft is blocked', at('600 rpm'), coast], /turned at only 0 rpm/],
    [['Given an ALIENTEK drive', 'Then the phase current imbalance over 1 s is below 10 %'], /no current/],
    [[at('20 rpm', 'an ALIENTEK drive'), hall('5, 4, 6, 2, 3, 1')], /was followed by/],
  ];
  for (const scenario of await expectOutcomes(cases.map(([steps, said]) => [steps, 'drive', said]))) {
    expect(scenario.measurements.at(-1).pass).toBe(false);
    expect(chartsOf(scenario).at(-1).body).toContain('FAIL: ');
    expect(scenario.attachments.at(-1).body).toMatch(/^time \(s\),.*\n[\d.]+,-?\d/);
  }
});

test('a check that the samples cannot support says so, and one that is certain anyway passes', async () => {
  const drives = {
    slow: { protocol: 'stm32-mcp', sampleInterval: '500 ms', link: { type: 'simulator' } },
    blind: { protocol: 'stm32-mcp', link: { type: 'simulator', firmware: 'mcsdk-5.4' } },
    hall: { protocol: 'alientek', link: { type: 'simulator' } },
    demo: { protocol: 'alientek', link: { type: 'simulator', firmware: 'alientek-demo' } },
  };
  const slow = [at('600 rpm', 'the drive "slow"'), step];
  const blind = at('600 rpm', 'the drive "blind"');
  await expectOutcomes(
    [
      [[...slow, 'Then the rise time is below 45 ms'], 'rig', /Cannot tell whether the rise time.* 50.* ms apart/],
      [[...slow, 'Then the overshoot is below 15 %'], 'rig', /could hide the peak/],
      [[...slow, 'Then the rise time is below 200 ms'], 'passed'],
      [[blind, coast.replace('record', 'record the tachometer speed')], 'passed'],
      [[at('-300 rpm', 'the drive "hall"'), byTachometer('-900 rpm'), 'Then the settling time is below 1 s'], 'passed'],
      [[at('-300 rpm', 'the drive "hall"'), byTachometer('300 rpm')], 'spec', /has no direction/],
      [[blind, coast], 'passed'],
      [[blind, 'And throughout, the speed stays above 0 rpm', 'And I stay silent for 5 s'], 'rig', /went unread for 5/],
      [[at('200 rpm', 'the drive "demo"'), coast], 'skipped', /only by braking/],
      [[at('900 rpm', 'the drive "hall"'), hall('1, 3, 2, 6, 4, 5')], 'rig', /Turn the motor more slowly/],
    ],
    { rig: { drives } },
  );
});

test('a spec that asks for what was not recorded, or in the wrong unit, is in error', async () => {
  const cases = [
    [['Then the overshoot is below 5 %'], /no recording/],
    [['When I record for 1 s'], /Nothing is being recorded/],
    [['And I start recording the speed', 'Then the settling time is below 1 s'], /still being recorded/],
    [[step, 'Then the overshoot is below 5 V'], /a speed is needed/],
    [[step, 'Then the rise time is below 5 %'], /a time is needed/],
    [[step, 'Then the settling time to within 1000 rpm is below 1 s'], /as wide as the step/],
    [[step.replace('1500', '600'), 'Then the overshoot is below 5 %'], /no step to judge/],
    [['When I step the speed to 900 rpm and record the power for 1 s'], /not a speed/],
    [[slowLoop, step.replace('1 s', '200 ms'), 'Then the settling time is below 9 s'], /had not settled/],
    [[slowLoop, step.replace('1 s', '200 ms'), 'Then the steady-state error is below 99 %'], /not steady/],
    [[hall('1, 3, 2, 6, 4, 4')], /not a Hall sequence/],
  ];
  await expectOutcomes(cases.map(([steps, said]) => [[running, ...steps], 'spec', said]));
});

test('a watch fails its scenario at once, looks at its start and its end, and is recorded however that ends', async () => {
  const watched = ['Given an STM32 drive', 'And throughout, the bus voltage stays above 20 V'];
  const sag = 'When the supply drops to 18 V';
  const [during, , , other, passed] = await expectOutcomes([
    [[...watched, 'And I wait 1 s', sag, 'And I wait 1 h', 'And I wait 1 s'], 'drive', /18 V after 1\.0\d* s/],
    [[watched[0], sag, watched[1], 'When the supply returns to 24 V'], 'drive', /after 0 ms/],
    [[...watched, sag], 'drive', /measured 18 V/],
    [[...watched, 'And I wait 1 s', 'Then the speed is above 5 rpm'], 'drive', /^Expected the speed[^\n]*$/],
    [[...watched, 'When the supply drops to 22 V', 'And I wait 5 min', 'And the supply returns to 24 V'], 'passed'],
  ]);
  expect(during.steps.slice(-2).map(({ status }) => status)).toEqual(['failed', 'skipped']);
  expect(during.measurements).toMatchObject([{ name: 'bus voltage', value: 18, low: 20, pass: false }]);
  expect(chartsOf(during)).toMatchObject([{ step: 1, body: expect.stringContaining('first violation') }]);
  expect(other.measurements.at(-1)).toMatchObject({ name: 'bus voltage', value: 24, pass: true });
  expect(chartsOf(other)).toHaveLength(1);
  expect(passed.measurements).toMatchObject([{ value: 22, pass: true }]);
  expect(passed.attachments[1].body).toContain('Thinned');
});

test('a coast-down takes as long as friction and inertia say', async () => {
  const link = { type: 'simulator', inertia: 1e-4, viscousFriction: 1e-4, dryFriction: '0 N·m' };
  const rig = { drives: { a: { protocol: 'stm32-mcp', link } } };
  const steps = [
    running,
    'When I let the motor coast and record for 3 s',
    'Then the coast-down time is 2.303 s ± 0.5 %',
  ];
  await expectOutcomes([[steps, 'passed']], { rig });
});

test('the portable specs catch a dragging bearing and a weak magnet', async () => {
  const drives = {
    dragging: { protocol: 'stm32-mcp', link: { type: 'simulator', dryFriction: '2.4 mN·m' } },
    weak: { protocol: 'alientek', link: { type: 'simulator', torqueConstant: 0.034 } },
  };
  const { scenarios } = await runReadyMade('features/any-drive/mechanics.feature', { rig: { drives } });
  expect(scenarios.filter(({ status }) => status === 'failed').map(({ message }) => message)).toEqual([
    expect.stringContaining('coast-down time'),
    expect.stringContaining('mean current'),
  ]);
});
