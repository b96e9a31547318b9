import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, readReports, root, runFeature } from '../../test/helpers/drivespec';
import { SkipSummary } from './skips';

const drive = { protocol: 'stm32-mcp', link: { type: 'simulator' }, limits: { speed: '100 rpm' } };
const rig = { name: 'bench', drives: { drive } };
const on = (what) => [`Given ${what}`, 'Then the drive reports no fault'];
const spec = feature(on('a drive'), on('an ALIENTEK drive'), on('a MyActuator drive'));

test('skips with one code share a line, and those with none share one only with the same reason', () => {
  const summary = new SkipSummary();
  for (const message of ['1500 rpm', '2000 rpm']) summary.add({ skipCode: 'limits.speed', message });
  summary.add({ skipCode: 'limits.current', message: '9 A' });
  for (const message of ['Rain.', 'Snow.', 'Rain.']) summary.add({ message });
  expect(summary.lines).toEqual([
    expect.stringMatching(/^Skipped 2: .*limits\.speed/),
    'Skipped 1: 9 A',
    'Skipped 2: Rain.',
    'Skipped 1: Snow.',
  ]);
});

test.each([
  ['run', 'a.feature', '--rig', 'rig.yaml'],
  ['check', 'a.feature', '--rig', 'rig.yaml'],
  ['rack', 'rig.yaml', '--features', 'a.feature', '--features'],
])('%s gives a line to each kind of skip', async (...args) => {
  const cwd = project({ 'a.feature': spec, 'rig.yaml': rig });
  const { code, stdout } = await drivespec([...args, join(root, 'features/any-drive/motion.feature')], { cwd });
  expect(stdout.split('\n').filter((line) => /protocol|speaks|limits\.speed/.test(line))).toEqual([
    expect.stringMatching(/(Skipped 2|1 more).*another protocol/),
    expect.stringContaining('limits.speed'),
  ]);
  expect(code).toBe(0);
});

test.each([
  ['run', 'a.feature', '--rig', 'rig.yaml'],
  ['check', 'a.feature', '--rig', 'rig.yaml'],
  ['rack', 'rig.yaml', '--features', 'a.feature'],
])('%s --strict makes a skip a spec error', async (...args) => {
  const cwd = project({ 'a.feature': spec, 'rig.yaml': rig });
  const { code, stdout } = await drivespec([...args, '--strict'], { cwd });
  expect(stdout).toContain('--strict allows no skip. It needs a drive that speaks alientek');
  expect(code).toBe(2);
});

test("the reports keep each scenario's own reason, and report --strict makes it an error in all of them", async () => {
  const { cwd, out, run } = await runFeature(spec, { rig });
  expect(run.scenarios.map(({ message }) => /speaks (\w+)/.exec(message)?.[1])).toEqual([
    undefined,
    'alientek',
    'myactuator',
  ]);
  expect((await drivespec(['report', '--strict', '--no-allure'], { cwd })).code).toBe(2);
  expect(readReports(out).run.scenarios.map(({ status }) => status)).toEqual(['passed', 'error', 'error']);
  expect(readFileSync(join(out, 'junit.xml'), 'utf8')).not.toContain('<skipped');
});

test('--strict leaves the blame with a drive whose failure ends the run', async () => {
  const text = feature(['Given a drive', 'Then the bus voltage is below 1 V'], on('a drive'));
  const { code, run } = await runFeature(text, { args: ['--strict', '--fail-fast'] });
  expect([code, run.counts]).toMatchObject([1, { failed: 1, skipped: 1, error: 0 }]);
});
