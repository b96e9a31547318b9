import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { feature, runFeature } from '../../../../../helpers/drivespec';

const outcomes = ({ scenarios }) => scenarios.map(({ status, message }) => `${status} ${message ?? ''}`.trim());
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const simulator = { type: 'simulator' };

/** A tachometer on TCP that sends `text()` every 10 ms. */
async function sending(text, more = {}) {
  const server = createServer((socket) => {
    const timer = setInterval(() => text(socket), 10);
    socket
      .on('error', () => {})
      .on('close', () => clearInterval(timer))
      .resume();
  });
  onTestFinished(() => void server.close());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(0)));
  const source = { type: 'tcp', port: Object(server.address()).port, ...more };
  return { protocol: 'stm32-mcp', link: simulator, tachometer: { clock: '1 MHz', teeth: 25, source } };
}

test('a link passes for standstill only if it says so, or the rig file does', async () => {
  const drives = {
    idle: await sending((socket) => socket.write('idle\r\n')),
    trusted: await sending(() => {}, { silence: 'standstill' }),
    silent: await sending(() => {}),
    garbled: await sending((socket) => socket.write('12\xff4\n'), { silence: 'standstill' }),
    endless: await sending((socket) => socket.write('U'.repeat(100)), { silence: 'standstill' }),
    wide: await sending((socket) => socket.write('70000\n')),
    stuck: await sending((socket) => socket.write('5\n')),
    dropped: await sending((socket) => socket.destroy(), { silence: 'standstill' }),
  };
  const still = (name) => [`Given the drive "${name}"`, 'Then the tachometer speed is below 6 rpm'];
  const ran = await runFeature(feature(...Object.keys(drives).map(still)), { rig: { drives } });
  expect(outcomes(ran)).toEqual(
    like(
      /^passed$/,
      /^passed$/,
      /^error .*sent nothing/,
      /^error .*not a timer value/,
      /^error .*no end of line/,
      /^error .*fit 16 bits/,
      /^error .*came twice/,
      /^error .*is lost/,
    ),
  );
  expect(JSON.stringify(ran.scenarios[1].trace)).toContain('take for standstill');
  expect(ran.code).toBe(3);
});
