import { expect, test } from 'vitest';
import { speedLoop } from '../../../helpers/drives/speed-loop';
import { feature, runFeature, startSim } from '../../../helpers/drivespec';

test('the bandwidth over TCP, in real time, agrees with the closed form of the loop', {
  timeout: 180_000,
}, async () => {
  const { port } = await startSim('stm32-mcp', '--tcp', '0', '--set', 'acceleration=1e9 rpm/s');
  const drive = {
    protocol: 'stm32-mcp',
    limits: { speed: '3000 rpm' },
    link: { type: 'tcp', host: '127.0.0.1', port },
  };
  const steps = [
    'Given a drive',
    'And I run the motor at 1000 rpm',
    'And the speed reaches 1000 rpm ± 2 % within 5 s',
    'When I sweep the speed set-point by 50 rpm from 1 Hz to 60 Hz',
    'Then the bandwidth is between 20 Hz and 55 Hz',
  ];
  const { code, output, scenarios } = await runFeature(feature(steps), { rig: { drives: { drive } } });
  expect(code, output).toBe(0);
  expect(Math.abs(scenarios[0].measurements.at(-1).value / speedLoop().bandwidthHz - 1)).toBeLessThan(0.03);
});
