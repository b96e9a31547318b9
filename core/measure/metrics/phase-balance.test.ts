import { expect, it } from 'vitest';
import { PhaseBalance } from './phase-balance';

const sines = (gains) => (rad) => gains.map((gain, phase) => gain * Math.sin(rad - (phase * 2 * Math.PI) / 3));
/** Most of the samples fall into a small part of the turn. */
const bunched = Array.from({ length: 300 }, (_, index) => 2 * Math.PI * ((index * 0.618034) % 1) ** 3);

function imbalanceOf(currents, angles = bunched) {
  const balance = new PhaseBalance();
  for (const rad of angles) balance.add(currents(rad));
  return balance.imbalance;
}

it.each([
  [[2, 2, 2], 0],
  [[1.1, 0.95, 0.95], 10],
  [[1.1, 0.8, 1.1], 20],
])('amplitudes of %s are %s percent out of balance, wherever the samples fall', (gains, percent) => {
  expect(imbalanceOf(sines(gains))).toEqual({ value: expect.closeTo(percent, 0) });
});

it('an open phase is 100 percent out of balance', () => {
  expect(imbalanceOf((rad) => [0, Math.sin(rad), -Math.sin(rad)])).toEqual({ value: expect.closeTo(100) });
});

it('six-step commutation is balanced', () => {
  const blocks = (rad) => sines([1, 1, 1])(rad + 0.01).map((value) => (Math.abs(value) > 0.5 ? Math.sign(value) : 0));
  expect(imbalanceOf(blocks)).toEqual({ value: expect.closeTo(0) });
});

it('samples in step with the currents give no verdict', () => {
  const locked = Array.from({ length: 100 }, (_, index) => index * Math.PI);
  expect(imbalanceOf(sines([1, 1, 1]), locked).uncertainty?.reason).toMatch(/did not cover/);
});

it.each([0, Number.NaN])('currents of %s have no balance', (gain) => {
  expect(imbalanceOf(sines([gain, gain, gain])).value).toBeNaN();
});
