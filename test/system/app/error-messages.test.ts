import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { drivespec, feature, runFeature } from '../../helpers/drivespec';

test('a driver is told what its request lacks before anything is sent, and why it cannot be mutated', async () => {
  const heard = [];
  const server = createServer((socket) => socket.on('error', () => {}).on('data', (bytes) => heard.push(bytes)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const driver = `module.exports = require('drivespec').defineDriver({ name: 'acme', signals: { speed: 'rpm' },
    connect: (port) => ({ run() {}, stop() {}, state() {}, read() {}, faults: () => port.request(Buffer.from('?')) }) });`;
  const link = { type: 'tcp', host: '127.0.0.1', port: server.address().port };
  const { cwd, scenarios } = await runFeature(feature(['Given a drive', 'Then the drive reports no fault']), {
    rig: { drives: { pump: { protocol: './acme.cjs', link } } },
    files: { 'acme.cjs': driver },
  });
  expect([scenarios[0].message, heard]).toEqual([expect.stringContaining('request with no isComplete'), []]);
  const { stderr } = await drivespec(['mutate', 'test.feature', '--rig', 'rig.yaml'], { cwd });
  expect(stderr).toContain('The drive "pump" speaks acme, which has no simulator');
});
