import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { runFeature } from '../../helpers/drivespec';
import { asFeature, codeBlocks, read } from '../../helpers/manual';

const specs = codeBlocks('gherkin').filter(({ page }) => page !== 'docs/sentences.md');
const asksOperator = ({ text }) => text.includes('the operator');
const limitsCsv = codeBlocks('csv')[0].text;

test("every spec passes on the simulator, with the manual's own steps and limits", async () => {
  const features = specs
    .filter((spec) => !asksOperator(spec))
    .map(({ page, text }, at) => [`specs/${posix.basename(page)}-${at}.feature`, asFeature(text)]);
  const { code, output, scenarios } = await runFeature('', {
    paths: ['specs'],
    args: ['--steps', 'steps/*.ts', '--limits', 'limits.csv'],
    files: {
      ...Object.fromEntries([...features, ...codeBlocks('ts').map(({ text }, at) => [`steps/${at}.ts`, text])]),
      'limits.csv': limitsCsv,
      'specs/spin-up.vcd': read('features/tachometer/spin-up.vcd'),
    },
  });
  expect(code, output).toBe(0);
  const passed = scenarios.filter(({ status }) => status === 'passed');
  expect(passed, output).toHaveLength(scenarios.length);
  expect(new Set(passed.map(({ uri }) => uri))).toEqual(new Set(features.map(([name]) => name)));
});

test('every spec that asks the operator passes with good answers', async () => {
  const { sentences } = require('../../../dist/steps/catalogue');
  const library = await require('../../../dist/support/cucumber/step-library').StepLibrary.load(sentences);
  const { loadRig, Run } = require('../../../dist/support/scenario/run');
  const limits = await require('../../../dist/core/files/limits-file').parseLimits(limitsCsv, 'limits.csv');
  const ask = ({ kind, answer }) => {
    answer(kind === 'confirm' ? 'yes' : '0.2');
    return () => {};
  };
  expect.hasAssertions();
  for (const { text } of specs.filter(asksOperator)) {
    const [spec] = require('../../../dist/support/gherkin/features').parseFeature(asFeature(text), 'a.feature');
    const result = await library.run(spec, new Run({ rig: await loadRig(), seed: 1, limits, operator: { ask } }));
    expect(result, result.message).toMatchObject({ status: 'passed' });
  }
});
