import { expect, test } from 'vitest';
import { feature, runFeature } from './drivespec';

test("another wording is judged as its sentence is, and a user's own step keeps it", async () => {
  const running = ['Given a drive', 'And I run the motor at 600 rpm', 'And the speed is above 590 rpm within 2 s'];
  const own = `require('@cucumber/cucumber').Given('I block the shaft', () => { throw new Error('mine'); });`;
  const { scenarios } = await runFeature(
    feature(
      [...running, 'Then the average speed is within 2 % of 600 rpm over 1 s'],
      [...running, 'Then the speed remains less than 500 rpm for 1 s'],
      [...running, 'When I block the shaft'],
      [...running, 'Then the mood remains more than 5 rpm for 1 s'],
    ),
    { files: { 'own.js': own }, args: ['--steps', 'own.js'] },
  );
  expect(scenarios.sort((a, b) => a.line - b.line)).toMatchObject([
    { status: 'passed', measurements: [{ low: 590 }, { name: 'mean speed', low: 588, high: 612 }] },
    { status: 'failed', message: expect.stringContaining('to be below 500 rpm') },
    { message: expect.stringContaining('mine') },
    { status: 'error', message: expect.stringContaining('"the mood remains more than 5 rpm for 1 s" is undefined') },
  ]);
});
