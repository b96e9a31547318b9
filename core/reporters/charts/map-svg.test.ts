import { expect, it } from 'vitest';
import { parseUnit } from '../../measure/unit';
import { outlines, triangulate } from './contours';
import { mapSvg } from './map-svg';

const gridOf = (rows, columns, z, x = (column) => column) =>
  Array.from({ length: rows }, (_, y) =>
    Array.from({ length: columns }, (_, column) => ({ x: x(column), y, z: z(x(column), y) })),
  );
const draw = (grid) =>
  mapSvg({
    title: 'Map',
    x: { name: 'speed', unit: parseUnit('rpm') },
    y: { name: 'torque', unit: parseUnit('mNm') },
    z: { name: 'efficiency', unit: parseUnit('%') },
    grid,
  });
const areaAbove = (grid, level) =>
  Math.abs(
    outlines(triangulate(grid), level)
      .flatMap((loop) => loop.map(({ x, y }, index) => (loop.at(index - 1).x * y - x * loop.at(index - 1).y) / 2))
      .reduce((a, b) => a + b, 0),
  );

it('cuts a plane along a straight line, on an uneven grid too', () => {
  expect(
    areaAbove(
      gridOf(
        5,
        3,
        (x, y) => x + y,
        (column) => column ** 2,
      ),
      5,
    ),
  ).toBeCloseTo(4.5, 6);
});

it('finds the circle around the top of a paraboloid', () => {
  expect(
    areaAbove(
      gridOf(11, 11, (x, y) => -((x - 5) ** 2) - (y - 5) ** 2),
      -9,
    ) /
      (9 * Math.PI),
  ).toBeCloseTo(1, 1);
});

it('invents nothing above the highest measurement', () => {
  expect(
    areaAbove(
      gridOf(4, 4, (x) => [0, 80, 81, 20][x]),
      81.001,
    ),
  ).toBe(0);
});

it('leaves out the four cells around a point with no reading', () => {
  expect(
    areaAbove(
      gridOf(5, 5, (x, y) => (x === 2 && y === 2 ? Number.NaN : 1)),
      0,
    ),
  ).toBeCloseTo(12, 6);
});

it('covers what was reached where the grid collapses or folds back', () => {
  expect(
    areaAbove(
      gridOf(
        2,
        5,
        () => 1,
        (column) => [0, 1, 2, 2, 1.9][column],
      ),
      0,
    ),
  ).toBeCloseTo(2, 6);
});

it('labels the iso-lines, the colour bar and the maximum', () => {
  const svg = draw(gridOf(2, 2, (x, y) => 60 + 20 * x + y));
  expect(svg).toMatch(/rotate\(-?\d+\)">70<.*efficiency \(%\).*maximum: 81 % at 1 rpm, 1000 mN·m/);
});

it('stays small for 30 by 30 points of noise', () => {
  expect(draw(gridOf(30, 30, (x, y) => 50 + 50 * Math.sin(x * x * 7 + y * y * 13))).length).toBeLessThan(150_000);
});

it.each([
  ['nothing', []],
  ['one point', gridOf(1, 1, () => 5)],
  ['one row', gridOf(1, 4, (x) => x)],
  ['a flat map', gridOf(2, 2, () => 0)],
  ['only holes', gridOf(2, 2, () => Number.NaN)],
  [
    'a motor that never turned',
    gridOf(
      3,
      3,
      (_, y) => y,
      () => 0,
    ),
  ],
  ['a short last row', [...gridOf(2, 3, (x) => x), [{ x: 0, y: 2, z: 1 }]]],
])('draws %s', (_, grid) => {
  expect(draw(grid)).not.toMatch(/NaN|Infinity|undefined/);
});
