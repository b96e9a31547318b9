import { test } from 'vitest';
import { expectOutcomes, simulatedRig } from '../../../helpers/outcomes';

test('a wait ends when the signal has settled, and fails if it never does', async () => {
  // With 200 mN·m the winding heads for 100 K above its ambient, by more than 0.1 K in any 500 ms of the first 30 s.
  await expectOutcomes(
    [
      [['And the motor is running at -1500 rpm', 'Then the speed is -1500 rpm ± 2 %'], 'passed'],
      [
        [
          'When I run the motor at 1500 rpm',
          'And I wait until the speed is stable',
          'Then the speed is 1500 rpm ± 1 %',
        ],
        'passed',
      ],
      [
        ['And the shaft is blocked', 'And the motor is running at 1500 rpm'],
        'failed',
        /to settle at 1500 rpm ± 5 % within 30 s.* reports sensor/,
      ],
      [
        ['And the shaft is blocked', 'And I run the motor at 1500 rpm', 'And I wait until the speed is stable'],
        'failed',
        /to become stable/,
      ],
      [
        [
          'And the motor is running at 500 rpm',
          'And a load of 170 mNm is applied',
          'And I wait until the temperature is stable within 0.5 K for 1.5 s',
        ],
        'failed',
        /temperature to become stable/,
      ],
      [['And the shaft is blocked', 'And the motor is running at 5 rpm'], 'failed', /to settle at 5 rpm/],
      [['And I wait until the speed is stable within 1 V for 1 s'], 'spec', /a speed is needed/],
    ],
    { rig: simulatedRig({}, { acceleration: '500 rpm/s' }) },
  );
});
