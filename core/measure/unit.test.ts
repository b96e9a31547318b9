import { expect, it } from 'vitest';
import { SpecError } from '../base/errors';
import { fromBase, parseUnit, requireKind, toBase } from './unit';

it.each([
  [1800, 'dps', 300],
  [Math.PI, 'rad/s', 30],
  [2, 'rev/s', 120],
  [Math.PI, 'rad', 180],
  [1.5, 'turns', 540],
  [212, '°F', 100],
  [32, '°F', 0],
  [-40, '°F', -40],
  [298.15, 'K', 25],
  [1.1, 's', 1100],
  [700, 'mA', 0.7],
  [35, 'N·cm', 0.35],
])('converts %d %s to exactly %d', (value, symbol, base) => expect(toBase(value, parseUnit(symbol))).toBe(base));

it.each(['dps', 'rad/s', 'rad', '°F', 'K', 'mA', 'min'])(
  'gets back the very number of %s that it was given',
  (symbol) => {
    const unit = parseUnit(symbol);
    const values = Array.from({ length: 2000 }, (_, index) => index / 2);
    expect(values.map((value) => fromBase(toBase(value, unit), unit))).toEqual(values);
  },
);

it.each([
  ['RPM', 'rpm'],
  ['° C', '°C'],
  ['Nm', 'N·m'],
  ['\u03bcs', 'µs'],
  ['\u2126', 'Ω'],
  ['mv', 'mV'],
  ['mhz', 'MHz'],
])('reads %s as %s', (text, symbol) => expect(parseUnit(text).symbol).toBe(symbol));

it.each(['MW', 'MA', 'MV', 'mHz', 'MΩ', 'M\u2126', 'Mohm', 'MOhm'])('does not mix up milli and mega in %s', (text) => {
  expect(() => parseUnit(text)).toThrow(SpecError);
});

it('says which units would do', () => {
  expect(() => requireKind(parseUnit('V'), 'current', '3 V')).toThrow(
    '"3 V" is a voltage, but a current is needed here. Use one of A, mA.',
  );
});
