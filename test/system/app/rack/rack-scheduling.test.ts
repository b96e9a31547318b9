import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { drivespec, feature, project, readReports } from '../../../helpers/drivespec';
import { readOutputs } from '../../../helpers/reports/outputs';

const rigOf = (name, drive, protocol = 'stm32-mcp') => ({
  name,
  drives: { [drive]: { protocol, link: { type: 'simulator' } } },
});
const check = (given) => [given, 'Then the drive reports no fault'];

async function rack(files, ...args) {
  const cwd = project(files);
  return { ...(await drivespec(['rack', ...args], { cwd })), cwd, ...readReports(join(cwd, 'reports')) };
}

it('gives each rig what its drives can run, and tells two rigs of one name apart', async () => {
  const givens = ['Given a drive', 'Given the drive "pump"', 'Given an ALIENTEK drive'];
  const files = {
    'a.yaml': rigOf('bench', 'fan'),
    'b.yaml': rigOf('bench', 'pump', 'myactuator'),
    'features/a.feature': feature(...givens.map(check)),
    'reports/rigs/gone/journal.jsonl': '',
    'reports/rigs/gone/run.json': { verdict: 'pass' },
  };
  const { code, output, run, out } = await rack(files, 'a.yaml', 'b.yaml');
  expect(code, output).toBe(0);
  expect(run.scenarios.map(({ rig, name, status }) => `${rig} ${name} ${status}`)).toEqual([
    'bench (a.yaml) 2 skipped',
    'bench (a.yaml) 3 skipped',
    'bench (a.yaml) 1 passed',
    'bench (b.yaml) 1 passed',
    'bench (b.yaml) 2 passed',
  ]);
  expect(run).toMatchObject({ verdict: 'pass', simulated: true });
  expect(existsSync(join(out, 'rigs/gone/run.json'))).toBe(false);
});

it('shows in every report what a rig leaves to the others, unless they share the suite', async () => {
  const fan = { protocol: 'stm32-mcp', link: { type: 'simulator' }, limits: { speed: '500 rpm' } };
  const files = {
    'a.yaml': { name: 'small', drives: { fan } },
    'b.yaml': rigOf('big', 'fan'),
    'features/a.feature': feature(check('Given a drive'), [
      'Given a drive',
      'When I run the motor at 900 rpm',
      'Then the drive reports no fault',
    ]),
  };
  const { code, output, out } = await rack(files, 'a.yaml', 'b.yaml');
  const { run, junit, html, allure } = readOutputs(out);
  expect(code, output).toBe(0);
  expect(run.scenarios.filter(({ status }) => status !== 'passed')).toMatchObject([
    { rig: 'small', name: '2', status: 'skipped', message: expect.stringContaining('500 rpm') },
  ]);
  for (const text of [junit, html, JSON.stringify(allure)]) expect(text).toContain('Left to other rigs');
  expect((await rack(files, 'a.yaml', 'b.yaml', '--split')).run.counts).toMatchObject({ passed: 2, skipped: 0 });
});

it("a rig that the rack's own trouble cuts short has no pass of its own", async () => {
  const files = {
    'a.yaml': rigOf('a', 'fan'),
    'b.yaml': rigOf('b', 'fan'),
    'features/a.feature': feature([...check('Given a drive'), 'And a folder is lost']),
    'steps.cjs': `require('@cucumber/cucumber').Then('a folder is lost', () =>
      require('node:fs').rmSync('reports/rigs/b/.drivespec.lock', { force: true }));`,
  };
  const { code, output, run, out } = await rack(files, 'a.yaml', 'b.yaml', '--steps', 'steps.cjs', '--for', '1h');
  expect(code, output).toBe(3);
  expect(run.problems).toEqual([{ blame: 'rig', message: expect.stringContaining('was removed') }]);
  expect(readReports(join(out, 'rigs/a')).run.verdict).toBe('error');
});

it('starts with the scenario that took longest last time, and repeats the suite', async () => {
  const past = [5, 900, 70].map((durationMs, index) => ({
    uri: 'features/a.feature',
    name: `${index + 1}`,
    status: 'passed',
    durationMs,
  }));
  const files = {
    'a.yaml': rigOf('a', 'fan'),
    'features/a.feature': feature(...past.map(() => check('Given a drive'))),
    'reports/run.json': { scenarios: past },
  };
  const { run, output } = await rack(files, 'a.yaml', '--split', '--repeat', '2');
  expect(run.scenarios.map(({ name }) => name).join(''), output).toBe('231231');
});

it('touches no hardware while a scenario is a mistake on every rig, and reports that scenario once', async () => {
  const board = { drives: { one: { protocol: 'stm32-mcp', link: { type: 'serial', path: 'nowhere' } } } };
  const files = {
    'a.yaml': board,
    'b.yaml': board,
    'features/a.feature': feature(check('Given a drive'), 'Given a dive'),
  };
  const { code, run, output } = await rack(files, 'a.yaml', 'b.yaml');
  expect(code, output).toBe(2);
  expect(run.scenarios.map(({ status }) => status)).toEqual(['skipped', 'error']);
});

it('names every bad rig file before anything starts, and leaves no earlier pass', async () => {
  const files = { 'a.yaml': rigOf('a', 'fan'), 'b.yaml': 'drive: {}', 'reports/run.json': { verdict: 'pass' } };
  const { code, output, run } = await rack(files, 'a.yaml', 'b.yaml', 'c.yaml', './a.yaml');
  expect(code).toBe(2);
  expect(output).toMatch(/b\.yaml:1.*c\.yaml.*given twice/s);
  expect(output).not.toContain('Started');
  expect(run?.verdict).not.toBe('pass');
});
