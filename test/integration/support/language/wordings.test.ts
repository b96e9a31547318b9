import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

test("another wording is judged as its sentence is, and a user's own step keeps it", async () => {
  const running = ['Given a drive', 'And I run the motor at 600 rpm', 'And the speed is above 590 rpm within 2 s'];
  const own = `require('@cucumber/cucumber').Given('I block the shaft', () => { throw new Error('mine'); });`;
  const { scenarios } = await runFeature(
    feature(
      [...running, 'Then the average speed is within 2 % of 600 rpm over 1 s'],
      [...running, 'Then the speed remains less than 500 rpm for 1 s'],
      [...running, 'When I block the shaft'],
      [...running, 'Then the mood remains more than 5 rpm for 1 s'],
      ['Given a drive', 'Then the Hall sequence is 1, 3, 2, 6, 4, 5'],
      [...running, 'When I step the speed to 900 rpm and record for 1 s', 'Then the maximum speed is below 990 rpm'],
    ),
    { files: { 'own.js': own }, args: ['--steps', 'own.js'] },
  );
  expect(scenarios.sort((a, b) => a.line - b.line)).toMatchObject([
    {
      status: 'passed',
      measurements: [{ low: 590 }, { name: 'time to speed' }, { name: 'mean speed', low: 588, high: 612 }],
    },
    { status: 'failed', message: expect.stringContaining('to be below 500 rpm') },
    { message: expect.stringContaining('mine') },
    { status: 'error', message: expect.stringContaining('"the mood remains more than 5 rpm for 1 s" is undefined') },
    { status: 'error', message: expect.stringContaining('The nearest is "the Hall sequence over 2 s') },
    { status: 'error', message: expect.stringContaining('the maximum recorded speed') },
  ]);
});
