import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const link = { type: 'simulator', load: '100 mN·m' };
const rig = { drives: { board: { protocol: 'stm32-mcp', fullScaleCurrent: '10 A', link } } };
const reversing = ['Given a drive', 'And I run the motor at -200 rpm', 'And I wait 3 s'];
const files = {
  'limits.csv': 'measurement,low,high,unit\nlow current,,300,mA\nhigh current,,5000,mA\n',
  'steps.cjs': `require(${JSON.stringify(require.resolve('../../../../dist'))}).Then('I hold the current to {string}', async function (range) {
    this.check('current', await this.read('current'), range, 'A');
  });`,
};

/** The load takes about 2.5 A, or 8,200 counts. */
const checks = (limit, counts, row) => [
  `Then the current is below ${limit}`,
  `Then the current reaches below ${limit} within 300 ms`,
  `Then the current stays below ${limit} for 100 ms`,
  `And throughout, the current stays at most ${limit}`,
  ...['mean', 'minimum', 'maximum'].map((which) => `Then the ${which} current over 100 ms is below ${limit}`),
  `And I start recording the current\nAnd I record for 100 ms\nThen the maximum recorded current is below ${limit}`,
  `Then the current is within the limits for "${row}"`,
  `Then I hold the current to "below ${limit}"`,
  `Then register TORQUE_MEAS reads below ${limit}`,
  `Then register TORQUE_MEAS reads at most ${counts} for 100 ms`,
];

const run = (steps) =>
  runFeature(feature(...steps.map((step) => [...reversing, step])), {
    rig,
    files,
    args: ['--limits', 'limits.csv', '--steps', 'steps.cjs'],
  });

test.each([
  ['fails', checks('300 mA', 1000, 'low current'), false],
  ['passes', checks('5 A', 16_000, 'high current'), true],
])('in reverse, a current %s an upper limit by its magnitude, which is recorded', async (_, steps, pass) => {
  const { scenarios, output } = await run(steps);
  const seen = scenarios.map(({ status, measurements: [{ value, high, pass }] }) => [
    status,
    pass,
    value > 0 && value < high,
    value > high,
  ]);
  expect(seen, output).toEqual(steps.map(() => [pass ? 'passed' : 'failed', pass, pass, !pass]));
});

test('the extremes under such a limit are those of the magnitude, and other ranges keep the sign', async () => {
  const stopping = 'And I start recording the current\nAnd I stop the motor\nAnd I record for 1 s';
  const { scenarios } = await run([
    `${stopping}\nThen the maximum recorded current is below 1 A`,
    `${stopping}\nThen the minimum recorded current is below 1 A`,
    'Then the current is below -1 A',
    'Then the current is between -5 A and 0 A',
    'Then the current is above 1 A',
  ]);
  expect(scenarios.map(({ status }) => status)).toEqual(['failed', 'passed', 'passed', 'passed', 'failed']);
  expect(scenarios[0].message).toMatch(/measured -(2\.\d+ A) \(magnitude \1\)/);
});
