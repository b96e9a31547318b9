import { expect, test } from 'vitest';
import { computeCapability, controlLimits } from './capability';

// The flow rates of the NIST/SEMATECH e-Handbook's individuals chart, section 6.3.2.2.
const flow = [49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1];

test('a mean of 16 and a deviation of 2 between 8 and 20 give a Cp of 1 and a Cpk of 2/3', () => {
  expect(computeCapability([14, 16, 18], { low: 8, high: 20 })).toMatchObject({
    mean: 16,
    sigma: 2,
    cp: 1,
    cpk: 2 / 3,
  });
});

test("control limits are those of the handbook's worked example", () => {
  const { low, high } = controlLimits(computeCapability(flow, {}));
  expect([low.toFixed(4), high.toFixed(4)]).toEqual(['45.8159', '55.8041']);
});

test("Cp and Cpk agree with Python's statistics module, also far from zero", () => {
  for (const offset of [0, 1e8, -1e8]) {
    const { cp, cpk, cpkWithin } = computeCapability(
      flow.map((value) => value + offset),
      { low: 45 + offset, high: 57 + offset },
    );
    expect(cp).toBeCloseTo(0.98335553, 6);
    expect(cpk).toBeCloseTo(0.95221594, 6);
    expect(cpkWithin).toBeCloseTo(1.16337515, 6);
  }
});

test('one limit gives a Cpk and no Cp, and a mean beyond it a negative Cpk', () => {
  expect(computeCapability([14, 16, 18], { high: 22 })).toMatchObject({ cp: null, cpk: 1 });
  expect(computeCapability([14, 16, 18], { low: 22 })).toMatchObject({ cp: null, cpk: -1 });
});

test.each([
  ['too few values', [], { low: 0, high: 1 }],
  ['too few values', [0.5], { low: 0, high: 1 }],
  ['no spread', [0.3, 0.1 + 0.2, 0.3], { low: 0, high: 1 }],
  ['no spread', [0, 0], { high: 1 }],
  ['no limits', [1, 2], {}],
  ['one exact value is required', [1, 2], { low: 1, high: 1 }],
])('there is no index where the note says "%s"', (note, values, limits) => {
  expect(computeCapability(values, limits)).toMatchObject({ cp: null, cpk: null, cpkWithin: null, note });
});
