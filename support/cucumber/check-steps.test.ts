import { expect, test } from 'vitest';
import { drivespec, feature, project, runFeature } from '../../test/helpers/drivespec';

const userSteps = `const { After, Then, When } = require('@cucumber/cucumber');
When('I assert', () => require('node:assert').ok(true));
When('I act and get false', () => false);
After('@measured', function () { this.check('gap', 1, 'below 2 mm'); });
Then('it holds', () => {});
Then('it returns false', () => false);
Then('it calls back', (done) => done());
Then('it calls back false', (done) => done(null, false));
Then('it calls back false later', (done) => void setImmediate(done, null, false));
Then('it resolves to false', async () => false);
Then('its thenable gives false', () => ({ then: (resolve) => resolve(false) }));`;
const withUserSteps = { files: { 'steps.cjs': userSteps }, args: ['--steps', 'steps.cjs'] };
const idle = ['Given a drive', 'Then I wait 1 s'];
const checks = ['Given a drive', 'Then the drive reports no fault'];

test('a scenario passes only if it has a check, under whatever keyword', async () => {
  const cases = [
    ['Then I wait 1 s', 'skipped'],
    ['When I assert', 'passed'],
    ['When I act and get false\nThen it holds', 'passed'],
    ['Given throughout, the bus voltage stays above 5 V\nAnd I wait 1 s', 'passed'],
    ['When the bus voltage is above 5 V', 'passed'],
    ['Then it returns false', 'error'],
    ['Then it calls back', 'passed'],
    ['Then it calls back false', 'error'],
    ['Then it calls back false later', 'error'],
    ['When it resolves to false', 'error'],
    ['Then its thenable gives false', 'error'],
    ['Then I act and get false', 'error'],
  ];
  const { scenarios } = await runFeature(feature(...cases.map(([steps]) => ['Given a drive', steps])), withUserSteps);
  expect(scenarios.map(({ status }, index) => [cases[index][0], status])).toEqual(cases);
  expect(scenarios.at(-1).message).toContain('returned false');
});

test("a hook's measurement is a check", async () => {
  expect((await runFeature(`@measured\n${feature(idle)}`, withUserSteps)).code).toBe(0);
});

test('a scenario with no check still runs, and a run of only those is no pass', async () => {
  const { code, stdout, run, scenarios } = await runFeature(feature(idle));
  expect(scenarios[0].steps.map(({ status }) => status)).toEqual(['passed', 'passed']);
  expect(run.scenarios).toMatchObject([{ status: 'skipped', skipCode: 'no-check' }]);
  expect(stdout).toMatch(/Skipped 1: The scenario checks nothing.*Nothing was checked/s);
  expect(code).toBe(2);
});

test("a station's plan may have a set-up scenario, but not only those", async () => {
  const cwd = project({ 'full.feature': feature(idle, checks), 'empty.feature': feature(idle) });
  const exitCode = async (plan) => (await drivespec(['station', plan, '--db', 'r.db', '--serial', 'A1'], { cwd })).code;
  expect([await exitCode('full.feature'), await exitCode('empty.feature')]).toEqual([0, 2]);
});
