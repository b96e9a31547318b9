import { expect, it } from 'vitest';
import { SpecError } from '../base/errors';
import { formatAs, parseAs, parseNumber, plainText } from './quantity';

it.each([
  ['1.5', 1.5],
  ['1,5', 1.5],
  ['0,500', 0.5],
  ['1.500', 1.5],
  ['1 500', 1500],
  ['1\u202f500,25', 1500.25],
  ['1,500.25', 1500.25],
  ['1.500,25', 1500.25],
  ['1,500,000', 1_500_000],
  ["1'500", 1500],
  ['−.25', -0.25],
  ['-0', 0],
  ['+1e3', 1000],
  ['-0x1F', -31],
  ['１２', 12],
])('reads the number %s', (text, value) => expect(parseNumber(text)).toBe(value));

it.each(['', '-', '--1', '1.2.3', '1,50,0', '15 00', '1e999', 'NaN', 'Infinity', '0x', '1O'])(
  'refuses the number %j',
  (text) => {
    expect(() => parseNumber(text)).toThrow(SpecError);
  },
);

it('will not guess what 1,500 means', () => expect(() => parseNumber('-1,500')).toThrow('write -1500 or -1.5'));

it.each([
  ['time', '2s', 2000],
  ['speed', '1 500 rpm', 1500],
  ['speed', '1500 1/min', 1500],
  ['temperature', '–5\u00a0℃', -5],
  ['current', '5A', 5],
  ['frequency', '7.2e1 MHz', 72e6],
] as const)('reads the %s %s', (kind, text, value) => expect(parseAs(kind, text)).toBe(value));

it.each([
  ['2', 'has no unit'],
  ['2 V', 'is a voltage'],
  ['-2 s', 'is negative'],
  ['2 secnds', 'Did you mean seconds?'],
  ['soon', 'is not a quantity'],
])('refuses the time %j', (text, reason) => expect(() => parseAs('time', text)).toThrow(reason));

it('undoes the typography of a word processor', () => expect(plainText('“a\u200b” ‘b’ 5º ２％')).toBe(`"a" 'b' 5° 2%`));

it('prints quantities as people write them', () => {
  const printed = [formatAs('time', 25), formatAs('time', 1500), formatAs('angle', 90), formatAs('speed', 1000 / 3)];
  expect(printed).toEqual(['25 ms', '1.5 s', '90°', '333.333 rpm']);
});
