import { expect, test } from 'vitest';
import { simulatedDrive } from '../../../../app/sim-server/serve';
import { feature, runFeature } from '../../../helpers/drivespec';

test('the STM32 of `drivespec sim` takes a step slowly enough for samples that are 50 ms apart', async () => {
  const { link } = simulatedDrive('stm32-mcp', []).written;
  const drives = { served: { protocol: 'stm32-mcp', sampleInterval: '500 ms', link } };
  const steps = [
    'Given a drive',
    'And I run the motor at 600 rpm',
    'And I wait 2 s',
    'When I step the speed to 1500 rpm and record for 3 s',
    'Then the overshoot is below 15 %',
    // 80 % of 900 rpm at 5000 rpm/s is 144 ms, and interpolation may add up to a sample to that.
    'And the rise time is between 40 ms and 260 ms',
  ];
  const { code, output, scenarios } = await runFeature(feature(steps), { rig: { drives } });
  expect(code, output).toBe(0);
  expect(Math.abs(scenarios[0].measurements[1].value - 144)).toBeLessThan(25);
});

test('a setting replaces that default', () => {
  const { link } = simulatedDrive('stm32-mcp', [['acceleration', '1e6 rpm/s']]).written;
  expect(link).toMatchObject({ acceleration: '1e6 rpm/s' });
});
