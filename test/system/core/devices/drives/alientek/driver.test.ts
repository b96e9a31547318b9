import { expect, it } from 'vitest';
import { feature, runFeature, startSim } from '../../../../../helpers/drivespec';
import { ptyPair } from '../../../../../helpers/pty';

const scenarios = [
  ['When I set PID 1 to P 8.5, I 5, D 0.08', 'And I request all parameters', 'Then PID 1 reads P 8.5, I 5, D 0.08'],
  ['When I send the bytes "C5 21 02 00 00 5C"', 'Then the speed stays between -5 rpm and 5 rpm for 2 s'],
  [
    'When I run the motor at 300 rpm',
    'Then the speed reaches 300 rpm ± 3 % within 8 s',
    'And the drive reports no fault',
  ],
  ['Then the motor stops within 2 s', 'And PID 1 reads P 10, I 6, D 0.05'],
];

it.each(['manual', 'alientek-demo'])('over a pty, %s is tuned, run, and left as it was found', async (firmware) => {
  const { a, b } = await ptyPair();
  await startSim('alientek', '--serial', a, '--firmware', firmware);
  const link = { type: 'serial', path: b, latency: '200 ms' };
  const rig = { drives: { pump: { protocol: 'alientek', limits: { speed: '300 rpm' }, link } } };
  const run = await runFeature(feature(...scenarios.map((steps) => ['Given an ALIENTEK drive', ...steps])), { rig });
  expect(
    run.scenarios.map(({ status }) => status),
    run.output,
  ).toEqual(scenarios.map(() => 'passed'));
  expect(run.code).toBe(0);
});
