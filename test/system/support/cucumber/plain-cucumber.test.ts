import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, launch, project, root, runFeature } from '../../../helpers/drivespec';

/** On the build. test/system/app/cli/station.test.ts runs it from source, through ts-node, which is much slower. */
function cucumberJs(text, { args = [], files = {} } = {}) {
  const cucumber = join(root, 'node_modules/@cucumber/cucumber/bin/cucumber.js');
  const cwd = project({ 'a.feature': text, ...files });
  const glue = ['--require', join(root, 'dist/steps/register.js')];
  return launch(process.execPath, [cucumber, 'a.feature', ...glue, ...args], { cwd }).ended;
}

test.each([
  ['passes with the same sentences', 'Then the bus voltage is between 22 V and 26 V', [], 0, '1 passed'],
  ['fails when the drive does', 'Then the bus voltage is below 5 V', [], 1, 'Expected the bus voltage to be below 5 V'],
  ['fails a NACK that no step checks', 'When I write 1 to register STATUS', [], 1, 'no step checked'],
  ['tells a mistake in the spec from a bad drive', 'Then the speed is below 5 V', [], 2, 'is a voltage'],
  ['does not pass an empty run', 'Then the drive reports no fault', ['--tags', '@none'], 2, 'No scenario ran'],
])('plain cucumber-js %s', async (_, step, args, code, said) => {
  const ended = await cucumberJs(feature(['Given an STM32 drive', step]), { args });
  expect(ended.output).toContain(said);
  expect(ended.code).toBe(code);
});

const idle = ['Given a drive', 'Then I wait 1 s'];
const checks = ['Given a drive', 'Then the drive reports no fault'];

test.each([
  [[idle, checks], 0, '1 skipped, 1 passed'],
  [[idle], 2, 'nothing has passed'],
  [[['Given a drive', 'Then it resolves to false']], 2, 'returned false'],
])('plain cucumber-js judges %j in the same way', async (scenarios, code, said) => {
  const cucumber = JSON.stringify(require.resolve('@cucumber/cucumber'));
  const files = { 'steps.cjs': `require(${cucumber}).Then('it resolves to false', async () => false);` };
  const ended = await cucumberJs(feature(...scenarios), { files, args: ['--require', 'steps.cjs'] });
  expect(ended.output).toContain(said);
  expect(ended.code).toBe(code);
});

const check = 'the drive reports no fault';
const german = (first) => `# language: de\nFunktionalität: F\n${first}\nSzenario: B\nAngenommen a drive\nDann ${check}`;
const scenario = (first) => `Feature: F\nScenario: B\n${first}\nGiven a drive\nThen ${check}`;
const outline = (first) => `${scenario(first)}\nExamples:\n| v | step |\n| 100 | I wait 1 s |`;

test.each([
  [german('Szenario A\nAngenommen a drive'), 2, 'is in a description'],
  [outline('- the bus voltage is above <v> V'), 2, 'is in a description'],
  [scenario('the bus voltage is above 20 V whenever the supply is healthy'), 0, '1 passed'],
])('plain cucumber-js, which reads the file itself, judges it alike (%#)', async (text, code, said) => {
  expect(await cucumberJs(text)).toMatchObject({ code, stdout: expect.stringContaining(said) });
});

test("a user's step takes the place of a timed form that reads the same, under plain cucumber-js too", async () => {
  const steps = `require('@cucumber/cucumber').Then('the drive reports no fault for {int} s', (seconds) => { throw new Error('It is mine.'); });`;
  const text = feature(['Given a drive', 'Then the drive reports no fault for 1 s']);
  const { scenarios } = await runFeature(text, { files: { 'steps.cjs': steps }, args: ['--steps', 'steps.cjs'] });
  expect(scenarios[0].message).toContain('It is mine.');

  const cwd = project({ 'a.feature': text, 'steps.cjs': steps });
  const args = [
    `${root}/node_modules/@cucumber/cucumber/bin/cucumber.js`,
    '-r',
    `${root}/dist/steps/register.js`,
    '-r',
    'steps.cjs',
    'a.feature',
  ];
  const { output } = await launch(process.execPath, args, {
    cwd,
    env: { ...process.env, NODE_PATH: `${root}/node_modules` },
  }).ended;
  expect(output).toContain('It is mine.');
  expect(output).not.toContain('ambiguous');
});
