import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OutputBuffer } from './decode-buffer';

const textOf = (out) => Buffer.from(out.take()).toString();

test('a number reads back as itself', () => {
  const out = new OutputBuffer();
  const decimal = fc.tuple(fc.maxSafeInteger(), fc.nat(12)).map(([whole, places]) => whole / 10 ** places);
  fc.assert(
    fc.property(fc.oneof(decimal, fc.double({ noNaN: true, noDefaultInfinity: true })), (value) => {
      expect(JSON.parse(textOf(out.number(value)))).toBe(value + 0);
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(textOf(out.number(1700000000.0015, 6).ascii(' ').number(-100.05))).toBe('1700000000.001500 -100.05');
});

test('it keeps what it holds when it grows', () => {
  const out = new OutputBuffer();
  for (let count = 0; count < 30_000; count++) out.hex(Uint8Array.of(0xc5, 1), 6).add(Buffer.from('°'));
  expect(textOf(out)).toBe('C5 01 °'.repeat(30_000));
});
