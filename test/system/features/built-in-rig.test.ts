import { expect, test } from 'vitest';
import { runReadyMade } from '../../helpers/drivespec';

test('the ready-made specs pass on the built-in rig, and none is skipped', async () => {
  const { code, scenarios } = await runReadyMade('features');
  const notPassed = scenarios.filter(({ status }) => status !== 'passed');
  expect(notPassed.map(({ name, message }) => `${name}: ${message}`)).toEqual([]);
  expect(code).toBe(0);
});
