import fc from 'fast-check';
import { expect, it } from 'vitest';
import vectors from '../../test/vectors/alientek.json';
import { fromHex, toHex } from '../bytes';
import { categories, command, report } from './categories';
import { createDecoder } from './decoder';
import { crc16, decodeValues, encodeFrame, findFrameAt } from './frame';
import { FrameReader } from './reader';

const seeded = { seed: 3, numRuns: 300 };
const reports = vectors.filter(({ direction }) => direction === 'drive-to-host');
const flat = (value) => (value === null ? [] : typeof value === 'object' ? Object.values(value) : [value]);
const numbers = (value) => flat(value).map((one) => (typeof one === 'string' ? BigInt(one) : one));

function decode(chunks, options = {}) {
  const decoder = createDecoder(options);
  return [...chunks.flatMap((chunk) => decoder.push(chunk)), ...decoder.end()];
}

it('the CRC has the check value of CRC-16/MODBUS', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x4b37);
});

it.each(reports)('the report "$name" decodes and encodes as firmware has it', ({ bytes, crcOrder, wireValue }) => {
  const [only, ...others] = decode([fromHex(bytes)], { crcOrder });
  const frame = findFrameAt(only.message, 0, 'from-drive');
  expect([only.name, others]).toEqual([frame.category.name, []]);
  expect(decodeValues(frame)).toEqual(numbers(wireValue));
  expect(encodeFrame(frame.category, numbers(wireValue), crcOrder)).toEqual(fromHex(bytes));
});

const commands = vectors.filter(
  ({ direction, name }) => direction === 'host-to-drive' && !/then|back to back|holds|, ignored/.test(name),
);

it.each(commands)('the command "$name" encodes as firmware takes it', ({ bytes, value, firmwareCrcOrder }) => {
  const category = categories['to-drive'].find(({ code }) => code === fromHex(bytes)[1]);
  expect(encodeFrame(category, numbers(value), firmwareCrcOrder)).toEqual(fromHex(bytes));
});

it.each([
  [command.speed, 32768, 'holds -32768 to 32767 rpm'],
  [command.speed, Number.NaN, 'does not fit'],
  [command.frequency, -1, 'holds 0 to 65535'],
  [command.torque, 0.0005, 'steps of 0.001 N·m'],
])('a value that does not fit is refused', (category, value, message) => {
  expect(() => encodeFrame(category, [value])).toThrow(message);
});

it('the decoder names values, text, and frames of the other CRC order', () => {
  const found = decode([fromHex('C51105DC246E5C 6F6B0A C51105DC6E245C C516002000000000000149635C')]);
  expect(found.map(({ name, values }) => [name, values])).toEqual([
    ['speed', { speed: 1500 }],
    ['noise', { text: 'ok\n' }],
    ['bad checksum', { category: 'speed', fitsCrcOrder: 'low-first' }],
    ['mileage', { mileage: '9007199254740993' }],
  ]);
});

const sound = fc.constantFrom(...reports.filter(({ crcOrder }) => crcOrder === 'high-first').map(({ bytes }) => bytes));
const junk = fc.array(fc.constantFrom('c5', '5c', '30', '11', '00', '41', 'c520'), { maxLength: 400 });

it('every frame is found among false starts, and no byte is lost, however the input is cut', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(junk, sound)), fc.integer({ min: 1, max: 80 }), (parts, size) => {
      const bytes = fromHex(parts.map(([noise, frame]) => noise.join('') + frame).join(''));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
        bytes.slice(n * size, (n + 1) * size),
      );
      const found = decode(chunks);
      expect(found).toEqual(decode([bytes]));
      expect(found.map(({ message }) => toHex(message, '')).join('')).toBe(toHex(bytes, ''));
      const frames = found.filter(({ name }) => name !== 'noise' && name !== 'bad checksum');
      expect(frames.map(({ message }) => toHex(message, '').toLowerCase())).toEqual(parts.map(([, frame]) => frame));
    }),
    seeded,
  );
});

it('a quiet line frees a frame from behind a false start, and keeps one that is only late', () => {
  const found = [];
  const reader = new FrameReader('from-drive', 'high-first', { frame: (category) => found.push(category), noise() {} });
  reader.push(fromHex('C530 C51105DC246E5C C510'));
  expect(found).toEqual([]);
  reader.resync();
  expect(found).toEqual([report.speed]);
  reader.resync();
  reader.push(fromHex('01FDAD5C'));
  expect(found).toEqual([report.speed, report.state]);
});
