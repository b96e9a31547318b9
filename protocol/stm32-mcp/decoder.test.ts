import fc from 'fast-check';
import { expect, test } from 'vitest';
import vectors from '../../test/vectors/stm32-mcp.json';
import { fromHex, toHex } from '../bytes';
import { createDecoder } from './decoder';

function decode(...chunks) {
  const decoder = createDecoder();
  const found = [...chunks.flatMap((chunk) => decoder.push(chunk)), ...decoder.end()];
  return found.map((each) => ({ ...each, message: toHex(each.message) }));
}
const names = (hex) => decode(fromHex(hex)).map(({ name, message }) => `${name}: ${message}`);

test('a reply is named from its request', () => {
  expect(decode(fromHex('02 01 1E 21 F0 04 DC 05 00 00 D6'))).toMatchObject([
    { name: 'GET_REG', direction: 'to-drive', values: { register: 'SPEED_MEAS' } },
    { name: 'ACK', direction: 'from-drive', values: { register: 'SPEED_MEAS', value: 1500 }, units: { value: 'rpm' } },
  ]);
});

test.each([
  ['21 05 5B 40 06 00 00 C7', { motor: 1, register: 'RAMP_FINAL_SPEED', value: 1600 }],
  ['07 06 E8 03 00 00 D0 07 D0', { motor: 0, speed: 1000, duration: 2000 }],
  ['03 01 01 05', { motor: 0, command: 'START_MOTOR' }],
  ['FF 01 0A 0B', { error: 'BAD_CRC' }],
  ['F0 01 06 F7', { payload: '06' }],
])('%s is read with nothing before it', (hex, values) => {
  expect(decode(fromHex(hex)).map((found) => found.values)).toEqual([values]);
});

test('it realigns after noise, a cut-off frame and a bad checksum', () => {
  expect(names('55 AA 06 00 06 F0 20 35 02 01 02 05 F0 01 06 00 00 00 00 F0 00 F0 02 01')).toEqual([
    'noise: 55 AA',
    'GET_BOARD_INFO: 06 00 06',
    'noise: F0 20 35',
    'GET_REG: 02 01 02 05',
    'bad checksum: F0 01 06 00',
    'noise: 00 00 00',
    'ACK: F0 00 F0',
    'noise: 02 01',
  ]);
});

test('a reply is not named from a request whose own reply was damaged', () => {
  const [, , last] = decode(fromHex('02 01 1E 21 F0 44 DC 05 00 00 D6 55 01 04 07 F0 04 DC 05 00 00 D6'));
  expect(last.values).toEqual({ payload: 'DC 05 00 00' });
});

test('recorded conversations are cut into the frames that were sent', () => {
  for (const { steps } of vectors.sequences.filter(({ name }) => /^(captured|client)/.test(name))) {
    const frames = steps.flatMap(([, request, reply]) => [request, reply]);
    expect(decode(fromHex(frames.join(' '))).map(({ message }) => message)).toEqual(frames);
  }
});

test('every byte is accounted for, the same way however the bytes are cut', () => {
  const pieces = ['02 01 02 05', 'F0 01 06 F7', 'F0 20', '06 00 06', 'F0 04', '1F 00 1F', '00'].map(fromHex);
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.uint8Array({ maxLength: 4 }));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 60, size: 'max' }), (parts) => {
      const bytes = Buffer.concat(parts);
      const whole = decode(bytes);
      expect(whole.map(({ message }) => message).join(' ')).toBe(toHex(bytes));
      expect(decode(...[...bytes].map((byte) => Uint8Array.of(byte)))).toEqual(whole);
    }),
    { seed: 1, numRuns: 300 },
  );
});
