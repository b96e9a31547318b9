import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const drives = ['an STM32 drive', 'an ALIENTEK drive', 'a MyActuator drive', 'a MyActuator V4 drive'];
const running = ['And I run the motor at 200 rpm', 'And I wait 2 s'];
const tripped = ['And the supply drops to 6 V', 'And I wait 500 ms'];

test.each([
  [
    'passed',
    [...running, 'Then the drive is running for 1 s', 'When I stop the motor', 'Then the drive is stopped within 3 s'],
  ],
  ['failed', [...running, 'Then the drive is stopped']],
  ['failed', ['Then the drive is running within 1 s']],
  ['failed', ['And throughout, the drive is stopped', ...running]],
  ['passed', ['When the supply drops to 6 V', 'Then the drive reports a fault within 1 s']],
  ['failed', ['Then the drive reports a fault within 1 s']],
  ['passed', [...running, 'When I reverse the motor', 'Then the speed reaches -200 rpm ± 5 % within 3 s']],
  ['passed', [...running, 'When I reverse', 'And I reverse', 'Then the speed reaches 200 rpm ± 5 % within 3 s']],
  ['failed', [...running, ...tripped, 'When I reverse', 'Then the drive is stopped']],
  ['passed', [...tripped, 'When I try to run the motor at 200 rpm', 'Then the drive is stopped for 1 s']],
  ['failed', ['When I try to run the motor at 200 rpm', 'Then the drive is stopped for 1 s']],
  [
    'failed',
    [
      'When the link drops the next 3 replies',
      'And the link drops every request',
      'And I try to run the motor at 200 rpm',
    ],
  ],
])('on every family, the verdict is %s for %j', async (status, steps) => {
  const { scenarios, output } = await runFeature(feature(...drives.map((drive) => [`Given ${drive}`, ...steps])));
  expect(
    scenarios.map((scenario) => scenario.status),
    output,
  ).toEqual(drives.map(() => status));
});

test('a drive in a fault is really sent the start that it is to refuse', async () => {
  const steps = [...tripped, 'When I try to run the motor at 200 rpm', 'Then the drive is stopped'];
  const { scenarios } = await runFeature(feature(...drives.map((drive) => [`Given ${drive}`, ...steps])));
  const sent = scenarios.map(({ trace }) =>
    trace.filter(({ direction }) => direction === 'sent').map(({ meaning }) => meaning),
  );
  expect(sent).toEqual(
    [/START_MOTOR/, /\brun\b/, /^speed/, /^speed/].map((start) =>
      expect.arrayContaining([expect.stringMatching(start)]),
    ),
  );
});

test('a servo that acknowledges the stop and runs on is not stopped', async () => {
  const rig = { drives: { joint: { protocol: 'myactuator', link: { type: 'simulator', defects: ['ignores-stop'] } } } };
  const steps = ['Given a drive', ...running, 'When I stop the motor', 'Then the drive is stopped within 2 s'];
  const { scenarios } = await runFeature(feature(steps), { rig });
  expect(scenarios[0].message).toContain('told to stop, and turning at');
});

test('a set-point that the firmware drops is a refusal', async () => {
  const steps = ['When I try to run the motor at 9000 rpm', 'Then the speed stays below 4000 rpm for 3 s'];
  expect((await runFeature(feature(['Given an STM32 drive', ...running, ...steps]))).code).toBe(0);
});

test.each([[[]], [[...running, 'And I stop the motor']], [['And I try to run the motor at 200 rpm']]])(
  'reversing after %j is a mistake in the spec',
  async (before) => {
    const { code, output } = await runFeature(
      feature(['Given a drive', ...before, 'When I reverse', 'Then the drive is running']),
    );
    expect([code, output]).toEqual([2, expect.stringContaining('not running at a known speed')]);
  },
);

test('the built-in STM32 drive reads in amperes: 40 mN·m at 0.04 N·m/A, and friction', async () => {
  const steps = ['And a load of 40 mNm is applied', 'And I wait 1 s', 'Then the current is between 1 A and 1.1 A'];
  expect((await runFeature(feature(['Given an STM32 drive', ...running, ...steps]))).code).toBe(0);
});
