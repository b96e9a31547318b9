import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { feature, project, reportsIn, root, shell } from './drivespec';

const read = (name) => readFileSync(join(root, 'templates', name), 'utf8');
const commandIn = (lines) => lines.find((line) => line?.includes('drivespec'));

function github() {
  const { on, env, jobs } = parse(read('github-actions.yml'));
  const [restored, saved] = jobs.report.steps.filter(({ uses }) => uses?.startsWith('actions/cache'));
  expect(saved.with.path).toBe(restored.with.path);
  expect(on.schedule[0].cron).toMatch(/^\d+ \d+ \* \* \*$/);
  return {
    env,
    rigs: jobs.rig.strategy.matrix.include.map(({ rig, shard }) => ({ RIG: rig, SHARD: shard })),
    commands: [jobs.rig, jobs.report].map(({ steps }) => commandIn(steps.map(({ run }) => run))),
    kept: saved.with.path.trim().split('\n'),
  };
}

function gitlab() {
  const { variables, rig, report } = parse(read('gitlab-ci.yml'));
  const commands = [rig, report].map(({ script }) => commandIn(script));
  return { env: variables, rigs: rig.parallel.matrix, commands, kept: report.cache.paths };
}

function jenkins() {
  const text = read('Jenkinsfile');
  const all = (pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
  const rigs = all(/onRig\('(.*)', '(.*)'\)/g).map(([RIG, SHARD]) => ({ RIG, SHARD }));
  expect(all(/unstash '(.*)'/g).flat()).toEqual(rigs.map(({ RIG }) => RIG));
  return {
    env: Object.fromEntries(all(/environment \{ (\w+) = '(.*)'/g)),
    rigs,
    commands: all(/sh '(npx drivespec .*)'/g).flat(),
  };
}

it('the three templates run the same commands on the same rigs', () => {
  expect(gitlab()).toEqual(github());
  expect(github()).toMatchObject(jenkins());
});

it('their commands give one verdict a night, with history and changes from only the cached files', async () => {
  const { env, rigs, commands, kept } = github();
  const spec = feature(...Array(3).fill(['Given a drive', 'Then the bus voltage is above 20 V']));
  async function night(supply, cache) {
    const rig = (name) => ({ name, drives: { one: { protocol: 'stm32-mcp', link: { type: 'simulator', supply } } } });
    const files = Object.fromEntries(rigs.map(({ RIG }) => [`rigs/${RIG}.yaml`, rig(RIG)]));
    const merging = project();
    for (const variables of rigs) {
      const cwd = project({ ...files, 'features/a.feature': `@req:DRV-12\n${spec}` });
      await shell(commands[0], { cwd, env: { ...env, ...variables } });
      const journal = `shards/${variables.RIG}/journal.jsonl`;
      cpSync(join(cwd, journal), join(merging, journal));
    }
    for (const path of cache ? kept : []) cpSync(join(cache, path), join(merging, path));
    const ended = await shell(`${commands[1]} --no-allure`, { cwd: merging, env });
    return { ...ended, ...reportsIn(join(merging, 'reports')), merging };
  }
  const first = await night('24 V');
  expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining('No baseline') });
  expect(first.run.scenarios.map(({ name, rig }) => `${name} ${rig}`)).toEqual(['1 bench-1', '3 bench-1', '2 bench-2']);
  expect(first.run.requirements).toMatchObject([{ url: 'https://tracker.example/browse/DRV-12', verdict: 'pass' }]);
  const second = await night('19 V', first.merging);
  expect([second.code, second.run.changes.newlyFailing.length]).toEqual([1, 3]);
  const trend = JSON.parse(readFileSync(join(second.out, 'allure-results/history/history-trend.json'), 'utf8'));
  expect(trend).toMatchObject([{ data: { passed: 3 } }]);
});
