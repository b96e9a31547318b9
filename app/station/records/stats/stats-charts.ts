import { escapeMarkup } from '../../../../core/base/plain-text';
import { type Axis, axis } from '../../../../core/reporters/charts/chart-axis';
import { controlLimits } from './capability';
import type { Characteristic } from './characteristic';

const width = 530;
const height = 230;
const left = 62;
const right = 496;
const top = 22;
const bottom = 188;
const maxDots = 250;
const maxBars = 40;

const px = (pixel: number): number => Math.round(pixel * 10) / 10;
const label = (x: number, y: number, words: string | number, className = 'middle'): string =>
  `<text x="${px(x)}" y="${px(y)}" class="${className}">${escapeMarkup(String(words))}</text>`;

function renderChart(title: string, xs: Axis, ys: Axis, [xName, yName]: readonly string[], content: string): string {
  const every = xs.ticks.some((tick) => String(tick).length > 7) ? 2 : 1;
  return [
    `<svg viewBox="0 0 ${width} ${height}" role="img"><title>${escapeMarkup(title)}</title>`,
    `<path class="grid" d="${ys.ticks.map((tick) => `M${left} ${px(ys.place(tick))}H${right}`).join('')}"/>`,
    ...ys.ticks.map((tick) => label(left - 6, ys.place(tick) + 4, tick, 'end')),
    ...xs.ticks.map((tick, index) => (index % every ? '' : label(xs.place(tick), bottom + 16, tick))),
    label((left + right) / 2, bottom + 35, xName ?? ''),
    label(left - 6, top - 11, yName ?? '', 'end'),
    `<path class="frame" d="M${left} ${top}V${bottom}H${right}"/>${content}</svg>`,
  ].join('');
}

/** An axis that holds all these values, with a little room. */
function paddedAxis(values: readonly (number | null | undefined)[], pixels: [number, number]): Axis {
  const known = values.filter((value) => typeof value === 'number');
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const margin = (high - low) * 0.04;
  return axis(low === 0 ? 0 : low - margin, high + margin, pixels, { widen: true });
}

/** Readings come in a converter's steps. Bars of a whole number of steps show no false gaps or peaks. */
function computeBins(
  values: readonly number[],
  min: number,
  max: number,
): { from: number; size: number; counts: number[] } {
  const sorted = Float64Array.from(values).sort();
  const step = sorted.reduce((least, value, index) => {
    const gap = value - (sorted[index - 1] ?? value);
    return gap > (max - min) * 1e-6 ? Math.min(least, gap) : least;
  }, max - min);
  const wanted = (max - min) / Math.min(maxBars, Math.ceil(Math.sqrt(values.length)) + 2);
  const stepped = step > 0 && step < wanted * 8 && values.length > 2;
  const size = stepped ? Math.ceil(wanted / step) * step : wanted;
  const from = min - (stepped ? step : size) / 2;
  const binIndex = (value: number): number => (size > 0 ? Math.floor((value - from) / size) : 0);
  const counts = new Array<number>(binIndex(max) + 1).fill(0);
  for (const value of values) counts[binIndex(value)] = (counts[binIndex(value)] ?? 0) + 1;
  return { from, size, counts };
}

export function histogram({ name, values, min, max, low, high, unit }: Characteristic): string {
  const { from, size, counts } = computeBins(values, min ?? 0, max ?? 0);
  const xs = paddedAxis([from, from + size * counts.length, low, high], [left, right]);
  const ys = axis(0, Math.max(...counts), [bottom, top], { widen: true, minStep: 1 });
  const bars = counts.map((count, index) => {
    if (count === 0) return '';
    const [start, end] = [xs.place(from + index * size), xs.place(from + (index + 1) * size)];
    const barWidth = Math.max(end - start - 0.6, size > 0 ? 1.2 : 8);
    // One stray unit among thousands must still show.
    const barHeight = Math.max(bottom - ys.place(count), 2);
    return `<rect x="${px((start + end - barWidth) / 2)}" y="${px(bottom - barHeight)}" width="${px(barWidth)}" height="${px(barHeight)}"/>`;
  });
  const limits = Object.entries(low === high ? { required: low } : { low, high }).map(([side, bound]) => {
    if (bound === undefined) return '';
    const x = px(xs.place(bound));
    return `<path class="limit" d="M${x} ${top}V${bottom}"/>${label(x, top - 4, side, 'middle limit-name')}`;
  });
  const names = [unit ? `${name} (${unit})` : name, 'units'];
  return renderChart(`Histogram of ${name}`, xs, ys, names, bars.join('') + limits.join(''));
}

/** All points of a short run; of a long one, the lowest and the highest of each column of pixels. */
function downsample(values: readonly number[]): number[] {
  const perColumn = Math.ceil(values.length / (right - left));
  const shown = new Set<number>();
  for (let start = 0; start < values.length; start += perColumn) {
    const column = values.slice(start, start + perColumn);
    const peaks = [Math.min(...column), Math.max(...column)].map((peak) => start + column.indexOf(peak));
    shown.add(Math.min(...peaks)).add(Math.max(...peaks));
  }
  return [...shown];
}

/** An individuals chart. */
export function controlChart(one: Characteristic): string {
  const { name, values, min, max, mean, unit } = one;
  const control = controlLimits(one);
  const xs = axis(0, values.length + 1, [left, right], { minStep: 1 });
  const ys = paddedAxis([min, max, control?.low, control?.high], [bottom, top]);
  const shown = downsample(values);
  const point = (index: number): string => `${px(xs.place(index + 1))} ${px(ys.place(values[index] ?? 0))}`;
  const isBeyond = (value = 0): boolean => control !== undefined && (value < control.low || value > control.high);
  const crosses = shown.filter((index) => isBeyond(values[index])).map((at) => `M${point(at)}m-3-3l6 6m0-6l-6 6`);
  const levels = Object.entries({ UCL: control?.high, mean: mean ?? undefined, LCL: control?.low });
  const hasRoom = !control || ys.place(control.low) - ys.place(control.high) > 24;
  const content = [
    `<path class="run" d="M${shown.map(point).join(' ')}"/>`,
    values.length <= maxDots ? `<path class="dots" d="${shown.map((at) => `M${point(at)}h0`).join('')}"/>` : '',
    ...levels.map(([level, value]) => {
      if (value === undefined) return '';
      const y = px(ys.place(value));
      const line = `<path class="${level === 'mean' ? 'frame' : 'control'}" d="M${left} ${y}H${right}"/>`;
      return hasRoom || level === 'mean' ? line + label(right + 3, y + 4, level, 'start') : line;
    }),
    crosses.length > 0 ? `<path class="beyond" d="${crosses.join('')}"/>` : '',
  ];
  const beyond = control ? `; ${values.filter((value) => isBeyond(value)).length} beyond the control limits` : '';
  return renderChart(`Control chart of ${name}`, xs, ys, [`units in order of test${beyond}`, unit], content.join(''));
}
