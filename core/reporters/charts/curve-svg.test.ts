import { expect, it } from 'vitest';
import { parseUnit } from '../../measure/unit';
import { curveSvg } from './curve-svg';

const draw = (curves, more = {}) =>
  curveSvg({
    title: 'Torque',
    x: { name: 'speed', unit: parseUnit('rpm') },
    y: { name: 'torque', unit: parseUnit('mNm') },
    curves: curves.map((points, index) => ({
      name: `<${index}>`,
      points: points.map(([x, y, violation]) => ({ x, y, violation })),
    })),
    ...more,
  });
const lines = (svg) => [...svg.matchAll(/<path d="([^"]*)" (fill="none" [^>]*stroke-width="1.8"[^>]*)>/g)];

it('joins points in the order given, and leaves a gap at one with no reading', () => {
  const [[, path]] = lines(
    draw([
      [
        [1000, 0.01],
        [3000, 0.02],
        [2000, 0.03],
        [1500, Number.NaN],
        [1000, 0.05],
      ],
    ]),
  );
  expect(path.replace(/[^ML]/g, '')).toBe('MLLM');
  const [a, b, c] = path.slice(1).split('L').map(Number.parseFloat);
  expect(c).toBeCloseTo((a + b) / 2, 0);
});

it('shows values in the unit of the axis, and says nothing of a verdict that it was not given', () => {
  const svg = draw([
    [
      [1000, 0.02],
      [2000, 0.08],
    ],
  ]);
  expect(svg).toMatch(/>80<.*torque \(mN·m\)/);
  expect(svg).not.toMatch(/verdict|PASS|FAIL|allowed|<0>/);
});

it('shows the verdict, the band, the violations and the note', () => {
  const svg = draw([[[1, 2, true]]], { band: { high: 1 }, verdict: { pass: false, text: 'too high' }, note: 'warm' });
  expect(svg).toMatch(/FAIL: too high.*>allowed<.*>not allowed<.*>warm</);
});

it('gives twelve curves twelve styles', () => {
  const svg = draw(Array.from({ length: 12 }, (_, index) => [[index, index]]));
  expect(new Set(lines(svg).map(([, , style]) => style)).size).toBe(12);
});

it.each([[[]], [[[0, 0]]], [[[-5, -5]]], [[[1, Number.NaN, true]]], [[[Infinity, 1]]]])(
  'draws the points %j',
  (points) => {
    expect(draw([points], { band: { low: 0 } })).not.toMatch(/NaN|Infinity|undefined/);
  },
);
