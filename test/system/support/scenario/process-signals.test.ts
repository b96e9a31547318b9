import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { until } from '../../../helpers/drives/hosted-drives';
import { feature, project, readReports, start } from '../../../helpers/drivespec';
import { ptyPair } from '../../../helpers/pty';

// Each wait outlasts the test's timeout.
it.each([
  ['a port settles', "Before(() => { setTimeout(() => console.log('waiting'), 500); });"],
  [
    'a BeforeAll hook waits',
    "BeforeAll({ timeout: -1 }, () => new Promise(() => { console.log('waiting'); setInterval(() => {}, 1000); }));",
  ],
])('a signal while %s ends the run, with its reports', { timeout: 45_000 }, async (_, hook) => {
  const link = { type: 'serial', path: (await ptyPair()).b, settle: '60 s' };
  const cwd = project({
    'a.feature': feature('Given a drive'),
    'rig.yaml': { drives: { board: { protocol: 'stm32-mcp', link } } },
    'steps.cjs': `const { Before, BeforeAll } = require('@cucumber/cucumber');\n${hook}`,
  });
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml', '--steps', 'steps.cjs'], { cwd });
  await run.printed(/waiting/);
  run.child.kill('SIGINT');
  expect((await run.ended).code).toBe(130);
  expect(readReports(join(cwd, 'reports')).run.verdict).toBe('aborted');
});

it('Ctrl-Z ends a run whose drive is simulated and whose switch is real, and the switch goes off', async () => {
  const cwd = project({ 'a.feature': feature(['Given a drive', 'When I switch "relay" on', 'And I wait 10 min']) });
  const relay = join(cwd, 'relay');
  const switches = { relay: { on: ['touch', relay], off: ['rm', '-f', relay] } };
  const rig = { drives: { board: { protocol: 'stm32-mcp', link: { type: 'simulator' }, switches } } };
  const run = start(['run', 'a.feature', '--rig', join(project({ 'rig.yaml': rig }), 'rig.yaml')], { cwd });
  await until(() => existsSync(relay));
  run.child.kill('SIGTSTP');
  expect((await run.ended).code).toBe(128 + constants.signals.SIGTSTP);
  expect(existsSync(relay)).toBe(false);
});
