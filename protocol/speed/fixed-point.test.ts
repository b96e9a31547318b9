import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cases } from '../../test/vectors/speed.json';
import { fixedPointSpeed, runRoutine } from './fixed-point';
import { PeriodMeter } from './period-meter';
import { chooseRoutine } from './scaling';
import { exactSpeed } from './sensor';

const wordsOf = ({ normalised, scaled, rpm }) => [normalised, scaled, rpm];

describe.each(cases)('case $case of the report', ({ vectors, sweepSha256, factor, q, baseRpm, ...system }) => {
  const sensor = { ...system, timerBits: 16 };
  const routine = chooseRoutine(sensor, baseRpm);

  test('has the factor and format that the report chooses', () => {
    expect(routine).toEqual({ factor, q, baseRpm });
  });

  test('gives the emulator’s words at every valid delta', () => {
    const hash = createHash('sha256');
    for (let delta = factor; delta <= 32767; delta++) hash.update(`${delta},${wordsOf(runRoutine(routine, delta))}\n`);
    expect(hash.digest('hex')).toBe(sweepSha256);
  });

  test('gives the emulator’s words for every vector, valid or not, with sign extension off and on', () => {
    for (const { delta, quotient, words, sxm1 } of vectors) {
      const result = runRoutine(routine, delta);
      expect([delta, result.quotient, wordsOf(result)]).toEqual([delta, quotient, words]);
      if (sxm1) expect(wordsOf(runRoutine(routine, delta, { signExtension: true })), `${delta}`).toEqual(sxm1);
    }
  });

  test('gives a number only where it is a speed', () => {
    for (const { delta, outcome, words } of vectors) {
      const result = fixedPointSpeed(routine, new PeriodMeter(sensor).addDelta(delta));
      expect(result).toEqual(outcome === 'speed' ? expect.objectContaining({ outcome, rpm: words[2] }) : { outcome });
    }
  });

  test('has the exact speed of every vector', () => {
    for (const { delta, exactRpm } of vectors.filter(({ delta }) => delta > 0)) {
      expect(exactSpeed(sensor, delta).rpm).toBeCloseTo(exactRpm, 5);
    }
  });
});

test('for any factor and base, the routine equals the closed form in unbounded integers, so nothing overflows', () => {
  const word = fc.integer({ min: 1, max: 32767 });
  const property = fc.property(word, word, word, (one, other, baseRpm) => {
    const [factor, longer] = [Math.min(one, other), Math.max(one, other)];
    const routine = chooseRoutine({ clockHz: factor * baseRpm, prescaler: 1, teeth: 60, timerBits: 16 }, baseRpm);
    const q = BigInt(routine.q);
    for (const delta of [factor, longer]) {
      const normalised = (2n ** q - 1n) / BigInt(delta);
      const scaled = (normalised * BigInt(factor)) / 2n ** (q - 15n);
      const rpm = (scaled * BigInt(baseRpm)) / 2n ** 15n;
      expect(wordsOf(runRoutine(routine, delta))).toEqual([normalised, scaled, rpm].map(Number));
    }
    // One more bit of format would not fit.
    expect((2n ** (q + 1n) - 1n) / BigInt(factor)).toBeGreaterThan(32767n);
  });
  fc.assert(property, { seed: 771, numRuns: 1000 });
});

test('a mean delta is rounded down before the division', () => {
  const period = { outcome: 'speed', delta: 65.75, periods: 4 };
  expect(fixedPointSpeed({ factor: 64, q: 21, baseRpm: 23438 }, period)).toMatchObject({ rpm: 23076 });
});
