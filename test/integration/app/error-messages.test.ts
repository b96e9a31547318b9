import { expect, test } from 'vitest';
import { select } from '../../../support/gherkin/features';
import { drivespec, feature, project, runFeature } from '../../helpers/drivespec';

test('a tag without its @ is refused, since "not slow" would run what was meant to be left out', () => {
  const paths = [project({ 'a.feature': 'Feature: F\n@slow\nScenario: slow\nScenario: quick\n@a(1)\nScenario: odd' })];
  const names = (tags) => select({ paths, tags }).map(({ pickle }) => pickle.name);
  for (const tags of ['slow', '(not slow)', '(@a) and (not(slow))']) expect(() => names(tags)).toThrow('write "@slow"');
  expect(names('(not @slow) and (not (@b or @c))')).toEqual(['quick', 'odd']);
  expect(names('@a\\(1\\)')).toEqual(['odd']);
});

test('a rig file in the place of a feature is pointed to --rig', () => {
  expect(() => select({ paths: ['bench.yaml'] })).toThrow('write --rig bench.yaml');
});

test('a Then that returns false does not pass, and `this` in an arrow function is explained', async () => {
  const steps = `import { Given, Then } from 'drivespec';
    Then('it is fast', async function () { return (await this.read('speed')) > 1000; });
    Then('it is read', async () => { await this.read('speed'); });
    Then('it is broken', function () { this.reed('speed'); });
    let flag;
    Given('the flag is down', () => (flag = false));`;
  const lines = ['Then it is fast', 'Then it is read', 'Then it is broken', 'And the flag is down'];
  const { scenarios, stdout } = await runFeature(feature(...lines.map((line) => ['Given a drive', line])), {
    files: { 'steps.ts': steps, 'rig.yaml': 'not: read' },
    args: ['--steps', 'steps.ts'],
  });
  expect(scenarios.map(({ status, message }) => [status, message])).toEqual([
    ['error', expect.stringContaining('returned false')],
    ['error', expect.stringContaining('An arrow function')],
    ['error', expect.not.stringContaining('arrow')],
    ['passed', ''],
  ]);
  expect(stdout).toContain('rig.yaml is used only with --rig rig.yaml');
});

test('an undefined step with no near sentence, or with an unfilled column, says what to do', async () => {
  const outline = ['Given a drive', 'Then the speed is below <sped> rpm', 'Examples:', '| speed |', '| 5 |'];
  const cwd = project({ 'features/a.feature': feature('Then zebras gallop', outline) });
  const { stdout } = await drivespec(['check'], { cwd });
  expect(stdout).toMatch(/zebras.*"drivespec steps WORD".*--steps loads your own/);
  expect(stdout).toContain('No column under "Examples:" fills in <sped>.');
});

test('a mistake in the command line is not headed by "Running 0 scenarios"', async () => {
  const { code, stdout } = await drivespec(['run', 'missing.feature'], { cwd: project() });
  expect([code, stdout]).toEqual([2, expect.stringMatching(/^\s*Spec error: Cannot read/)]);
});
