import { expect, it } from 'vitest';
import { Series } from '../../measure/series';
import { parseUnit } from '../../measure/unit';
import { chartCsv } from './chart';
import { axis } from './chart-axis';
import { chartSvg } from './chart-svg';

const seriesOf = (values) => Series.of(values.map((value, index) => ({ atMs: 20 * index, value })));
const chartOf = (series, more = {}) => ({
  title: 'Speed',
  quantity: 'speed',
  unit: parseUnit('dps'),
  curves: [{ name: 'speed', series }],
  ...more,
});

it('puts ticks on round numbers', () => {
  expect(axis(0.07, 0.61, [0, 1], { widen: true }).ticks).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
  expect(axis(-280, 1510, [0, 1]).ticks).toEqual([0, 500, 1000, 1500]);
});

it("lists the samples in the chart's unit", () => {
  expect(chartCsv(chartOf(seriesOf([100, -50.5])))).toBe('time (s),speed (dps)\n0,600\n0.02,-303\n');
});

it('escapes its text', () => {
  const svg = chartSvg(chartOf(seriesOf([1, 2]), { title: '<script>&', marks: [{ label: '<b>', at: [] }] }));
  expect(svg).toContain('&lt;script&gt;&amp;');
  expect(svg).not.toMatch(/<script|<b>/);
});

it.each([[[]], [[5]], [[0, 0]], [[1, Number.NaN, Infinity]], [[1e-12, 1e15]]])('draws the samples %j', (values) => {
  expect(chartSvg(chartOf(seriesOf(values)))).not.toMatch(/NaN|Infinity|undefined/);
});

it('draws a long recording small and with its peak, and says in the CSV that it is thinned', () => {
  const series = new Series();
  for (let index = 0; index < 180_000; index++) series.add(index === 99_999 ? 160 : index % 7, 20 * index);
  const [svg, csv] = [chartSvg(chartOf(series)), chartCsv(chartOf(series))];
  expect(svg.length).toBeLessThan(15_000);
  // 960 dps, on an axis from 0 to 1000 that runs from pixel 278 up to 58.
  expect(svg).toContain(' 66.8 ');
  expect(csv).toContain('\n1999.98,960\n');
  expect(csv).toContain('Thinned from 180000 samples');
});
