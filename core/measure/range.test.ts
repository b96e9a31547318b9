import { expect, it } from 'vitest';
import { parseAs } from './quantity';
import {
  contains,
  createRange,
  describeRange,
  describeValue,
  measure,
  parseRange,
  rangePattern,
  requireRangeKind,
} from './range';
import { parseUnit } from './unit';

const tableRow = (bounds) => ({
  text: 'the row',
  name: 'no-load',
  source: 'a.csv:3',
  unit: parseUnit('mA'),
  ...bounds,
});

it.each([
  ['1500 rpm ± 2 %', [1470, 1530], [1469.999, 1530.001]],
  ['-1500rpm +/- 2%', [-1530, -1470], [-1531, -1469, 1500]],
  ['1500 ± 20 rpm', [1480, 1520], [1479, 1521]],
  ['300 rpm ± 60 dps', [290, 310], [289, 311]],
  ['1800 dps ± 10 rpm', [290, 310], [289, 311]],
  ['25 °C ± 9 °F', [20, 30], [19.9, 30.1]],
  ['50 % ± 2 %', [48, 52], [47.9, 52.1]],
  ['0.1 A ± 0.2 A', [-0.1, 0.3], [-0.1001, 0.3001]],
  ['between 22 and 26 V', [22, 26], [21.9, 26.1]],
  ['between 500 mV and 2 V', [0.5, 2], [0.499, 2.001]],
  ['below 5 V', [4.999, -9], [5]],
  ['below 5 A', [4.999, 0, -4.999], [5, -5, -9]],
  ['at most 300 mA', [0.3, -0.3], [0.301, -0.301]],
  ['at most 20 mN·m', [0.02, -0.02], [0.021, -0.021]],
  ['at most 0 A', [0, -9], [0.001]],
  ['below -1 A', [-1.001], [-1, 0, 2]],
  ['between 1 A and 2 A', [1, 2], [-1.5]],
  ['between 5 V and 5 V', [5], [4.999, 5.001]],
  ['5 V ± 0 V', [5], [4.999, 5.001]],
  ['0 V ± 1 V', [-1, 1], [1.001]],
  ['50 ± 10 %', [45, 55], [44, 56]],
  ['5 V+-1 V', [4, 6], [3.9, 6.1]],
  ['Between 1 V AND 2 V', [1, 2], [2.1]],
  ['AT MOST 5 V', [5], [5.1]],
  ['above 68 °F', [20.001], [20]],
  ['at most 5 A', [5], [5.001]],
  ['at least 5 A', [5], [4.999, -6]],
  ['exactly 1800 dps', [300], [300.001]],
  ['4294967295', [4294967295], [4294967294]],
])('%s takes %j and not %j, nor what is not a number', (text, inside, outside) => {
  const range = parseRange(text);
  const values = [...inside, ...outside, Number.NaN, Infinity, -Infinity];
  expect(values.filter((value) => contains(range, value))).toEqual(inside);
  expect(text).toMatch(new RegExp(`^${rangePattern}$`));
});

it('finds a quantity exactly equal to itself', () => {
  expect(contains(parseRange('exactly 70 dps'), parseAs('speed', '70 dps'))).toBe(true);
});

it.each([
  ['1500 rpm', 'has no tolerance'],
  ['0 rpm ± 2 %', 'nothing but zero'],
  ['5 V ± -1 V', 'negative tolerance'],
  ['5 V ± 1 A', 'is a current'],
  ['5 V ± 1', 'has no unit'],
  ['between 26 V and 22 V', 'is empty'],
  ['between 22 V', 'needs two bounds'],
  ['between 22 V and 26 A', 'is a current'],
  ['not between 22 V and 26 V', 'is not a quantity'],
  ['not below 22 V', 'is not a quantity'],
  ['below five', '"five" is not a quantity'],
  ['± 5 V', '"± 5 V" is not a quantity'],
  ['5 V ±', 'Unknown unit "V ±"'],
])('refuses %j', (text, reason) => expect(() => parseRange(text)).toThrow(reason));

it('refuses a range of the wrong kind', () => {
  expect(() => requireRangeKind('speed', parseRange('below 5 V'))).toThrow(
    /^"below 5 V" is a voltage, but a speed is needed/,
  );
  expect(() => requireRangeKind('speed', tableRow({ high: 1 }))).toThrow('a.csv:3: The limit "no-load" is a current');
  expect(() => requireRangeKind('current', tableRow({ high: 1 }))).not.toThrow();
});

it('keeps the text with its spacing and its words tidied', () => {
  expect(parseRange('  At \t Most   5\u00a0mA ').text).toBe('at most 5 mA');
});

it('keeps a second bound in the same unit exactly as it is written', () => {
  expect(parseRange('between 0 V and 1.23456789012345 V').high).toBe(1.23456789012345);
});

it.each([
  ['within the limits for "no-load current"', true],
  ['Within the limit of ""', true],
  ['within the limits for no-load', false],
  ['BELOW 5 furlongs', true],
  ['below five', false],
  ['', false],
])('finds that %j starts like a range: %s', (text, matches) =>
  expect(new RegExp(`^${rangePattern}$`).test(text)).toBe(matches),
);

it('limits the magnitude of a plain number only if it counts a current or a torque', () => {
  const kinds = ['current', 'torque', 'speed', undefined];
  const passes = kinds.map((quantityKind) => contains({ ...parseRange('below 100'), quantityKind }, -200));
  expect(passes).toEqual([false, false, true, true]);
});

it("records the magnitude that it judged, under the table's name", () => {
  expect(measure('current', -2.5, tableRow({ high: 300 }))).toEqual({
    name: 'no-load',
    value: 2500,
    unit: 'mA',
    high: 300,
    pass: false,
  });
  expect(measure('current', -2.5, parseRange('below -1 A'))).toMatchObject({
    value: -2.5,
    exclusive: true,
    pass: true,
  });
});

it.each([
  [{ low: 10, marginalLow: 20, marginalHigh: 80, high: 90 }, [9, 10, 19, 20, 80, 81, 90, 91], [10, 19, 81, 90]],
  [{ marginalHigh: 80, high: 90 }, [-91, -81, -80, 0, 81], [-81, 81]],
])('marks as marginal what passes %j outside its marginal band', (bounds, valuesMa, marginal) => {
  expect(valuesMa.filter((value) => measure('', value / 1000, tableRow(bounds)).marginal)).toEqual(marginal);
});

it('labels a value that has a name, and never a bad reading', () => {
  const range = { ...parseRange('6'), valueLabel: (value) => `state ${value}` };
  expect([6, Number.NaN].map((value) => measure('STATUS', value, range).label)).toEqual(['state 6', undefined]);
});

it("records a measurement in the user's unit, and a bad reading as a failure", () => {
  const range = parseRange('600 dps ± 1 %');
  expect(measure('speed', 100, range)).toEqual({
    name: 'speed',
    value: 600,
    unit: 'dps',
    low: 594,
    high: 606,
    pass: true,
  });
  expect(measure('speed', Number.NaN, range)).toMatchObject({ value: null, pass: false });
});

it('spells out bounds', () => {
  const ranges = [
    parseRange('1500 rpm ± 2 %'),
    createRange('time', 24, 26),
    createRange('time', undefined, 0),
    createRange('time', 0, undefined),
    createRange('time', 7, 7),
    ...[
      [1, 2],
      [1, 1],
      [1, undefined],
      [undefined, 2],
    ].map(([low, high]) => tableRow({ low, high })),
  ];
  expect(ranges.map(describeRange)).toEqual([
    '1500 rpm ± 2 % (1470 to 1530 rpm)',
    'between 24 ms and 26 ms',
    'at most 0 ms',
    'at least 0 ms',
    'exactly 7 ms',
    'the row (1 to 2 mA)',
    'the row (exactly 1 mA)',
    'the row (at least 1 mA)',
    'the row (at most 2 mA)',
  ]);
});

it.each([
  [1497.123456, 'at most 1530 rpm', '1497.12 rpm'],
  [1530.0001, 'at most 1530 rpm', '1530.0001 rpm'],
  [1234.5612, 'at most 1234.5611 rpm', '1234.5612 rpm'],
  [1469.9999, 'at least 1470 rpm', '1469.9999 rpm'],
  [1469.9999, '1500 rpm ± 2 %', '1469.9999 rpm'],
  [-2.5, 'at most 300 mA', '-2500 mA (magnitude 2500 mA)'],
  [2.5, 'at most 300 mA', '2500 mA'],
  [0, 'at most 300 mA', '0 mA'],
  [-2.5, 'at least 300 mA', '-2500 mA'],
  [Number.NaN, 'at most 300 mA', 'NaN (not a valid reading)'],
])('prints %d on its true side of "%s"', (value, text, printed) =>
  expect(describeValue(value, parseRange(text))).toBe(printed),
);
