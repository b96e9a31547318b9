import { expect, it } from 'vitest';
import { describeGaps, GapFinder } from './gaps';

function gapsIn(timesMs, endMs = timesMs.at(-1)) {
  const finder = new GapFinder(20, 20);
  for (const atMs of timesMs) finder.add(atMs);
  return finder.until(endMs).map(({ fromMs, toMs }) => [fromMs, toMs]);
}

it.each([
  ['jitter', [0, 20, 100, 120], 140, []],
  ['a pause', [0, 20, 520, 540], 540, [[20, 520]]],
  ['a late start', [300, 320, 340], 340, [[0, 300]]],
  ['an early end', [0, 20, 40], 900, [[40, 900]]],
  ['nothing between the first sample and the last', [0, 900], 900, [[0, 900]]],
  ['a source that is always slow', [0, 150, 300, 460], 460, []],
  ['a slow source that pauses', [0, 150, 300, 1300], 1300, [[300, 1300]]],
])('finds the gaps of a window with %s', (_, timesMs, endMs, gaps) => expect(gapsIn(timesMs, endMs)).toEqual(gaps));

it('keeps a bounded number of gaps, which cover them all', () => {
  const gaps = gapsIn(Array.from({ length: 1000 }, (_, index) => [1000 * index, 1000 * index + 20]).flat());
  expect([gaps.length, gaps.at(-1)]).toEqual([100, [99_020, 999_000]]);
});

it('lists the first gaps and counts the rest', () => {
  const gaps = [0, 1000, 2000].map((fromMs) => ({ fromMs, toMs: fromMs + 500 }));
  expect(describeGaps(gaps)).toBe('not watched from 0 ms to 500 ms and 1 s to 1.5 s and 1 more');
});
