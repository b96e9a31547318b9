import { expect, it } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const families = [
  ['an STM32 drive', /START_MOTOR/],
  ['an STM32 drive with the firmware "mcsdk-5.4-encoder"', /START_MOTOR/],
  ['an ALIENTEK drive', /\brun\b/],
  ['an ALIENTEK drive with the firmware "alientek-demo"', /\brun\b/],
  ['a MyActuator drive', /^(enable|speed)/],
  ['a MyActuator v3 drive', /^(release brake|speed)/],
];
const stimuli = ['When I step the speed to 280 rpm and record for 1 s', 'When I ramp the speed to 280 rpm over 1 s'];
const cases = families.flatMap(([drive, start]) => stimuli.map((stimulus) => ({ drive, start, stimulus })));
const reaches = 'Then the speed reaches 280 rpm ± 5 % within 10 s';

it('no set-point starts a motor whose drive has been reset', async () => {
  const steps = ({ drive, stimulus }) => [
    `Given ${drive}`,
    'And I run the motor at 200 rpm',
    'And I wait 4 s',
    'And I power-cycle the drive',
    stimulus,
    reaches,
  ];
  const { scenarios } = await runFeature(feature(...cases.map(steps)));
  const seen = scenarios.map(({ status, message, trace }, index) => {
    const afterReset = trace.slice(trace.findIndex(({ meaning }) => meaning === 'power cycle'));
    const starts = afterReset.filter(
      ({ direction, meaning }) => direction === 'sent' && cases[index].start.test(meaning),
    );
    return [cases[index].drive, status, message, starts];
  });
  expect(seen).toEqual(cases.map(({ drive }) => [drive, 'error', expect.stringContaining('is not running'), []]));
});

it('a step or a ramp starts a motor that the scenario itself has left at rest', async () => {
  const stopped = ['And I run the motor at 200 rpm', 'And I wait 4 s', 'And I stop the motor', 'And I wait 3 s'];
  const steps = ({ drive, stimulus }) =>
    [[], stopped].map((before) => [`Given ${drive}`, ...before, stimulus, reaches]);
  const { code, output } = await runFeature(feature(...cases.flatMap(steps)));
  expect(code, output).toBe(0);
});

it('a ramp to standstill starts nothing', async () => {
  const steps = ([drive]) => [
    `Given ${drive}`,
    'When I ramp the speed to 0 rpm over 1 s',
    'Then the drive reports no fault',
  ];
  const { scenarios } = await runFeature(feature(...families.map(steps)));
  expect(scenarios.map(({ blame, message }) => [blame, message])).toEqual(
    families.map(() => ['spec', expect.stringContaining('The motor is not running')]),
  );
});

it('a drive that has stopped by itself fails a step, whatever the other motor of its board was told', async () => {
  const both = [
    'Given a dual-motor STM32 drive',
    ...[2, 1].flatMap((motor) => [`And I address motor ${motor}`, 'And I run the motor at 200 rpm']),
  ];
  const trip = [
    'And I wait 4 s',
    'And the supply drops to 6 V',
    'And I wait 1 s',
    'And the supply returns to 24 V',
    'And I wait 1 s',
    'And I clear the faults',
  ];
  const { scenarios } = await runFeature(
    feature(
      [...both, ...trip, 'And I address motor 2', 'And I stop the motor', 'And I address motor 1', stimuli[0], reaches],
      [...both.slice(0, 3), 'And I address motor 1', stimuli[0], reaches],
      [
        `Given ${families[1][0]}`,
        'And I run the motor at 200 rpm',
        'And I wait 2 s',
        'And I execute START_STOP',
        'And I wait 500 ms',
        stimuli[0],
        reaches,
      ],
    ),
  );
  expect(scenarios.map(({ status, message }) => [status, message])).toEqual([
    ['failed', expect.stringContaining('has stopped')],
    ['passed', ''],
    ['passed', ''],
  ]);
});
