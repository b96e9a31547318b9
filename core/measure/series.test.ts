import { expect, it } from 'vitest';
import { Series } from './series';

it('weights the mean by time, so that a burst of samples does not pull it', () => {
  const times = [0, 1, 2, 3, 4, 5, 500, 1000];
  expect(Series.of(times.map((atMs) => ({ atMs, value: atMs }))).mean).toBe(500);
});

it('keeps every sample of a short recording', () => {
  const points = [3, 1, 1, 4, 1, 5, 5].map((value, atMs) => ({ atMs, value }));
  expect(Series.of(points)).toMatchObject({ points, thinned: false, ripple: 4 });
});

it('thins a long recording to its capacity, and loses neither its peaks nor its ends', () => {
  const series = new Series(200);
  const spikes = new Map([
    [12_345, 9],
    [50_001, -7],
    [77_777, 4],
  ]);
  for (let atMs = 0; atMs <= 100_000; atMs++) series.add(spikes.get(atMs) ?? Math.sin(atMs), atMs);
  expect(series).toMatchObject({ thinned: true, count: 100_001, minimum: -7, maximum: 9 });
  expect(series.points.length).toBeLessThanOrEqual(204);
  expect(series.points.map(({ atMs }) => atMs)).toEqual(expect.arrayContaining([0, ...spikes.keys(), 100_000]));
});

it('has no statistics once a sample is not a number', () => {
  const { mean, minimum, maximum, ripple } = Series.of([1, Number.NaN, 2].map((value, atMs) => ({ atMs, value })));
  expect([mean, minimum, maximum, ripple]).toEqual(Array(4).fill(Number.NaN));
});
