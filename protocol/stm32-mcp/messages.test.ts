import { expect, it } from 'vitest';
import { toHex } from '../bytes';
import { describeFlags } from './describe';
import {
  decodeBoardInfo,
  decodeFirmwareVersion,
  decodeRegister,
  encodeRequest,
  request,
  writeRequest,
} from './messages';
import { register } from './registers';

const text = (value) => Buffer.from(value.padEnd(32, '\0'), 'latin1');

it.each([
  ['21 02 1D 25 65', writeRequest(register.DAC_OUT2, 0x25), 1],
  ['21 05 5B 40 06 00 00 C7', writeRequest(register.RAMP_FINAL_SPEED, 1600), 1],
  ['22 01 1E 41', request('GET_REG', register.SPEED_MEAS.id), 1],
  ['06 00 06', request('GET_BOARD_INFO'), 0],
  ['07 06 24 FA FF FF F4 01 22', request('SET_RAMP', -1500, 500), 0],
  ['09 09 02 84 03 00 00 B8 0B EE 02 50', request('SET_REVUP_DATA', 2, 900, 3000, 750), 0],
  ['0A 04 64 00 CE FF 41', request('SET_CURRENT_REF', 100, -50), 0],
])('a request is encoded as %s', (bytes, asked, motor) => {
  expect(toHex(encodeRequest(asked, motor))).toBe(bytes);
});

it.each([32768, -32769, 1.5, Number.NaN])('%d is refused for a 16-bit register, not wrapped', (value) => {
  expect(() => writeRequest(register.SPEED_KP, value)).toThrow(/does not fit SPEED_KP/);
});

it('a register is read with its sign, in the width of the firmware or of the manual and in no other', () => {
  expect(decodeRegister(register.SPEED_MEAS, Uint8Array.of(0x1c, 0xfc, 0xff, 0xff))).toBe(-996);
  expect(decodeRegister(register.FLAGS, Uint8Array.of(0, 0, 0, 0x80))).toBe(2 ** 31);
  expect(decodeRegister(register.CTRBDID, Uint8Array.of(1, 2))).toBe(513);
  expect(decodeRegister(register.CTRBDID, Uint8Array.of(1, 2, 0, 0))).toBe(513);
  expect(decodeRegister(register.SPEED_MEAS, Uint8Array.of(1, 2))).toBeUndefined();
});

it.each(['545', '\x05\x04\x05'])('the board info %j is version 5.4.5', (digits) => {
  expect(decodeBoardInfo(text(`${digits}ST MC SDK`))).toEqual({ name: 'ST MC SDK', version: '5.4.5' });
});

it('a firmware version needs its tab, and may have a release type', () => {
  expect(decodeFirmwareVersion(text('ST MC SDK\tVer.5.4.0-RC2'))).toEqual({ name: 'ST MC SDK', version: '5.4.0-RC2' });
  expect(decodeFirmwareVersion(text('ST MC SDK Ver.5.4.5'))).toBeUndefined();
});

it('the low half of FLAGS is latched and the high half is present', () => {
  expect(describeFlags(0x00020006)).toBe('latched: OVER_VOLTAGE, UNDER_VOLTAGE; present: OVER_VOLTAGE');
});
