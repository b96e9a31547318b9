import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { feature, launch, main, project, readReports, root, shell, startSim } from '../../helpers/drivespec';

const read = (name) => readFileSync(join(root, 'templates', name), 'utf8');
const commandsIn = (lines) => lines.filter((line) => line?.includes('drivespec'));

function github() {
  const { on, env: all, jobs } = parse(read('github-actions.yml'));
  const { DRIVESPEC_RUN_ID, ...env } = all;
  expect(DRIVESPEC_RUN_ID).toMatch(/^\$\{\{ github\.run_id \}\}$/);
  expect(jobs.rig.steps.find(({ run }) => run?.includes('drivespec stop'))?.if).toBe('always()');
  const [restored, saved] = jobs.report.steps.filter(({ uses }) => uses?.startsWith('actions/cache'));
  expect(saved.with.path).toBe(restored.with.path);
  expect(on.schedule[0].cron).toMatch(/^\d+ \d+ \* \* \*$/);
  return {
    env,
    rigs: jobs.rig.strategy.matrix.include.map(({ rig, shard }) => ({ RIG: rig, SHARD: shard })),
    commands: [jobs.rig, jobs.report].flatMap(({ steps }) => commandsIn(steps.map(({ run }) => run))),
    kept: saved.with.path.trim().split('\n'),
  };
}

function gitlab() {
  const { variables, rig, report } = parse(read('gitlab-ci.yml'));
  const { DRIVESPEC_RUN_ID, ...env } = variables;
  expect(DRIVESPEC_RUN_ID).toBe('$CI_PIPELINE_ID');
  expect(rig.after_script).toEqual([expect.stringContaining('drivespec stop')]);
  const commands = [rig.script, rig.after_script, report.script].flatMap(commandsIn);
  return { env, rigs: rig.parallel.matrix, commands, kept: report.cache.paths };
}

function jenkins() {
  const text = read('Jenkinsfile');
  const all = (pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
  const rigs = all(/onRig\('(.*)', '(.*)'\)/g).map(([RIG, SHARD]) => ({ RIG, SHARD }));
  expect(all(/unstash '(.*)'/g).flat()).toEqual(rigs.map(({ RIG }) => RIG));
  expect(text).toMatch(/DRIVESPEC_RUN_ID = .*BUILD_TAG/);
  expect(text).toMatch(/finally \{[^}]*drivespec stop/);
  return {
    env: Object.fromEntries(all(/(DRIVESPEC_\w+) = '(.*)'/g)),
    rigs,
    commands: all(/sh '(.*drivespec .*)'/g).flat(),
  };
}

/** A project in which npm has installed this build. */
function installed(files = {}) {
  const cwd = project(files);
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  symlinkSync(main, join(cwd, 'node_modules/.bin/drivespec'));
  return cwd;
}

it('the three templates run the same commands on the same rigs', () => {
  expect(gitlab()).toEqual(github());
  expect(github()).toMatchObject(jenkins());
});

it("a cancel's signal to the step's shell ends the run, and the stop command that follows works", async () => {
  const [run, stop] = github().commands;
  const { port } = await startSim('stm32-mcp', '--tcp', '0');
  const cwd = installed({
    'rigs/a.yaml': { drives: { one: { protocol: 'stm32-mcp', link: { type: 'tcp', host: '127.0.0.1', port } } } },
    'features/a.feature': feature(['Given a drive', 'When I wait 10 min', 'Then the drive reports no fault']),
  });
  const env = { ...process.env, RIG: 'a', SHARD: '1/1' };
  // With a line after it, no shell can replace itself with the command unasked.
  const step = launch('/bin/sh', ['-c', `${run}\nexit`], { cwd, env });
  await step.printed(/Running 1 scenario/);
  step.child.kill('SIGTERM');
  expect(await step.ended).toMatchObject({ code: 143, stdout: expect.stringContaining('ABORTED') });
  expect(await shell(stop, { cwd, env })).toMatchObject({ code: 0, stdout: 'one: stopped, and confirmed\n' });
});

it('their commands give one verdict a night, with history and changes from only the cached files', async () => {
  const { rigs, commands, kept } = github();
  const spec = feature(...Array(3).fill(['Given a drive', 'Then the bus voltage is above 20 V']));
  async function night(supply, cache) {
    const env = { ...github().env, DRIVESPEC_RUN_ID: `night at ${supply}` };
    const rig = (name) => ({ name, drives: { one: { protocol: 'stm32-mcp', link: { type: 'simulator', supply } } } });
    const files = Object.fromEntries(rigs.map(({ RIG }) => [`rigs/${RIG}.yaml`, rig(RIG)]));
    const merging = installed();
    for (const variables of rigs) {
      const cwd = installed({ ...files, 'features/a.feature': `@req:DRV-12\n${spec}` });
      await shell(commands[0], { cwd, env: { ...env, ...variables } });
      const journal = `shards/${variables.RIG}/journal.jsonl`;
      cpSync(join(cwd, journal), join(merging, journal));
    }
    for (const path of cache ? kept : []) cpSync(join(cache, path), join(merging, path));
    const ended = await shell(`${commands[2]} --no-allure`, { cwd: merging, env });
    return { ...ended, ...readReports(join(merging, 'reports')), merging };
  }
  const first = await night('24 V');
  expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining('No baseline') });
  expect(first.run.scenarios.map(({ name, rig }) => `${name} ${rig}`)).toEqual(['1 bench-1', '3 bench-1', '2 bench-2']);
  expect(first.run.requirements).toMatchObject([{ url: 'https://tracker.example/browse/DRV-12', verdict: 'pass' }]);
  expect(first.run.runId).toBe('night at 24 V');
  const second = await night('19 V', first.merging);
  expect([second.code, second.run.changes.newlyFailing.length]).toEqual([1, 3]);
  const trend = JSON.parse(readFileSync(join(second.out, 'allure-results/history/history-trend.json'), 'utf8'));
  expect(trend).toMatchObject([{ data: { passed: 3 } }]);
});
