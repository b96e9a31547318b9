import { expect, it } from 'vitest';
import { HallSequence } from './hall-sequence';

const order = [1, 3, 2, 6, 4, 5];

/** With 4 pole pairs, 25 rpm is a state every 100 ms. */
function follow(states, speedRpm, gap = () => 20) {
  const sequence = new HallSequence(order, 4);
  for (let [atMs, index] = [0, 0]; atMs < 4000; atMs += gap(index++)) {
    const wrong = sequence.add(states.at(Math.floor((atMs * speedRpm) / 2500 + 1e-6) % 6), speedRpm, atMs);
    if (wrong) return wrong;
  }
  return sequence.changes;
}

it.each([25, -25])('sees all six changes at %s rpm, though the link stalls now and then', (speedRpm) => {
  expect(follow(order, speedRpm, (index) => (index % 40 === 39 ? 250 : 20))).toEqual({ value: 6 });
});

it('finds swapped sensors, an illegal state and a state that never changes', () => {
  expect(follow([2, 3, 1, 5, 4, 6], 25)).toBe('2 was followed by 3 instead of 6');
  expect(follow([1, 3, 2, 2, 0, 1], 2500 / 7)).toMatch(/state 0 is not one/);
  expect(follow([1, 1, 1, 1, 1, 1], 25)).toEqual({ value: 0 });
});

it('gives no verdict on a wrong order that aliasing makes look right', () => {
  expect(follow([...order].reverse(), 625)).toMatchObject({
    uncertainty: { reason: expect.stringContaining('above 112 rpm') },
  });
});

it('does not pass a motor that stands still', () => {
  expect(follow(order, 0)).toMatchObject({ value: Number.NaN });
});
