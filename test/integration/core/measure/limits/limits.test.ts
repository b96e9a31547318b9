import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../../helpers/drivespec';
import { goodSupply, limits } from '../../../../helpers/station/station-bench';

test('limits stand for a range in any sentence under run, and the command that reproduces a failure has them', async () => {
  const table = `${limits}rest,,-5,5,rpm\nraw,,0,1e9,\n`;
  const text = feature(
    goodSupply,
    [
      'Given a drive',
      'Then the speed reaches within the limits for "rest" within 1 s',
      'And the speed stays within the limits for "rest" for 100 ms',
      'And register SPEED_KP reads within the limits for "raw" for 100 ms',
    ],
    ['Given a MyActuator drive', 'Then speed Kp reads within the limits for "raw"'],
  );
  const { scenarios } = await runFeature(text, {
    files: { 'l.csv': table },
    args: ['--limits', 'l.csv', '--variant', '48v'],
  });
  expect(scenarios.map(({ status }) => status)).toEqual(['failed', 'passed', 'passed']);
  expect(scenarios.flatMap(({ measurements }) => measurements.map(({ name }) => name)).join()).toBe(
    'supply,rest,time to rest,rest,raw,raw',
  );
  expect(scenarios[0].reproduce).toContain('--limits l.csv --variant 48v');
});
