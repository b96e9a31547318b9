import { describeGaps } from '../../measure/gaps';
import { formatAs } from '../../measure/quantity';
import { findPeaks, type Point } from '../../measure/series';
import { fromBase } from '../../measure/unit';
import type { Chart, Mark } from './chart';
import { axis } from './chart-axis';
import {
  axisLabel,
  bad,
  bandEdgeStroke,
  bandEntry,
  bandFill,
  cross,
  curveColours,
  dashed,
  grey,
  gridSvg,
  type LegendEntry,
  lineEntry,
  pageSvg,
  plotBox,
  round,
  shapes,
  symbolAt,
  symbolEntry,
  violet,
} from './chart-frame';

const { left, right, top, bottom } = plotBox;
const gapGrey = '#d0d4d9';
const timeUnits = [
  { symbol: 'h', ms: 36e5, fromMs: 108e5 },
  { symbol: 'min', ms: 6e4, fromMs: 3e5 },
  { symbol: 's', ms: 1000, fromMs: 1000 },
];

interface Scales {
  x(atMs: number): number;
  y(value: number): number;
  readonly endMs: number;
  readonly grid: string;
}

/** A line's corners, from the start of the chart to its end. */
function extendLine(corners: readonly Point[], endMs: number, offset = 0): Point[] {
  const last = { atMs: Math.max(endMs, corners.at(-1)?.atMs ?? 0), value: corners.at(-1)?.value ?? 0 };
  return [...corners, last].map(({ atMs, value }) => ({ atMs, value: value + offset }));
}

function bandEdge({ band, setPoint }: Chart, side: 'low' | 'high', endMs: number): Point[] {
  const bound = band?.[side];
  if (bound === undefined) return [];
  return extendLine((band?.follows && setPoint) || [{ atMs: 0, value: 0 }], endMs, bound);
}

function computeScales(chart: Chart, points: readonly Point[]): Scales {
  const { unit, quantity, style } = chart;
  const recordedMs = Math.max(
    1,
    chart.gaps?.at(-1)?.toMs ?? 0,
    ...chart.curves.map(({ series }) => series.last?.atMs ?? 0),
  );
  const endMs = Math.min(chart.untilMs || Infinity, recordedMs);
  const part =
    endMs < recordedMs ? `, the start of ${formatAs('time', Number(recordedMs.toPrecision(2)))} recorded` : '';
  const shown = [
    ...points.filter(({ atMs }) => atMs <= endMs),
    ...(chart.setPoint ?? []),
    ...bandEdge(chart, 'low', endMs),
    ...bandEdge(chart, 'high', endMs),
  ];
  const values = findPeaks(shown.filter(({ value }) => Number.isFinite(value))).map(({ value }) =>
    fromBase(value, unit),
  );
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = (high - low) * 0.04;
  const time = timeUnits.find(({ fromMs }) => endMs >= fromMs) ?? { symbol: 'ms', ms: 1 };
  const xs = axis(0, endMs / time.ms, [left, right]);
  const ys = axis(low === 0 && chart.band?.low !== 0 ? 0 : low - margin, high + margin, [bottom, top], {
    widen: true,
    minStep: style === 'stairs' ? 1 : 0,
  });
  const grid = gridSvg(plotBox, xs, ys, `time (${time.symbol})${part}`, axisLabel({ name: quantity, unit }));
  return {
    endMs,
    grid,
    x: (atMs) => round(xs.place(atMs / time.ms)),
    y: (value) => round(ys.place((value - unit.offset) / unit.scale)),
  };
}

/** The lowest and highest point of every two columns of pixels, which looks the same as all of them. */
function downsample(points: readonly Point[], { x }: Scales): Point[] {
  const columns = new Map<number, Point[]>();
  for (const point of points) {
    const column = Math.floor(x(point.atMs) / 2);
    if (!columns.get(column)?.push(point)) columns.set(column, [point]);
    if (x(point.atMs) > right) break;
  }
  return [...columns.values()].flatMap(findPeaks);
}

const path = (points: readonly Point[], { x, y }: Scales): string =>
  `M${points.map(({ atMs, value }) => `${x(atMs)} ${y(value)}`).join(' ')}`;

function seriesSvg(all: readonly Point[], colour: string, style: Chart['style'], scales: Scales): string {
  const { x, y } = scales;
  const points = downsample(all, scales);
  if (points.length === 0) return '';
  const stroke = `fill="none" stroke="${colour}" stroke-linecap="round" stroke-linejoin="round"`;
  const dots = `<path d="${points.map(({ atMs, value }) => `M${x(atMs)} ${y(value)}h0`).join('')}" ${stroke} stroke-width="4.5"/>`;
  if (style === 'dots') return dots;
  const stairs = (): string =>
    path(points.slice(0, 1), scales) + points.map(({ atMs, value }) => `H${x(atMs)}V${y(value)}`).join('');
  return `<path d="${style === 'stairs' ? stairs() : path(points, scales)}" ${stroke} stroke-width="1.6"/>${points.length <= 60 ? dots : ''}`;
}

function windowSvg({ windowMs }: Chart, { x, endMs }: Scales): string {
  if (!windowMs) return '';
  const from = x(Math.min(windowMs.low ?? 0, endMs));
  const to = x(Math.min(windowMs.high ?? endMs, endMs));
  return `<path d="M${from} ${top}H${to}V${bottom}H${from}Z" ${bandFill}/>`;
}

/** Drawn over the curve, whose line between two samples would claim that it was seen. A short gap still gets two pixels. */
function gapsSvg({ gaps = [] }: Chart, { x }: Scales): string {
  const areas = gaps.map(
    ({ fromMs, toMs }) => `M${x(fromMs)} ${top}H${Math.max(x(toMs), x(fromMs) + 2)}V${bottom}H${x(fromMs)}Z`,
  );
  return areas.length > 0 ? `<path d="${areas.join('')}" fill="${gapGrey}"/>` : '';
}

function bandSvg(chart: Chart, scales: Scales): string {
  if (!chart.band) return '';
  const [low = [], high = []] = (['low', 'high'] as const).map((side) => bandEdge(chart, side, scales.endMs));
  const upper = high.length > 0 ? path(high, scales) : `M${left} ${top}H${right}`;
  const lower = low.length > 0 ? path([...low].reverse(), scales).slice(1) : `${right} ${bottom}H${left}`;
  const edges = [low, high].filter((edge) => edge.length > 0).map((edge) => path(edge, scales));
  return `<path d="${upper}L${lower}Z" ${bandFill}/><path d="${edges.join('')}" ${bandEdgeStroke}/>`;
}

const markStyle = ({ violation }: Mark, index: number): string =>
  violation ? cross : `d="${shapes[index % shapes.length]}" fill="#fff" stroke="${violet}" stroke-width="1.8"`;

function markSvg(mark: Mark, index: number, { x, y }: Scales): string {
  const drawPoint = ({ atMs, value }: Point): string => {
    const level = Number.isFinite(value) ? y(value) : top;
    const drop = `<path d="M${x(atMs)} ${level}V${bottom}" stroke="${mark.violation ? bad : violet}" stroke-dasharray="2 3"/>`;
    return drop + symbolAt(x(atMs), level, markStyle(mark, index));
  };
  return mark.at
    .filter(({ atMs }) => x(atMs) <= right)
    .map(drawPoint)
    .join('');
}

function legendEntries({ curves, setPoint, band, windowMs, gaps = [], marks = [] }: Chart): LegendEntry[] {
  return [
    ...curves.map(({ name }, index) => lineEntry(name, `stroke="${curveColours[index]}" stroke-width="2.5"`)),
    ...(setPoint ? [lineEntry('set-point', dashed)] : []),
    ...(band || windowMs ? [bandEntry] : []),
    ...(gaps.length > 0 ? [lineEntry(describeGaps(gaps), `stroke="${gapGrey}" stroke-width="11"`)] : []),
    ...marks.map((mark, index) => symbolEntry(mark.label, markStyle(mark, index))),
  ];
}

/** A signal against time. */
export function chartSvg(chart: Chart): string {
  const { title, verdict, setPoint, marks = [], style } = chart;
  const curves = chart.curves.map(({ series }) => series.points.filter(({ value }) => Number.isFinite(value)));
  const scales = computeScales(chart, curves.flat());
  const note = verdict ? undefined : 'No verdict: the check could not be completed';
  const inner = `x="${left - 3}" y="${top - 3}" width="${right - left + 6}" height="${bottom - top + 6}"`;
  return pageSvg({ title, verdict, note, box: plotBox, legend: legendEntries(chart) }, [
    scales.grid,
    `<clipPath id="plot"><rect ${inner}/></clipPath><g clip-path="url(#plot)">`,
    bandSvg(chart, scales),
    windowSvg(chart, scales),
    setPoint ? `<path d="${path(extendLine(setPoint, scales.endMs), scales)}" ${dashed}/>` : '',
    ...curves.map((points, index) => seriesSvg(points, curveColours[index] ?? grey, style, scales)),
    gapsSvg(chart, scales),
    '</g>',
    ...marks.map((mark, index) => markSvg(mark, index, scales)),
  ]);
}
