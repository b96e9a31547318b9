import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseRange } from '../range';
import { isCertain } from './estimate';
import { coastDownTime, followingError, overshoot, riseTime, settlingTime, steadyStateError } from './step-response';

const even = (gapMs) => () => gapMs;
const uneven = (gapMs) => (index) => gapMs * (0.1 + 1.8 * ((index * 0.618034) % 1));

function response(shape, { from = 0, to = 100, forMs = 3000, gap = even(2) } = {}) {
  const points = [];
  for (let [atMs, index] = [0, 0]; atMs <= forMs; atMs += gap(index++))
    points.push({ atMs, value: from + (to - from) * shape(atMs) });
  return { points, from, to };
}

const firstOrder = (tauMs) => (atMs) => 1 - Math.exp(-atMs / tauMs);
const secondOrder = (zeta, radPerMs) => (atMs) => {
  const root = Math.sqrt(1 - zeta ** 2);
  return 1 - (Math.exp(-zeta * radPerMs * atMs) / root) * Math.sin(radPerMs * root * atMs + Math.acos(zeta));
};
const peakOf = (zeta) => Math.exp((-Math.PI * zeta) / Math.sqrt(1 - zeta ** 2));

describe.each([
  ['up, sampled evenly', 600, 1500, even(2)],
  ['down, sampled unevenly', 1500, 600, uneven(3)],
  ['through zero, sampled unevenly', 300, -300, uneven(3)],
])('a step %s', (_, from, to, gap) => {
  const size = Math.abs(to - from);

  it('of first order rises in τ ln 9, settles in τ ln 50 and does not overshoot', () => {
    const step = response(firstOrder(200), { from, to, gap });
    expect(riseTime(step).value).toBeCloseTo(200 * Math.log(9), 1);
    expect(settlingTime(step, 0.02 * size).value).toBeCloseTo(200 * Math.log(50), 1);
    expect(overshoot(step).value).toBe(0);
    expect(steadyStateError(step).value).toBeCloseTo(0, 1);
  });

  it.each([0.2, 0.5, 0.7])('of second order with damping %s overshoots as the closed form says', (zeta) => {
    const step = response(secondOrder(zeta, 0.01), { from, to, gap });
    expect(overshoot(step).value / size).toBeCloseTo(peakOf(zeta), 3);
  });

  it('of second order settles at its last entry into the band, not its first', () => {
    // For a damping of 0.5, ωt is 1.6376 from 10 % to 90 %, and 8.076 into 2 %.
    const step = response(secondOrder(0.5, 0.01), { from, to, gap });
    expect(riseTime(step).value).toBeCloseTo(163.76, 0);
    expect(settlingTime(step, 0.02 * size).value).toBeCloseTo(807.6, 0);
  });

  it('that ends short has that error, and no rise time, overshoot or settling time', () => {
    const step = response((atMs) => 0.8 * firstOrder(100)(atMs), { from, to, gap });
    expect(steadyStateError(step).value).toBeCloseTo(0.2 * size, 3);
    for (const estimate of [riseTime(step), overshoot(step), settlingTime(step, 0.02 * size)])
      expect(estimate).toEqual({ value: Number.NaN, missing: expect.any(String) });
  });
});

it('an oscillation has no settling time or steady state, even if it ends in the band', () => {
  const step = response((atMs) => 1 - Math.cos((atMs * Math.PI) / 400), { forMs: 3000 });
  expect(step.points.at(-1).value).toBeCloseTo(100);
  expect([settlingTime(step, 10).value, steadyStateError(step).value]).toEqual([Number.NaN, Number.NaN]);
});

it('a recording that ends before the peak gives no overshoot', () => {
  expect(overshoot(response(secondOrder(0.3, 0.01), { forMs: 200 })).missing).toMatch(/before its peak/);
});

it('a signal that never moves has no steady-state error', () => {
  expect(steadyStateError(response(() => 0)).value).toBeNaN();
});

it('a rise between two samples supports only a verdict that is certain anyway', () => {
  const step = response(secondOrder(0.5, 0.5), { gap: even(50) });
  const verdicts = ['below 100 ms', 'above 200 ms', 'below 45 ms', 'above 10 ms'].map((text) =>
    isCertain(riseTime(step), parseRange(text)),
  );
  expect(verdicts).toEqual([true, true, false, false]);
  expect(isCertain(overshoot(step), parseRange('below 10 rpm'))).toBe(false);
});

// Ringing with a period of under two samples can look like any slower response, so no method could tell of it.
it('down to two samples a period, a certain overshoot is not far below the true one', () => {
  const property = fc.property(
    fc.integer({ min: 10, max: 70 }),
    fc.integer({ min: 2, max: 310 }),
    fc.boolean(),
    (percent, gapMs, jitter) => {
      const step = response(secondOrder(percent / 100, 0.01), { forMs: 8000, gap: (jitter ? uneven : even)(gapMs) });
      const { value, uncertainty } = overshoot(step);
      expect(uncertainty?.max ?? value).not.toBeLessThan(0.75 * 100 * peakOf(percent / 100));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it('a first-order loop lags a ramp by its slope times τ', () => {
  const lagging = (atMs) => (atMs - 100 * firstOrder(100)(atMs)) / 2000;
  const step = response(lagging, { from: 1000, to: 0, forMs: 2000, gap: uneven(20) });
  expect(followingError(step, 2000).value).toBeCloseTo(50, 3);
});

describe('a coast-down', () => {
  it.each([1500, -1500])('from %s rpm against viscous friction takes τ ln 10', (from) => {
    const estimate = coastDownTime(response(firstOrder(500), { from, to: 0, gap: uneven(10) }), 150);
    expect(estimate.value).toBeCloseTo(500 * Math.log(10), 0);
    expect(estimate.uncertainty).toBeUndefined();
  });

  it.each([
    ['at once', (atMs) => (atMs > 0 ? 1 : 0)],
    ['once it is slow', (atMs) => (atMs > 1400 ? 1 : atMs / 2000)],
  ])('is never judged if the drive loses sight of the shaft %s', (_, shape) => {
    const estimate = coastDownTime(response(shape, { from: 1500, to: 0, gap: even(20) }), 150);
    expect(isCertain(estimate, parseRange('below 1 h'))).toBe(false);
  });

  it('has no time if the shaft stood still, or is still turning', () => {
    expect(
      coastDownTime(
        response(() => 0, { from: 0, to: 0 }),
        6,
      ).value,
    ).toBeNaN();
    expect(
      coastDownTime(
        response(() => 0, { from: 900, to: 0 }),
        90,
      ).value,
    ).toBeNaN();
  });
});

describe('a signal that is still climbing', () => {
  const creeping = (atMs) => Math.min(atMs / 280, 1.05 + atMs / 60_000);
  const noise = (atMs) => 0.01 * (((atMs * 0.618034) % 1) - 0.5);
  const inSteps = (shape) => (atMs) => Math.floor(shape(atMs) * 150) / 150;
  const overshootOf = (shape, forMs = 2000) => overshoot(response(shape, { forMs, gap: even(21) }));

  it.each([
    ['in steps', inSteps(creeping)],
    ['with noise', (atMs) => creeping(atMs) + noise(atMs)],
  ])('has no overshoot yet, wherever its recording ends, if it is read %s', (_, shape) => {
    for (let forMs = 2000; forMs < 2500; forMs += 21)
      expect(overshootOf(shape, forMs).tooShort?.min).toBeCloseTo(5 + forMs / 600, -0.5);
  });

  it('is told from one that has levelled off beyond its set-point', () => {
    const level = (atMs) => Math.min(atMs / 280, 1.05);
    expect(overshootOf((atMs) => level(atMs) + noise(atMs)).value).toBeCloseTo(5.5, 0);
    expect(overshootOf((atMs) => level(atMs) + (atMs > 1500 ? 0.01 : 0)).value).toBeCloseTo(6);
  });

  it('has no steady-state error as it passes through its set-point', () => {
    const passing = (atMs) => Math.min(atMs / 100, 0.73 + atMs / 10_000);
    expect(steadyStateError(response(passing)).tooShort).toBeDefined();
  });
});

it('ringing that dies down needs a longer recording, and ringing that lasts is a failure', () => {
  const [dying, lasting] = [0.03, 0].map((zeta) => steadyStateError(response(secondOrder(zeta, 0.1), { forMs: 700 })));
  expect([dying.tooShort, lasting.tooShort, lasting.value]).toEqual([{ min: 0 }, undefined, Number.NaN]);
});

it("a link's lag neither convicts a drive that is behind a ramp nor acquits one that is ahead", () => {
  const shifted = (byMs) => (atMs) => Math.min(Math.max(atMs + byMs, 0) / 1000, 1);
  const errorOf = (byMs) => followingError(response(shifted(byMs), { to: 1000, forMs: 1000 }), 1000, 80);
  const limit = parseRange('below 50 rpm');
  expect([-200, -70, -40, 30].map((byMs) => isCertain(errorOf(byMs), limit))).toEqual([true, false, true, false]);
});

describe('a signal that is not steady at the end', () => {
  const risen = (after) => (atMs) => (atMs < 300 ? atMs / 300 : 1 + after(atMs - 300));
  const figuresOf = (step) => [steadyStateError(step), settlingTime(step, 2)];
  const failed = { value: Number.NaN, missing: expect.any(String) };

  it.each([
    ['sags', risen((atMs) => -atMs / 7000)],
    ['runs away', risen((atMs) => atMs / 7000)],
    ['runs straight through its set-point', (atMs) => atMs / 1500],
  ])('has failed if it %s', (_, shape) => {
    expect(figuresOf(response(shape))).toEqual([failed, failed]);
  });

  it('has failed if it hunts, wherever in a swing its recording ends', () => {
    const hunting = risen((atMs) => 0.22 * Math.sin(atMs / 200));
    for (let forMs = 3000; forMs < 4300; forMs += 20)
      expect(figuresOf(response(hunting, { forMs })), `${forMs} ms`).toEqual([failed, failed]);
  });

  it.each([0.1, 0.2, 0.5, 0.9])('has not failed if it has a damping of %s, wherever its recording ends', (zeta) => {
    for (let forMs = 200; forMs < 9000; forMs += 50)
      for (const { missing, tooShort } of figuresOf(response(secondOrder(zeta, 0.003), { forMs, gap: even(10) })))
        expect(Boolean(missing), `${forMs} ms`).toBe(Boolean(tooShort));
  });

  it('has not failed if it is on its way back from a late disturbance', () => {
    const { points } = response((atMs) => (atMs < 2300 ? 1 : 1 - 0.3 * Math.exp((2300 - atMs) / 500)));
    for (const { tooShort } of figuresOf({ points, from: 100, to: 100 })) expect(tooShort).toBeDefined();
  });
});
