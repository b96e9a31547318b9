import { expect, it } from 'vitest';
import { Queue, sortForBalance } from './queue';

const items = (count, rigs = ['a', 'b']) => Array.from({ length: count }, (_, index) => ({ index, rigs }));
const takes = (queue, rigs) => [...rigs].map((rig) => queue.take(rig)?.index);

it('hands out each scenario once, and only to a rig that can run it', () => {
  const queue = new Queue([{ index: 0, rigs: ['b'] }, ...items(3).slice(1)]);
  expect(takes(queue, 'aaa')).toEqual([1, 2, undefined]);
  expect(queue.left().map(({ index }) => index)).toEqual([0]);
  expect(takes(queue, 'bb')).toEqual([0, undefined]);
});

it('puts first what few rigs can run, then what has no past, then the longest', () => {
  const durationsMs = [10, 300, undefined, 20, 1];
  const order = sortForBalance([...items(4), { index: 4, rigs: ['a'] }], (index) => durationsMs[index]);
  expect(order.map(({ index }) => index)).toEqual([4, 2, 1, 3, 0]);
});

it('repeats round by round', () => {
  expect(takes(new Queue(items(2), { repeat: 2 }), 'abbaa')).toEqual([0, 1, 0, 1, undefined]);
});

it('loops until the time is up, but always finishes the first round', () => {
  let nowMs = 0;
  const [quick, slow] = [2, 5].map((count) => new Queue(items(count), { forMs: 100 }, () => nowMs));
  expect([takes(quick, 'aaa'), takes(slow, 'aaa')]).toEqual([
    [0, 1, 0],
    [0, 1, 2],
  ]);
  nowMs = 100;
  expect([takes(quick, 'a'), takes(slow, 'aaa')]).toEqual([[undefined], [3, 4, undefined]]);
});
