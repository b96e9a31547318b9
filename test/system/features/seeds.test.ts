import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../helpers/drivespec';

const { builtInRig } = require('../../../dist/core/rig/config/rig');
const { sentences } = require('../../../dist/steps/catalogue');
const { readTestCases } = require('../../../dist/support/gherkin/features');
const { Run } = require('../../../dist/support/scenario/run');
const { StepLibrary } = require('../../../dist/support/cucumber/step-library');
const { runSuite } = require('../../../dist/app/runner/suite');

// The speed calculation's specs use no simulator, and so no seed.
const specs = readTestCases({ paths: [join(root, 'features')] }).filter(
  ({ pickle }) => !pickle.uri.includes('features/speed/'),
);
const library = StepLibrary.load(sentences);
const rig = builtInRig();

test.each(Array.from({ length: 50 }, (_, index) => index + 1))(
  'the ready-made specs pass with seed %i',
  async (seed) => {
    const run = new Run({ rig, seed });
    const outcomes = [];
    for await (const { status, uri, line, message } of runSuite(specs, await library, run))
      outcomes.push(status === 'passed' ? status : `${uri}:${line}: ${message}`);
    await run.close();
    expect(outcomes.filter((outcome) => outcome !== 'passed')).toEqual([]);
    expect([outcomes.length, run.problems]).toEqual([specs.length, []]);
  },
);
