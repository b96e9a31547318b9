import { expect, test } from 'vitest';
import { formatMessage, parseCanFrame } from '../../../../protocol/can';
import { Timeline } from '../../../base/clock';
import { createStateStore } from '../../../base/state-store';
import { publicPort } from './user-driver-port';

/** `answer` gives the messages that a request brings, which come 1 ms apart. */
function bench(carries, answer) {
  const clock = new Timeline('virtual');
  const trace = [];
  const wire = { hear: undefined };
  const inner = {
    name: 'dut',
    clock,
    latencyMs: 20,
    memory: createStateStore(),
    linkState: createStateStore(),
    isOpen: () => true,
    listen: (listener) => Object.assign(wire, { hear: listener }),
    traceReceived: (message, meaning) => trace.push(`< ${formatMessage(message)} ${meaning()}`.trim()),
    send(message, meaning) {
      trace.push(`> ${formatMessage(message)} ${meaning()}`.trim());
      for (const [at, part] of answer(message).entries()) clock.after(at + 1, () => wire.hear(part));
    },
  };
  return {
    trace,
    wire,
    port: publicPort(inner, {
      carries,
      beforeSend: () => {},
      isInBackground: () => false,
      failedToConnect: () => false,
    }),
  };
}

const twoBytes = (bytes) => bytes.length >= 2;

test('requests take turns, drop what came before them, and join a reply that is cut', async () => {
  const { port, trace, wire } = bench('bytes', ([byte]) => [Uint8Array.of(byte), Uint8Array.of(0xff)]);
  wire.hear(Uint8Array.of(9));
  const ask = (byte) =>
    port.request(Uint8Array.of(byte), twoBytes, { meaning: 'ask', replyMeaning: ([one]) => `got ${one}` });
  expect(await Promise.all([ask(1), ask(2)])).toEqual([Uint8Array.of(1, 0xff), Uint8Array.of(2, 0xff)]);
  expect(trace).toEqual(['< 09', '> 01 ask', '< 01 FF got 1', '> 02 ask', '< 02 FF got 2']);
});

test('half a reply is a failure of the drive, and a late reply is not taken for the next', async () => {
  const { port, wire } = bench('bytes', ([byte]) => [byte === 1 ? Uint8Array.of(1) : Uint8Array.of(2, 2)]);
  await expect(port.request(Uint8Array.of(1), twoBytes, { timeoutMs: 100 })).rejects.toMatchObject({
    kind: 'drive',
    message: 'The drive "dut" did not answer 01 within 120 ms: only 01 came.',
  });
  const next = port.request(Uint8Array.of(2), twoBytes);
  wire.hear(Uint8Array.of(1));
  expect(await next).toEqual(Uint8Array.of(2, 2));
});

test("on CAN a request passes other nodes' frames by", async () => {
  const { port, trace } = bench('can', () => ['700#05', '581#4B'].map(parseCanFrame));
  const reply = await port.request(parseCanFrame('601#40'), ({ id }) => id === 0x581, { replyMeaning: () => 'SDO' });
  expect(reply).toEqual(parseCanFrame('581#4B'));
  expect(trace).toEqual(['> 601#40', '< 700#05', '< 581#4B SDO']);
});

test.each([
  ['bytes', [1, 2]],
  ['can', { id: 0x800, data: Uint8Array.of() }],
  ['can', { id: 1, data: new Uint8Array(9) }],
])('a link that carries %s is not sent %o', (carries, message) => {
  const { port, trace } = bench(carries, () => []);
  expect(() => port.send(message)).toThrow('The driver sent');
  expect(trace).toEqual([]);
});
