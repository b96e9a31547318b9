import { expect, it } from 'vitest';
import { dip, recoveryTime } from './disturbance';

const response = (fall, everyMs, forMs = 1000) => ({
  from: 1000,
  to: 1000,
  points: Array.from({ length: Math.floor(forMs / everyMs) + 1 }, (_, index) => ({
    atMs: index * everyMs,
    value: 1000 - fall(index * everyMs),
  })),
});
/** A critically damped loop's, which is 100 deep after 20 ms. */
const damped = (startMs) => (atMs) => Math.max(5 * (atMs - startMs) * Math.exp(1 - (atMs - startMs) / 20), 0);

it('finds the bottom of a dip that is sampled well', () => {
  expect(dip(response(damped(0), 2))).toMatchObject({
    value: 100,
    at: [{ atMs: 20 }],
    uncertainty: { max: expect.closeTo(100.5, 0) },
  });
});

it('never rules out the true dip, wherever the samples fall', () => {
  for (const everyMs of [5, 13, 20, 45, 80, 300]) {
    for (let startMs = 0; startMs < 90; startMs += 7) {
      const { min, max } = dip(response(damped(startMs), everyMs, 3000)).uncertainty;
      expect([min <= 100.001, max >= 99.999], `${everyMs} ${startMs}`).toEqual([true, true]);
    }
  }
});

it('has no value while the signal still falls, and one for a signal that stays down', () => {
  expect(dip(response((atMs) => atMs / 10, 20)).tooShort).toEqual({ min: 100 });
  expect(dip(response((atMs) => 50 * (1 - Math.exp(-atMs / 30)), 10)).value).toBeCloseTo(50);
});

it('counts a rise as no dip, and a fall through zero in full', () => {
  expect(dip(response((atMs) => -damped(0)(atMs), 10)).value).toBe(0);
  expect(dip(response((atMs) => 15 * damped(0)(atMs), 10)).value).toBe(1500);
  expect(dip({ ...response(() => 1000, 10), from: 0 }).missing).toMatch(/nothing to fall from/);
});

it('times the recovery, and is unsure of one that the samples may have missed', () => {
  expect(
    recoveryTime(
      response((atMs) => atMs && 100 * Math.exp(-atMs / 50), 2),
      20,
    ).value,
  ).toBeCloseTo(50 * Math.log(5), 0);
  expect(recoveryTime(response(damped(0), 200, 2000), 20)).toMatchObject({ value: 0, uncertainty: { max: 400 } });
  expect(
    recoveryTime(
      response((atMs) => atMs && 100, 10),
      20,
    ),
  ).toMatchObject({ missing: expect.stringMatching(/not settled/) });
});
