import { test } from 'vitest';
import { expectOutcomes, simulatedRig } from '../../../helpers/outcomes';

const running = 'And the motor is running at 1000 rpm';
const overVoltage = 'until the drive reports an over-voltage fault';

test('a ramp stops at the threshold, and fails where there is none', async () => {
  // The motor's 5 A give 200 mN·m, of which friction takes 2.9 mN·m at 1000 rpm.
  await expectOutcomes(
    [
      [
        [
          `When I ramp the supply to 36 V at 2 V/s ${overVoltage}`,
          'And I wait 1 s',
          'Then the supply voltage is between 29 V and 29.1 V',
        ],
        'passed',
      ],
      [
        [
          'When I ramp the supply from 20 V to 10 V over 10 s, until the drive reports a fault',
          'Then the supply voltage is between 14.35 V and 14.4 V',
        ],
        'passed',
      ],
      [
        [
          running,
          'When I ramp the load to 0.3 Nm at 600 mNm/min until the speed is below 900 rpm',
          'Then the shaft torque is 197.1 mNm ± 2 %',
        ],
        'passed',
      ],
      [
        [
          running,
          'When I ramp the speed to 3000 rpm at 200 rpm/s until the mean shaft speed over 50 ms is above 2000 rpm',
          'Then the speed is 2010 rpm ± 15 rpm',
        ],
        'passed',
      ],
      [
        [`When I ramp the supply to 28 V at 2 V/s ${overVoltage}`],
        'failed',
        /Expected the fault over-voltage before the supply reached 28 V, but there the drive reports no fault/,
      ],
      [
        ['When I set the supply to 30 V', 'And I wait 100 ms', `And I ramp the supply to 36 V at 2 V/s ${overVoltage}`],
        'failed',
        /held already at its start, at 30 V/,
      ],
      [['When I ramp the supply to 0 V at 0.00001 V/s'], 'spec', /up to 24 h/],
      [
        [
          'When I ramp the supply to 24.001 V at 1 V/h',
          'And I ramp the supply to 90 % at 10 %/s',
          'Then the supply voltage is exactly 21.6 V',
        ],
        'passed',
      ],
      [
        [
          running,
          'When I ramp the load to 0.3 Nm at 100 mNm/s until the motor stops',
          'Then the shaft speed is below 7 rpm',
        ],
        'passed',
      ],
      [['When I ramp the supply to 26 V at 1 V/s', 'Then the supply voltage is exactly 26 V'], 'passed'],
      [[`When I ramp the supply to 36 V at 0 V/s ${overVoltage}`], 'spec', /is no ramp/],
      [[`When I ramp the supply to 36 V at 2 V ${overVoltage}`], 'spec', /is not a rate/],
      [[`When I ramp the supply to 36 V at 2 A/s ${overVoltage}`], 'spec', /a voltage is needed/],
      [[`When I ramp the supply to 36 V at 1 mV/h ${overVoltage}`], 'spec', /up to 24 h/],
      [
        [running, 'When I ramp the speed to 3000 rpm at 200 rpm/s until the speed is above 1500 rpm', 'And I reverse'],
        'spec',
        /known speed|not known/,
      ],
    ],
    { rig: simulatedRig({}, { overVoltage: '29 V' }) },
  );
});
