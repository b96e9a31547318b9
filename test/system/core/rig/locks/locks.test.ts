import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readRigFile } from '../../../../../core/rig/config/rig-file';
import { OpenRig } from '../../../../../core/rig/session/open-rig';
import { childPids, hostDrive, rigFor, runners, until } from '../../../../helpers/drives/hosted-drives';
import { feature, launch, project, readReports, start } from '../../../../helpers/drivespec';

/** A run that holds a turning motor, and a way to start others on it. */
async function heldDrive(options) {
  const board = await hostDrive('stm32-mcp', options);
  const { link } = board.config;
  const cwd = project({
    'first.yaml': rigFor({ board }),
    'rig.yaml': { drives: { same: { ...board.config, link: link.path ? { ...link, path: 'alias' } : link } } },
    'long.feature': feature(['Given a drive', 'When I run the motor at 200 rpm', 'And I wait 10 min']),
    'test.feature': feature(['Given a drive', 'Then the speed is below 10 rpm']),
    'steps.cjs': '',
  });
  if (link.path) symlinkSync(link.path, join(cwd, 'alias'));
  const first = start(['run', 'long.feature', '--rig', 'first.yaml'], { cwd });
  await until(board.turns);
  const another = (...args) => start(['run', 'test.feature', '--rig', 'rig.yaml', ...args], { cwd });
  return { board, cwd, first, another };
}

it('turns away or holds back every other run on a port, until the guardian of a killed one has stopped the motor', async () => {
  const { board, cwd, first, another } = await heldDrive({});
  const holder = `in use by process ${first.child.pid} (drivespec run long.feature --rig first.yaml) on the rig "first"`;
  const env = { ...process.env, DRIVESPEC_RIG: 'rig.yaml' };
  const refused = [
    another('--out', 'refused'),
    another('--out', 'late', '--wait', '200 ms'),
    launch(process.execPath, runners['cucumber-js'], { cwd, env }),
  ];
  for (const { ended } of refused)
    expect(await ended).toMatchObject({ code: 3, output: expect.stringContaining(holder) });
  const [impatient, patient] = ['one', 'two'].map((out) => another('--out', out, '--wait', '5 min'));
  const sameFolder = another('--wait', '5 min');
  for (const run of [impatient, patient]) await run.printed(/Waiting: alias is in use/);
  await sameFolder.printed(new RegExp(`Waiting: .*process ${first.child.pid}`));
  impatient.child.kill('SIGINT');
  expect(await impatient.ended).toMatchObject({ code: 130 });
  expect(board.turns()).toBe(true);
  first.child.kill('SIGKILL');
  const { code, output } = await patient.ended;
  expect(code, output).toBe(0);
  const other = await sameFolder.ended;
  expect(other.code, other.output).toBe(0);
  expect(output + other.output).toContain(`made safe by the guardian of process ${first.child.pid}`);
  expect((await first.ended).stderr).toContain('guardian has stopped');
  expect(readReports(join(cwd, 'refused')).run).toMatchObject({ verdict: 'error', scenarios: [{ status: 'skipped' }] });
});

it('says that a holder may be suspended, and lets drivespec stop through', async () => {
  const { board, cwd, first, another } = await heldDrive({ tcp: true });
  // The guardian would wake the holder.
  const [guardian] = childPids(first.child);
  process.kill(guardian, 'SIGSTOP');
  first.child.kill('SIGSTOP');
  const refused = await another('--out', 'refused').ended;
  first.child.kill('SIGKILL');
  process.kill(guardian, 'SIGCONT');
  expect(refused).toMatchObject({ code: 3, output: expect.stringContaining('a run that does not answer') });
  await first.ended;
  const rig = readRigFile(join(cwd, 'rig.yaml'));
  const holder = new OpenRig(rig, { guarded: true });
  onTestFinished(() => holder.close());
  await holder.reserve(rig.drives);
  const { code, output } = await start(['stop', '--rig', 'rig.yaml'], { cwd }).ended;
  expect(code, output).toBe(0);
  expect(board.rests()).toBe(true);
});
