import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromHex, toHex, ValueError } from './bytes';

it('writes bytes as upper-case pairs', () => {
  expect(toHex(Uint8Array.of(0, 10, 255))).toBe('00 0A FF');
  expect(toHex(Uint8Array.of(0, 10, 255), '')).toBe('000AFF');
  expect(toHex(new Uint8Array())).toBe('');
});

it.each(['02 0a', '020A', '0x02, 0xA', '0X020a', '02-0A', '02:0a', '\\x02\\x0a', ' 02\n0A '])('reads %j', (text) => {
  expect(fromHex(text)).toEqual(Uint8Array.of(2, 10));
});

it.each(['2 0A', '020', '0G', '0x', '0x123', '02 1.5'])('refuses %j', (text) => {
  expect(() => fromHex(text)).toThrow(ValueError);
});

it("agrees with Node's hex on any bytes", () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    const hex = Buffer.from(bytes).toString('hex');
    expect(toHex(bytes, '')).toBe(hex.toUpperCase());
    expect(fromHex(hex)).toEqual(bytes);
  });
  fc.assert(property, { seed: 1 });
});
