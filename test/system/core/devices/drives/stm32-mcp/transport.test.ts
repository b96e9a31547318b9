import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { numberTypes } from '../../../../../../protocol/numbers';
import { encodeFrame, FrameReader } from '../../../../../../protocol/stm32-mcp/frame';
import { register, registerAt } from '../../../../../../protocol/stm32-mcp/registers';
import { feature, runFeature } from '../../../../../helpers/drivespec';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** An idle drive whose registers are all zero. It leaves a read of SPEED_KD to `script`. */
async function runAgainst(script) {
  const server = createServer({ noDelay: true }, (socket) => {
    const reader = new FrameReader('requests');
    const reply = (text) => socket.write(hex(text));
    socket.on('error', () => {});
    socket.on('data', (chunk: Buffer) => {
      for (const { header, payload } of reader.push(chunk)) {
        const source = (header & 0x1f) === 2 ? registerAt(payload[0] ?? 0) : undefined;
        if (header >> 5 > 1) reply('FF 01 0B 0C');
        else if (source === register.SPEED_KD) script(reply);
        else socket.write(encodeFrame(0xf0, new Uint8Array(source ? numberTypes[source.type].size : 0)));
      }
    });
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const link = { type: 'tcp', port: (server.address() as AddressInfo).port, latency: '100 ms' };
  const text = feature(
    ['Given an STM32 drive', 'Then register SPEED_KD reads 7', 'And register SPEED_KP reads 0'],
    ['Given an STM32 drive', 'Then register SPEED_KP reads 0'],
  );
  return (await runFeature(text, { rig: { drives: { board: { protocol: 'stm32-mcp', link } } } })).scenarios;
}

const seven = 'F0 02 07 00 F9';

it.each([
  ['of the wrong size', (reply) => reply('F0 01 07 F8'), /value of type s16/],
  ['with a bad checksum', (reply) => reply('F0 02 07 00 F8'), /bad checksum/],
  ['that is cut off', (reply) => reply('F0 02 07'), /did not answer .* within 1 s/],
  ['that never comes', () => {}, /did not answer .* within 1 s/],
  ['followed by a NACK that nobody asked for', (reply) => reply(`${seven} FF 01 08 09`), /OVERRUN/],
])('a reply %s fails its scenario and not the next', async (_, script, message) => {
  const [first, second] = await runAgainst(script);
  expect(first).toMatchObject({ status: 'failed', message: expect.stringMatching(message) });
  expect(second.status, second.message).toBe('passed');
});

it('a reply that comes after the timeout is not taken for the next one', async () => {
  let timer: NodeJS.Timeout | undefined;
  onTestFinished(() => clearTimeout(timer));
  const [first, second] = await runAgainst((reply) => {
    timer = setTimeout(() => reply(seven), 1250);
  });
  // On a busy machine the reply may be read before the timeout is, and is then rightly accepted.
  expect(first.message).toMatch(/^$|did not answer/);
  expect(second.status, second.message).toBe('passed');
});

it.each([
  ['noise', `55 AA ${seven}`],
  ['a reset notice', `E0 00 E0 ${seven}`],
  ['a copy of itself', `${seven} ${seven}`],
])('a reply is found beside %s', async (_, bytes) => {
  const scenarios = await runAgainst((reply) => reply(bytes));
  expect(scenarios.map(({ status, message }) => `${status}${message}`)).toEqual(['passed', 'passed']);
});
