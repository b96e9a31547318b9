import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, readReports } from '../../helpers/drivespec';

const { sentences } = require('../../../dist/steps/catalogue');
const { StepLibrary } = require('../../../dist/support/cucumber/step-library');

test("every sentence's example uses that sentence", async () => {
  const { matcher } = await StepLibrary.load(sentences);
  const uses = ({ expression, example }) =>
    example
      .split('\n')
      .some((line) => matcher.matches(line.replace(/^\w+ /, '')).some(({ source }) => source === expression));
  expect(sentences.filter((sentence) => !uses(sentence)).map(({ expression }) => expression)).toEqual([]);
});

test('an example that asks the operator passes with its answer', async () => {
  const library = await StepLibrary.load(sentences);
  const { loadRig, Run } = require('../../../dist/support/scenario/run');
  for (const { example, exampleAnswer } of sentences.filter((sentence) => sentence.exampleAnswer)) {
    const ask = ({ answer }) => {
      answer(exampleAnswer);
      return () => {};
    };
    const [spec] = require('../../../dist/support/gherkin/features').parseFeature(feature(example), 'a.feature');
    const result = await library.run(spec, new Run({ rig: await loadRig(), seed: 1, operator: { ask } }));
    expect(result).toMatchObject({ status: 'passed', measurements: [{ pass: true }] });
  }
});

test('the same seed gives the same trace, alone or after other scenarios, and another seed gives another', async () => {
  const steps = [
    'Given an STM32 drive',
    'When I run the motor at 900 rpm',
    'Then the speed reaches 900 rpm ± 1 % within 5 s',
  ];
  const cwd = project({ 'a.feature': feature(steps, steps) });
  const traces = async (seed) => {
    await drivespec(['run', 'a.feature', '--seed', seed], { cwd });
    return readReports(join(cwd, 'reports')).scenarios.map(({ trace }) => trace);
  };
  const [first, second] = await traces('7');
  expect(first.length).toBeGreaterThan(10);
  expect(second).toEqual(first);
  expect((await traces('7'))[0]).toEqual(first);
  expect((await traces('8'))[0]).not.toEqual(first);
});
