import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, launch, project, root } from '../../../helpers/drivespec';

// test/system/app/cli/station.test.ts runs it from source, through cucumber.cjs and ts-node, which is much slower.
test.each([
  ['passes with the same sentences', 'Then the bus voltage is between 22 V and 26 V', [], 0, '1 passed'],
  ['fails when the drive does', 'Then the bus voltage is below 5 V', [], 1, 'Expected the bus voltage to be below 5 V'],
  ['fails a NACK that no step checks', 'When I write 1 to register STATUS', [], 1, 'no step checked'],
  ['tells a mistake in the spec from a bad drive', 'Then the speed is below 5 V', [], 2, 'is a voltage'],
  ['does not pass an empty run', 'Then the drive reports no fault', ['--tags', '@none'], 2, 'No scenario ran'],
])('plain cucumber-js %s', async (_, step, args, code, said) => {
  const cwd = project({ 'a.feature': feature(['Given an STM32 drive', step]) });
  const cucumber = join(root, 'node_modules/@cucumber/cucumber/bin/cucumber.js');
  const glue = ['--require', join(root, 'dist/steps/register.js')];
  const ended = await launch(process.execPath, [cucumber, 'a.feature', ...glue, ...args], { cwd }).ended;
  expect(ended.output).toContain(said);
  expect(ended.code).toBe(code);
});
