import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const running = ['Given an STM32 drive', 'And I run the motor at 600 rpm', 'And I wait 2 s'];

test("a check records its value and limits in the user's unit", async () => {
  const { run } = await runFeature(feature([...running, 'Then the speed is 3600 dps +/- 5%']));
  expect(run.scenarios[0].measurements).toEqual([
    { name: 'speed', value: expect.closeTo(3600, -2), unit: 'dps', low: 3420, high: 3780, pass: true },
  ]);
});

test('each check fails when it should, and says what was expected and what was measured', async () => {
  const cases = [
    ['Then the speed is below 100 rpm', /to be below 100 rpm, but measured [56]\d\d rpm/],
    [
      'Then the speed reaches 900 rpm ± 2 % within 1 s',
      /to reach 900 rpm ± 2 % \(882 to 918 rpm\) within 1 s, but measured [56]\d\d rpm/,
    ],
    [
      'When I stop the motor\nThen the speed stays above 500 rpm for 1 s',
      /above 500 rpm, but measured [45]\d\d rpm after \d+/,
    ],
    ['When I run the motor at 1500 rpm\nThen the speed reaches 1400 rpm ± 2 % within 5 s', /only passed through/],
    ['Then the motor stops within 1 s', /its state was RUN and its speed [56]\d\d rpm/],
    ['When I stop the motor\nThen the motor stops within 100 ms', /to stop within 100 ms/],
    ['When the supply drops to 6 V\nAnd I wait 1 s\nThen the drive reports no fault', /reports under-voltage/],
    ['Then the drive reports an over-current fault within 100 ms', /reports no fault/],
    ['Then the firmware version is "9.9.9"', /"9\.9\.9", but the drive gives "ST MC SDK/],
  ];
  const { code, run } = await runFeature(feature(...cases.map(([steps]) => [...running, steps])));
  expect(run.scenarios.map(({ status, message }) => [status, message])).toEqual(
    cases.map(([, said]) => ['failed', expect.stringMatching(said)]),
  );
  expect(code).toBe(1);
});

test('a scenario that needs what the rig lacks is skipped with the reason, and a run of only such does not pass', async () => {
  const { code, run } = await runFeature(
    feature('Given the drive "pump"', ['Given an STM32 drive', 'Then the position is below 5°']),
  );
  expect(run.scenarios.map(({ status, message }) => [status, message])).toEqual([
    ['skipped', expect.stringContaining('a drive named "pump"')],
    ['skipped', expect.stringContaining('stm32-mcp does not report it')],
  ]);
  expect(code).toBe(2);
});

test('--drive chooses among drives, and a name that the rig lacks is an error', async () => {
  const drive = (supply) => ({ protocol: 'stm32-mcp', link: { type: 'simulator', supply } });
  const rig = { drives: { low: drive('24 V'), high: drive('48 V') } };
  const text = feature(
    ...['a drive', 'an STM32 drive'].map((given) => [`Given ${given}`, 'Then the bus voltage is 48 V ± 2 V']),
  );
  expect((await runFeature(text, { rig })).code).toBe(1);
  expect((await runFeature(text, { rig, args: ['--drive', 'high'] })).code).toBe(0);
  expect(await runFeature(text, { rig, args: ['--drive', 'hihg'] })).toMatchObject({
    code: 2,
    output: expect.stringContaining('Did you mean high?'),
  });
});

test('a motor that is no longer addressed is still held to the limits', async () => {
  const rig = {
    drives: { a: { protocol: 'stm32-mcp', motors: 2, link: { type: 'simulator' }, limits: { speed: '1000 rpm' } } },
  };
  const steps = [
    'Given a drive',
    'When I address motor 2',
    'And I set the current references to Iq 8000 and Id 0',
    'And I execute START_MOTOR',
    'And I address motor 1',
    'And I wait 4 s',
  ];
  expect(await runFeature(feature(steps), { rig })).toMatchObject({
    code: 1,
    output: expect.stringContaining("beyond the rig's limit of 1000 rpm"),
  });
});

test('an answer from before a portable command cannot be checked after it', async () => {
  const steps = [
    'Given an STM32 drive',
    'When I write 1 to register STATUS',
    'Then the drive answers NACK',
    'When I stop the motor',
    'Then the drive answers NACK',
  ];
  expect(await runFeature(feature(steps))).toMatchObject({
    code: 2,
    output: expect.stringContaining('no answer to check'),
  });
});
