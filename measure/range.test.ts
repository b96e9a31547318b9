import { expect, it } from 'vitest';
import { parseAs } from './quantity';
import {
  contains,
  describeRange,
  describeValue,
  measure,
  parseRange,
  rangeOf,
  rangePattern,
  requireRangeOf,
} from './range';

it.each([
  ['1500 rpm ± 2 %', [1470, 1530], [1469.999, 1530.001]],
  ['-1500rpm +/- 2%', [-1530, -1470], [-1531, -1469, 1500]],
  ['1500 ± 20 rpm', [1480, 1520], [1479, 1521]],
  ['300 rpm ± 60 dps', [290, 310], [289, 311]],
  ['25 °C ± 9 °F', [20, 30], [19.9, 30.1]],
  ['50 % ± 2 %', [48, 52], [47.9, 52.1]],
  ['0.1 A ± 0.2 A', [-0.1, 0.3], [-0.1001, 0.3001]],
  ['between 22 and 26 V', [22, 26], [21.9, 26.1]],
  ['between 500 mV and 2 V', [0.5, 2], [0.499, 2.001]],
  ['below 5 A', [4.999, -9], [5]],
  ['above 68 °F', [20.001], [20]],
  ['at most 5 A', [5], [5.001]],
  ['at least 5 A', [5], [4.999]],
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
])('refuses %j', (text, reason) => expect(() => parseRange(text)).toThrow(reason));

it('refuses a range of the wrong kind', () => {
  expect(() => requireRangeOf('speed', parseRange('below 5 V'))).toThrow('a speed is needed');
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
    rangeOf('time', 24, 26),
    rangeOf('time', undefined, 0),
    rangeOf('time', 0, undefined),
  ];
  expect(ranges.map(describeRange)).toEqual([
    '1500 rpm ± 2 % (1470 to 1530 rpm)',
    'between 24 ms and 26 ms',
    'at most 0 ms',
    'at least 0 ms',
  ]);
});

it.each([
  [1497.123456, 'at most 1530 rpm', '1497.12 rpm'],
  [1530.0001, 'at most 1530 rpm', '1530.0001 rpm'],
  [1234.5612, 'at most 1234.5611 rpm', '1234.5612 rpm'],
])('prints %d on its true side of "%s"', (value, text, printed) =>
  expect(describeValue(value, parseRange(text))).toBe(printed),
);
