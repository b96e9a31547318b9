import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';
import { attachment, expectOutcomes } from '../../../helpers/outcomes';

const block = (head, ...steps) => [`When I repeat ${head}`, '"""', ...steps, '"""'];
const volts = (range) => `Then the supply voltage is ${range}`;

test('a block is reviewed like any steps, with the lines that it has in the file', async () => {
  const { output, scenarios, code } = await runFeature(
    feature(
      ['Given a drive', ...block('2 times:', '# a comment', 'When I wait 1 s', '', 'Then the sped is above 1 rpm')],
      ['Given a drive', ...block('2 times', 'I wait 1 s', volts('above 1 V'))],
      ['Given a drive', ...block('2 times:', 'When I start recording the speed', volts('above 1 V'))],
      ['Given a drive', ...block('2 times:', 'And throughout, the speed stays below 1 rpm')],
      ['Given a drive', 'When I repeat 2 times:', volts('above 1 V')],
      ...['0 times:', '1.5 times:', '1000001 times:', 'for 1001 h:'].map((head) => [
        'Given a drive',
        ...block(head, volts('above 1 V')),
      ]),
      ['Given a drive', ...block('2 times:', volts('above 1 V'), 'Rule: x', volts('above 99 V'))],
      ['Given a drive', ...block('1000 times:', 'When I repeat 1001 times:', '```', volts('above 1 V'), '```')],
    ),
  );
  expect(
    scenarios.map(({ message }) => message.replace('test.feature:', '').slice(0, 32)),
    output,
  ).toEqual([
    '9: "the sped is above 1 rpm" is ',
    '15: Only steps can be repeated. ',
    '22: The speed is being recorded ',
    '29: A "throughout" lasts until t',
    '33: Put the steps below this one',
    '37: Steps cannot be repeated 0 t',
    '43: Steps cannot be repeated 1.5',
    '49: Steps cannot be repeated 100',
    '55: Steps cannot be repeated for',
    '64: Only steps can be repeated. ',
    '71: Steps cannot be repeated 100',
  ]);
  expect([code, scenarios.flatMap(({ trace }) => trace)]).toEqual([2, []]);
});

test('a failure names its pass and line, and the report does not grow with the passes', async () => {
  const warms = ['And the motor is running at 1000 rpm', 'And a load of 150 mNm is applied'];
  const [failed, long, timed] = await expectOutcomes([
    [
      [...warms, ...block('50 times:', 'When I wait 5 s', 'Then the temperature is below 40 °C')],
      'failed',
      /\nIn repetition 4 of 50, at test.feature:9: Then the temperature is below 40 °C$/,
    ],
    [
      [
        ...warms,
        ...block(
          '300 times:',
          'Then the temperature stays below 80 °C for 20 ms',
          'And I remember the temperature as "t"',
        ),
        'Then the spread of "t" is above 3 K',
      ],
      'passed',
    ],
    [block('for 10 s:', 'When I wait 3 s', 'And I remember the speed as "n"', volts('above 1 V')), 'passed'],
    [block('for 1 s:', volts('above 1 V')), 'spec', /take no time/],
    [block('2 times:', 'When I wait 1 s'), 'skipped', /checks nothing/],
    [
      block('2 times:', 'When I repeat 3 times:', '```', volts('above 30 V'), '```'),
      'failed',
      /repetition 1 of 2, at .*\nIn repetition 1 of 3, at test.feature:47/,
    ],
  ]);
  expect(failed.measurements.map(({ pass }) => pass)).toEqual([true, false]);
  expect(long.measurements[0].value).toBeGreaterThan(28);
  expect([long.measurements.length, long.attachments.length]).toEqual([2, 3]);
  expect(attachment(timed, /Remembered/)).toMatch(/^n: 4 values/);
});

test("a block runs a user's steps, an outline's values and another language's keywords", async () => {
  const steps = `const { Then, When } = require('drivespec');
When('I count {int}', function (by, table) { this.count = (this.count ?? 0) + by * table.raw().length; });
Then('the count is {int}', function (count) { this.check('count', this.count, 'exactly ' + count); });`;
  const text = `# language: de
Funktionalität: Zählen
Szenariogrundriss: <n>
Wenn I repeat <n> times:
"""
Wenn I count <n>
| a |
| b |
"""
Dann the count is 18
Beispiele:
| n |
| 3 |
| 4 |`;
  const { scenarios, output } = await runFeature(text, {
    files: { 'steps.cjs': steps },
    args: ['--steps', 'steps.cjs'],
  });
  expect(
    scenarios.map(({ status, measurements }) => [status, measurements[0].value]),
    output,
  ).toEqual([
    ['passed', 18],
    ['failed', 32],
  ]);
});
