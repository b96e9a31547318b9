import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { feature, project, shell, startSim } from '../../../helpers/drivespec';

it('a full disk ends a soak on a real link with the motor stopped, a clear error and no pass', async () => {
  const { port } = await startSim('stm32-mcp', '--tcp', '0');
  const link = { type: 'tcp', host: '127.0.0.1', port };
  const cwd = project({
    'rig.yaml': { drives: { one: { protocol: 'stm32-mcp', link, limits: { speed: '3000 rpm' } } } },
    'spin.feature': feature([
      'Given a drive',
      'When I run the motor at 300 rpm',
      'And I wait 100 ms',
      'Then the drive reports no fault',
    ]),
    'still.feature': feature(['Given a drive', 'Then the speed is 0 rpm ± 20 rpm']),
    'small/mount-point': '',
  });
  // Where a user may not mount, a limit on file size is the nearest thing.
  const mount = 'mount -t tmpfs -o size=48k none small';
  const mounts = spawnSync('unshare', ['-rm', 'sh', '-c', mount], { cwd }).status === 0;
  const soak = '"$NODE" "$MAIN" run spin.feature --rig rig.yaml --for 1h --out small; echo "exit $?"; ls small';
  const { output } = await shell(mounts ? `unshare -rm sh -c '${mount}; ${soak}'` : `ulimit -f 20; ${soak}`, { cwd });
  expect(output).toContain(`Cannot write the reports to small: ${mounts ? 'the disk is full' : 'a file has reached'}`);
  expect(output).toMatch(/^exit 3$.*^journal\.jsonl$/ms);
  expect(output).not.toMatch(/^PASS|^\s+at /m);
  expect(await shell('drivespec run still.feature --rig rig.yaml', { cwd })).toMatchObject({ code: 0 });
});
