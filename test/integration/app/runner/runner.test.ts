import { expect, it } from 'vitest';
import { drivespec, feature, project, runFeature } from '../../../helpers/drivespec';
import { readOutputs } from '../../../helpers/reports/outputs';

const spin = ['Given a drive', 'When I run the motor at 1500 rpm', 'And I wait 2 s'];
const steps = `
const { Given } = require('@cucumber/cucumber');
const assert = require('node:assert');
const calls = {};
const call = (name) => (calls[name] = (calls[name] ?? 0) + 1);
Given('it works the third time', () => assert(call('third') >= 3, 'not yet'));
Given('it fails and then skips', () => (call('skips') === 1 ? assert.fail('once') : 'skipped'));
Given('a step throws', () => { throw new Error('thrown'); });
Given('a step skips', () => 'skipped');
Given('a step takes a while', () => new Promise((done) => setTimeout(done, 30)));
`;
const withSteps = (...args) => ({ files: { 'my steps.js': steps }, args: ['--steps', 'my steps.js', ...args] });
const simulator = (more = {}) => ({ protocol: 'stm32-mcp', link: { type: 'simulator', ...more } });

it('--retry keeps every attempt, calls a late pass flaky, and does not try a mistake or a skip again', async () => {
  const text = feature(
    'Given it works the third time',
    [...spin, 'Then the speed is below 1 rpm'],
    'Given a step throws',
    'Given it fails and then skips',
  );
  const { out, stdout, scenarios } = await runFeature(text, withSteps('--retry', '2'));
  const { run, junit, html, allure } = readOutputs(out);
  expect(run.flaky).toBe(1);
  expect(run.scenarios).toMatchObject([
    {
      status: 'passed',
      attempts: 3,
      flaky: true,
      earlierAttempts: [{ message: expect.stringContaining('not yet') }, {}],
    },
    { status: 'failed', attempts: 3, earlierAttempts: [{ seed: 1 }, { status: 'failed' }] },
    { status: 'error', attempts: 1 },
    { status: 'failed', attempts: 1 },
  ]);
  expect(stdout).toMatch(/Flaky: 1 .* passed on attempt 3/);
  expect(junit.match(/<(flaky|rerun)\w+/g)).toEqual([
    ...Array(2).fill('<flakyFailure'),
    ...Array(2).fill('<rerunFailure'),
  ]);
  expect(html.match(/class="attempt /g)).toHaveLength(4);
  const tries = allure.filter(({ name }) => name === '1').sort((a, b) => a.start - b.start);
  expect(tries).toMatchObject([{ status: 'failed' }, { status: 'failed' }, { statusDetails: { flaky: true } }]);
  expect(new Set(tries.map(({ historyId }) => historyId)).size).toBe(1);
  expect(new Set([scenarios[1], ...scenarios[1].earlier].map(({ seed }) => seed)).size).toBe(3);
});

it('a stop that is not confirmed is neither tried again nor looped', async () => {
  const rig = { drives: { one: simulator({ defects: ['ignores-stop'] }) } };
  const { code, run } = await runFeature(feature(spin), { rig, args: ['--retry', '3', '--repeat', '3'] });
  expect({ code, scenarios: run.scenarios }).toMatchObject({ code: 3, scenarios: [{ blame: 'rig', attempts: 1 }] });
});

it("a breach of the rig's limits is not tried again, though another failure is", async () => {
  const rig = {
    drives: { one: { protocol: 'myactuator', link: { type: 'simulator' }, limits: { speed: '500 rpm' } } },
  };
  const runaway = ['Given a drive', 'And the motor is enabled', 'When I command a current of 1 A', 'And I wait 20 s'];
  const text = feature(runaway, ['Given a drive', 'Then the speed is above 100 rpm']);
  const { code, run } = await runFeature(text, { rig, args: ['--retry', '2'] });
  expect(code).toBe(1);
  expect(run.scenarios).toMatchObject([
    { status: 'failed', attempts: 1, message: expect.stringMatching(/limit of 500 rpm.*not retried/s) },
    { status: 'failed', attempts: 3 },
  ]);
});

it('--for completes the first loop, goes on while there is time, and lists a skip once', async () => {
  const text = feature('Given a step takes a while', 'Given a step takes a while', 'Given an ALIENTEK drive');
  const rig = { drives: { one: simulator() } };
  const loops = async (...args) =>
    (await runFeature(text, { rig, ...withSteps(...args) })).run.scenarios.map(({ loop }) => loop);
  expect(await loops('--for', '1ms')).toEqual([1, 1, 1]);
  expect(await loops('--for', '1 h', '--repeat', '3')).toEqual([1, 1, 1, 2, 2, 3, 3]);
});

it('a suite in which everything is skipped is not looped', async () => {
  const { code, run } = await runFeature(feature('Given a step skips'), withSteps('--for', '8h'));
  expect([code, run.scenarios.length]).toEqual([2, 1]);
});

it.each([
  ['--shard', '0/2', 'I from 1 to N'],
  ['--for', '0s', 'above zero'],
  ['--req-url', 'tracker/{id}', 'http or https'],
])('%s %s is refused', async (option, value, says) => {
  const ended = await drivespec(['run', option, value], { cwd: project() });
  expect(ended).toMatchObject({ code: 2, stderr: expect.stringContaining(says) });
});
