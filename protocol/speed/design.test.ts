import fc from 'fast-check';
import { expect, test } from 'vitest';
import { calculateDesign } from './design';
import { chooseRoutine, chooseScaling, suggestBaseRpm } from './scaling';

const sensor = (changes = {}) => ({ clockHz: 20e6, prescaler: 32, teeth: 25, timerBits: 16, ...changes });

test.each([
  [32, 23438, 64, 23437, 45.78, [-1.706, 14464], [-3.36, 30841], 9280],
  [32, 5859, 256, 5858, 45.78, [-1.422, 263], [-2.46, 32514], 13026],
  [4, 5000, 2400, 4999, 366.22, [-1.311, 25624], [-0.35, 32673], undefined],
])(
  'prescaler %i with base %i rpm has the figures found on an independent emulator',
  (prescaler, base, minDelta, topReadingRpm, slowest, worst, relative, firstOver) => {
    const design = calculateDesign(sensor({ prescaler }), base);
    expect(design).toMatchObject({ minDelta, maxDelta: 32767, topReadingRpm });
    expect(design.slowestRpm).toBeCloseTo(slowest, 2);
    expect(design.worstError).toMatchObject({ rpm: expect.closeTo(worst[0], 3), delta: worst[1] });
    expect(design.worstRelativeError).toMatchObject({ percent: expect.closeTo(relative[0], 2), delta: relative[1] });
    expect(design.firstOverOnePercent?.delta).toBe(firstOver);
  },
);

test('a narrow timer ends the range before the division does', () => {
  expect(calculateDesign(sensor({ timerBits: 8 }), 23438)).toMatchObject({ maxDelta: 255, slowestRpm: 1500000 / 255 });
});

test('a factor that is far from whole shows as a scale error', () => {
  // 15000 rpm / 6000 rpm is 2.5, which becomes 3.
  expect(calculateDesign(sensor({ clockHz: 200e3 }), 6000)).toMatchObject({ factor: 3, q: 16, scaleErrorPercent: 20 });
});

test.each([
  [15000, 1, 15],
  [7500, 2, 16],
  [15000 / 2047, 2047, 25],
  [15000 / 2048, 2048, 26],
  [15000 / 32767, 32767, 29],
])('a base of %d rpm out of 15000 rpm has factor %i and format Q%i', (base, factor, q) => {
  expect(chooseScaling(sensor({ clockHz: 200e3 }), base)).toEqual({ factor, q });
});

test('a base beyond 16 bits has a factor and a format, but no routine', () => {
  expect(chooseScaling(sensor(), 46875)).toEqual({ factor: 32, q: 20 });
  expect(() => chooseRoutine(sensor(), 46875)).toThrow('Choose a base from 1 to 32767 rpm');
});

test.each([
  [{}, 1600000, 'above the greatest measurable speed, 1500000 rpm'],
  [{ prescaler: 1 }, 1000, /the delta is 48000, but the 16-bit routine takes at most 32767.* above 2\./],
  [{ timerBits: 8 }, 5859, 'the 8-bit timer takes at most 255'],
  [{}, 0, 'above zero'],
  [{}, Number.NaN, 'above zero'],
  [{ teeth: 2.5 }, 5000, 'number of teeth is 2.5'],
  [{ prescaler: 0 }, 5000, 'prescaler is 0'],
  [{ clockHz: -1 }, 5000, 'capture clock is -1 Hz'],
  [{ timerBits: 64 }, 5000, 'from 1 to 48'],
])('%o with a base of %d rpm is refused with the reason', (changes, base, reason) => {
  expect(() => calculateDesign(sensor(changes), base)).toThrow(reason);
});

test.each([
  [23000, 23438],
  [5500, 5859],
  [5859.2, 5859.375],
  [25000, 25000],
])('the base suggested for a top speed of %d rpm is %d rpm', (top, base) => {
  expect(suggestBaseRpm(sensor(), top)).toBe(base);
});

test('a suggested base covers the top speed with a factor that is a power of two', () => {
  const [top, delta] = [fc.integer({ min: 1, max: 16000 }), fc.double({ min: 1, max: 32767, noNaN: true })];
  const property = fc.property(top, delta, (topRpm, topDelta) => {
    const system = sensor({ clockHz: Math.floor(topRpm * topDelta), prescaler: 1, teeth: 60 });
    const baseRpm = suggestBaseRpm(system, topRpm);
    const { factor } = chooseRoutine(system, baseRpm);
    expect(baseRpm).toBeGreaterThanOrEqual(topRpm);
    expect(factor.toString(2)).toMatch(/^10*$/);
    expect(system.clockHz / topRpm).toBeGreaterThanOrEqual(factor);
    expect(system.clockHz / topRpm).toBeLessThan(2 * factor);
  });
  fc.assert(property, { seed: 771, numRuns: 1000 });
});
