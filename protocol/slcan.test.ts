import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCanFrame } from './can';
import { bell, formatSlcanFrame, parseSlcanFrame, SlcanLineReader } from './slcan';

const read = (text: string) => new SlcanLineReader().push(Buffer.from(text, 'latin1'));

it.each([
  ['t14189A00000000000000', '141#9A00000000000000'],
  ['t0050', '005#'],
  ['T1FFFFFFF2AABB', '1FFFFFFF#AABB'],
  ['r1230', '123#R'],
  ['R000001230', '00000123#R'],
])('reads and writes %s, and reads it with a timestamp', (line, text) => {
  const frame = parseCanFrame(text);
  expect(formatSlcanFrame(frame)).toBe(line);
  expect([parseSlcanFrame(line), parseSlcanFrame(`${line}EA5F`)]).toEqual([frame, frame]);
});

it.each([
  ['t1411ab', '141#AB'],
  ['x0000014111F', '00000141#1F'],
  ['r1238', '123#R'],
])('reads the variant %s', (line, text) => {
  expect(parseSlcanFrame(line)).toEqual(parseCanFrame(text));
});

it.each(['', 'z', 'V1013', 't141', 't1412AA', 't1411AABB', 't1411GG', 't8000', 'T200000000', 'd1411AA', 'zt1410'])(
  'takes "%s" for no frame',
  (line) => expect(parseSlcanFrame(line)).toBeUndefined(),
);

it('ends a line at CR, LF or both, and gives a BEL at once', () => {
  expect(read('a\r\rb\r\nc\n\x07d')).toEqual(['a', '', 'b', 'c', bell]);
});

it('keeps only the start of an endless line, and finds no frame in it', () => {
  const [long = '', next] = read(`t1418${'0'.repeat(100_000)}\rt1410\r`);
  expect([long.length, parseSlcanFrame(long), next]).toEqual([64, undefined, 't1410']);
});

it('finds every frame between lines of noise, wherever the stream is cut', () => {
  const frames = fc.oneof(
    fc.record({ id: fc.nat(0x7ff), data: fc.uint8Array({ maxLength: 8 }) }),
    fc.record({ id: fc.nat(0x1fffffff), data: fc.uint8Array({ maxLength: 8 }), extended: fc.constant(true) }),
  );
  const parts = fc.array(fc.tuple(fc.uint8Array({ maxLength: 200 }), fc.constantFrom('\r', '\r\n', bell), frames));
  const property = fc.property(parts, fc.integer({ min: 1, max: 40 }), (sent, size) => {
    const stream = Buffer.concat(
      sent.flatMap(([noise, end, frame]) => [noise, Buffer.from(`${end}${formatSlcanFrame(frame)}\r`)]),
    );
    const reader = new SlcanLineReader();
    const lines: string[] = [];
    for (let start = 0; start < stream.length; start += size)
      lines.push(...reader.push(stream.subarray(start, start + size)));
    expect(lines.flatMap((line) => parseSlcanFrame(line) ?? [])).toEqual(sent.map(([, , frame]) => frame));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
