import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, root, runFeature } from '../../helpers/drivespec';

const { sentences } = require('../../../dist/steps/catalogue');

const examples = feature(...sentences.map(({ example }) => example));
const captures = Object.fromEntries(
  ['spin-up.vcd', 'timer-values.txt'].map((name) => [name, readFileSync(join(root, 'features/tachometer', name))]),
);
const notPassed = (scenarios) =>
  scenarios.filter(({ status }) => status !== 'passed').map(({ name, message }) => `${name}: ${message}`);

test("every sentence's example passes on the built-in rig", async () => {
  const { scenarios } = await runFeature(examples, { files: captures });
  const [asking, others] = [true, false].map((asks) =>
    scenarios.filter((_, index) => asks === (sentences[index].exampleAnswer !== undefined)),
  );
  expect(notPassed(others)).toEqual([]);
  expect(asking.filter(({ status }) => status !== 'skipped')).toEqual([]);
  expect(scenarios).toHaveLength(sentences.length);
});
