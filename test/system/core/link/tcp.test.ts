import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { hostDrive, until } from '../../../helpers/drives/hosted-drives';
import { feature, launch, project, start } from '../../../helpers/drivespec';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function listens(port) {
  const socket = connect(port, '127.0.0.1');
  const connected = await once(socket, 'connect').then(
    () => true,
    () => false,
  );
  socket.destroy();
  return connected;
}

it("runs a motor through ser2net, where a killed run's guardian reaches it too", async () => {
  const board = await hostDrive('stm32-mcp');
  const port = await freePort();
  const turn = ['Given a drive', 'When I run the motor at 300 rpm'];
  const cwd = project({
    'ser2net.yaml': `connection: &spindle
  accepter: tcp,127.0.0.1,${port}
  connector: serialdev,${board.config.link.path},115200n81,local
  options: { kickolduser: true, chardelay: false }
`,
    'rig.yaml': { drives: { board: { ...board.config, link: { type: 'tcp', port, latency: '1 s' } } } },
    'hold.feature': feature([...turn, 'Then the speed reaches 300 rpm ± 10 % within 20 s']),
    'long.feature': feature([...turn, 'And I wait 10 min']),
  });
  // A server of the test's own, in the foreground and with no UUCP lock files. Debian's service plays no part.
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const server = launch('ser2net', ['-n', '-u', '-c', 'ser2net.yaml'], { cwd, env });
  while (!(await listens(port))) {
    expect(server.child.exitCode, server.seen.output).toBeNull();
    await sleep(50);
  }
  const { code, output } = await start(['run', 'hold.feature', '--rig', 'rig.yaml'], { cwd }).ended;
  expect(code, output).toBe(0);
  expect(board.rests()).toBe(true);
  const killed = start(['run', 'long.feature', '--rig', 'rig.yaml'], { cwd });
  await until(board.turns);
  killed.child.kill('SIGKILL');
  expect((await killed.ended).stderr).toContain('guardian has stopped the drive "board"');
  expect(board.rests()).toBe(true);
});
