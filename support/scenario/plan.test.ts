import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, readReports, root, runFeature } from '../../test/helpers/drivespec';

const simulated = (more = {}) => ({ protocol: 'stm32-mcp', link: { type: 'simulator' }, ...more });
const on = (name) => [`Given the drive "${name}"`, 'Then the drive reports no fault'];

test("a typo in a drive's name is a spec error, and another drive's name is a skip", async () => {
  const rig = { drives: { motor1: simulated() } };
  const { code, scenarios } = await runFeature(feature(on('MOTOR1'), on('motor2'), on('mtoor1')), { rig });
  expect(scenarios.map(({ status }) => status)).toEqual(['passed', 'skipped', 'error']);
  expect(scenarios[2].message).toContain('Unknown drive "mtoor1". Did you mean "motor1"?');
  expect(code).toBe(2);
});

test("what a rig's limits rule out is a skip in a ready-made spec, by any path, and an error in a copy", async () => {
  const cwd = project({ 'rig.yaml': { drives: { slow: simulated({ limits: { speed: '20 rpm' } }) } } });
  symlinkSync(join(root, 'features/any-drive'), join(cwd, 'linked'));
  cpSync(join(root, 'features/any-drive'), join(cwd, 'copied'), { recursive: true });
  const outcomes = async (folder) => {
    await drivespec(['run', `${folder}/motion.feature`, '--rig', 'rig.yaml'], { cwd });
    const { scenarios } = readReports(join(cwd, 'reports')).run;
    const refused = scenarios.filter(({ message }) => message.includes('(limits.speed)'));
    return [...new Set(refused.map(({ status, skipCode }) => `${status} ${skipCode}`))];
  };
  expect(await outcomes('linked')).toEqual(['skipped limits.speed']);
  expect(await outcomes('copied')).toEqual(['error undefined']);
});

test('a value that turns out to be out of range as the step runs is a skip only in a ready-made spec', async () => {
  const { OutOfRange } = require('../../dist/core/base/errors');
  const { parseFeature } = require('../../dist/support/gherkin/features');
  const { loadRig, Run } = require('../../dist/support/scenario/run');
  const { StepLibrary } = require('../../dist/support/cucumber/step-library');
  const run = async () => Promise.reject(new OutOfRange('Too fast.'));
  const library = await StepLibrary.load([{ expression: 'I overreach', parameters: [], run }]);
  const resultAt = async (uri) => {
    const [spec] = parseFeature(feature('When I overreach'), uri);
    return library.run(spec, new Run({ rig: await loadRig(), seed: 1 }));
  };
  expect(await resultAt(join(root, 'features/any-drive/motion.feature'))).toMatchObject({
    status: 'skipped',
    skipCode: 'out-of-range',
    message: 'Too fast.',
  });
  expect(await resultAt(join(root, 'plans/stm32-mcp.feature'))).toMatchObject({ status: 'error', blame: 'spec' });
});
