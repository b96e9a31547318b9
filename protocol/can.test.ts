import { expect, it } from 'vitest';
import { formatCanFrame, formatMessage, parseCanFrame } from './can';

it.each([
  ['141#9A00', { id: 0x141, data: Uint8Array.of(0x9a, 0) }],
  ['005#', { id: 5, data: Uint8Array.of() }],
  ['00000141#01', { id: 0x141, data: Uint8Array.of(1), extended: true }],
  ['123#R', { id: 0x123, data: Uint8Array.of(), remote: true }],
])('reads and writes %s as can-utils do', (text, frame) => {
  expect(parseCanFrame(text)).toEqual(frame);
  expect(formatCanFrame(frame)).toBe(text);
});

it.each(['0x141 # 9a 00', '141#9A.00', ' 141#0x9A, 0x00 '])('reads the looser form "%s"', (text) => {
  expect(formatMessage(parseCanFrame(text))).toBe('141#9A00');
});

it.each([
  ['141', /not a CAN frame/],
  ['800#00', /not a CAN id/],
  ['20000040#00', /not a CAN id/],
  ['141#9', /not a byte/],
  ['141#000102030405060708', /9 bytes/],
])('refuses "%s"', (text, reason) => {
  expect(() => parseCanFrame(text)).toThrow(reason);
});
