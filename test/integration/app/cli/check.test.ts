import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, project, root } from '../../../helpers/drivespec';

const mistakes = `Feature: Mistakes
  Background:
    Given a drive
  Scenario: Many
    When I run the motor at 900 V
    Then the sped is above 5 rpm
    And register STATSU reads 1
    And the speed reaches 900 rpm ± 1 % within 2 A
  Scenario: Many
    Then I wait 1 s
    And I stop the motor
  Scenario Outline: Rows
    When the speed is below <speed>
    And the mood is good
    Examples:
      | speed |
      | 5 rpm |
      | 6 rpm |
  Scenario: One mistake is not blamed on the steps that build on it
    When I step the speed to 900 V and record for 1 s
    Then the overshoot is below 5 %
  Scenario: My own check
    Then the lamp is lit
  Scenario: My own action
    When I light the lamp
  Scenario: My own check, after an action
    When I light the lamp
    And the lamp is lit
`;
const broken = `Feature: Broken
  Scenario: A
    Given a driv
    Wen I wait 1 s
    Then the speed is above 5 rpm
    And the speed is above 5 furlongs
  Scenario Outline: B
    Given a drive
    Examples:
      | speed |
`;

test('every mistake of every file is told once, with its line, and nothing is written', async () => {
  const own = `const { Then, When } = require('@cucumber/cucumber');
    Then('the lamp is lit', () => {});
    When('I light the lamp', () => {});`;
  const cwd = project({ 'features/a.feature': mistakes, 'features/b.feature': broken, 'own.js': own });
  const { code, stdout } = await drivespec(['check', '--steps', 'own.js'], { cwd });
  expect(stdout.trimEnd().split('\n')).toEqual(
    [
      /^features\/a.feature:5: .*900 V/,
      /a.feature:6: .*nearest is "the speed is above 5 rpm"/,
      /a.feature:7: .*Did you mean STATUS/,
      /a.feature:8: .*2 A/,
      /a.feature:9: .*checks nothing/,
      /a.feature:9: .*duplicate of that at features\/a.feature:4/,
      /a.feature:14: .*undefined/,
      /a.feature:20: .*900 V/,
      /a.feature:24: .*checks nothing/,
      /b.feature:3: .*nearest is "a drive"/,
      /b.feature:4: .*is not allowed here/,
      /b.feature:6: .*furlongs/,
      /b.feature:7: .*no rows/,
      /^13 problems/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect(code).toBe(2);
  expect(readdirSync(cwd).sort()).toEqual(['features', 'own.js']);
});

test('what a rig would skip is a note, and its port need not be there', async () => {
  const cwd = project({
    'a.feature':
      'Feature: F\nScenario: S\nGiven a drive\nWhen I run the motor at 90 rpm\nThen the speed is above 1 rpm',
    'rig.yaml': { drives: { one: { protocol: 'stm32-mcp', link: { type: 'serial', path: './absent' } } } },
  });
  const { code, stdout } = await drivespec(['check', 'a.feature', '--rig', 'rig.yaml', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({
    problems: [],
    skipped: [{ uri: 'a.feature', line: 2, message: expect.stringContaining('limits.speed') }],
  });
  expect(code).toBe(0);
});

test('the ready-made specs and the plans are clean', async () => {
  const { code, stdout } = await drivespec(['check', '--ready-made', join(root, 'plans')]);
  expect(stdout).toMatch(/^Note: pass --limits.*\nNo problems in \d{3,} scenarios/);
  expect(code).toBe(0);
});

test('a name that the limits table lacks is a problem', async () => {
  const cwd = project({
    'a.feature': 'Feature: F\nScenario: S\nGiven a drive\nThen the speed is within the limits for "idle sped"',
    'limits.csv': 'measurement,variant,low,high,unit\nidle speed,,-5,5,rpm\n',
  });
  const { code, stdout } = await drivespec(['check', 'a.feature', '--limits', 'limits.csv'], { cwd });
  expect(stdout).toMatch(/^a.feature:4: .*idle speed/);
  expect(code).toBe(2);
});
