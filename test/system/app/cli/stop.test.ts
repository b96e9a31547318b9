import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { project, start, startSim } from '../../../helpers/drivespec';

test('a stop that has begun is seen through, whatever signal comes', async () => {
  const sim = await startSim('stm32-mcp', '--tcp', '0');
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const link = { type: 'tcp', port: server.address().port };
  const cwd = project({ 'rig.yaml': { drives: { one: { protocol: 'stm32-mcp', link } } } });
  const stop = start(['stop', '--rig', 'rig.yaml'], { cwd });
  const [near] = await once(server, 'connection');
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) stop.child.kill(signal);
  const far = connect(sim.port, '127.0.0.1');
  for (const socket of [near, far]) socket.on('error', () => {});
  near.pipe(far).pipe(near);
  expect(await stop.ended).toMatchObject({ code: 0, stdout: 'one: stopped, and confirmed\n' });
});
