import { escapeMarkup } from '../../base/plain-text';
import { describeGaps } from '../../measure/gaps';
import { formatAs } from '../../measure/quantity';
import { findPeaks, type Point } from '../../measure/series';
import { fromBase } from '../../measure/unit';
import type { Chart, Mark } from './chart';
import { axis } from './chart-axis';

const width = 760;
const left = 72;
const right = 740;
const top = 58;
const bottom = 278;
/** They can be distinguished without colour vision too. */
const curveColours = ['#0b62a8', '#d98200', '#222'];
const good = '#1a7f37';
const bad = '#c62828';
const grey = '#57606a';
const violet = '#6f42c1';
const bandFill = 'fill="#2da44e" fill-opacity=".14"';
const gapGrey = '#d0d4d9';
const dashed = `fill="none" stroke="${grey}" stroke-dasharray="6 4"`;
const timeUnits = [
  { symbol: 'h', ms: 36e5, fromMs: 108e5 },
  { symbol: 'min', ms: 6e4, fromMs: 3e5 },
  { symbol: 's', ms: 1000, fromMs: 1000 },
];

const round = (pixel: number): number => Math.round(pixel * 10) / 10;
const text = (x: number, y: number, words: string, more = ''): string =>
  `<text x="${round(x)}" y="${round(y)}"${more && ` ${more}`}>${escapeMarkup(words)}</text>`;
const truncate = (words: string, maxLength: number): string =>
  words.length > maxLength ? `${words.slice(0, maxLength - 1)}…` : words;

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
  const lines = [
    ...xs.ticks.map((tick) => `M${round(xs.place(tick))} ${top}V${bottom}`),
    ...ys.ticks.map((tick) => `M${left} ${round(ys.place(tick))}H${right}`),
  ];
  const grid = [
    `<path d="${lines.join('')}" stroke="#e3e6ea"/><path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="${grey}"/>`,
    '<g text-anchor="end">',
    ...ys.ticks.map((tick) => text(left - 7, ys.place(tick) + 4, String(tick))),
    '</g><g text-anchor="middle">',
    ...xs.ticks.map((tick) => text(xs.place(tick), bottom + 17, String(tick))),
    text((left + right) / 2, bottom + 34, `time (${time.symbol})${part}`),
    text(-(top + bottom) / 2, 18, `${quantity}${unit.symbol && ` (${unit.symbol})`}`, 'transform="rotate(-90)"'),
    '</g>',
  ].join('');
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

function curveSvg(all: readonly Point[], colour: string, style: Chart['style'], scales: Scales): string {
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
  return `<path d="${upper}L${lower}Z" ${bandFill}/><path d="${edges.join('')}" fill="none" stroke="${good}" stroke-opacity=".7"/>`;
}

/** Shapes around the origin, one for each mark of a chart. */
const shapes = ['M-4-4h8v8h-8z', 'M0-6l5 9h-10z', 'M0-6l6 6-6 6-6-6z', 'M0 6l5-9h-10z'];

function symbol({ violation }: Mark, index: number, x: number, y: number): string {
  const style = violation
    ? `d="M-5-5l10 10m0-10l-10 10" stroke="${bad}" stroke-width="2.5"`
    : `d="${shapes[index % shapes.length]}" fill="#fff" stroke="${violet}" stroke-width="1.8"`;
  return `<path transform="translate(${round(x)} ${y})" ${style}/>`;
}

function markSvg(mark: Mark, index: number, { x, y }: Scales): string {
  const drawPoint = ({ atMs, value }: Point): string => {
    const level = Number.isFinite(value) ? y(value) : top;
    const drop = `<path d="M${x(atMs)} ${level}V${bottom}" stroke="${mark.violation ? bad : violet}" stroke-dasharray="2 3"/>`;
    return drop + symbol(mark, index, x(atMs), level);
  };
  return mark.at
    .filter(({ atMs }) => x(atMs) <= right)
    .map(drawPoint)
    .join('');
}

interface LegendEntry {
  readonly label: string;
  draw(x: number, y: number): string;
}

function legendEntries({ curves, setPoint, band, windowMs, gaps = [], marks = [] }: Chart): LegendEntry[] {
  const line = (label: string, style: string): LegendEntry => ({
    label,
    draw: (x, y) => `<path d="M${round(x)} ${y}h18" ${style}/>`,
  });
  return [
    ...curves.map(({ name }, index) => line(name, `stroke="${curveColours[index]}" stroke-width="2.5"`)),
    ...(setPoint ? [line('set-point', dashed)] : []),
    ...(band || windowMs ? [line('allowed', 'stroke="#2da44e" stroke-opacity=".25" stroke-width="11"')] : []),
    ...(gaps.length > 0 ? [line(describeGaps(gaps), `stroke="${gapGrey}" stroke-width="11"`)] : []),
    ...marks.map((mark, index): LegendEntry => ({ label: mark.label, draw: (x, y) => symbol(mark, index, x + 9, y) })),
  ];
}

/** Text cannot be measured here, so a key gets room for wide letters. */
function drawLegend(chart: Chart): { svg: string; height: number } {
  let x = left;
  let y = bottom + 54;
  let svg = '';
  for (const { label, draw } of legendEntries(chart)) {
    const room = 38 + label.length * 6.4;
    if (x > left && x + room > width) [x, y] = [left, y + 19];
    svg += draw(x, y) + text(x + 23, y + 4, label);
    x += room;
  }
  return { svg, height: y + 16 };
}

/** A picture that needs no script, style sheet or font of its own. */
export function chartSvg(chart: Chart): string {
  const { title, verdict, setPoint, marks = [], style } = chart;
  const curves = chart.curves.map(({ series }) => series.points.filter(({ value }) => Number.isFinite(value)));
  const scales = computeScales(chart, curves.flat());
  const { svg: legend, height } = drawLegend(chart);
  const verdictText = verdict
    ? `${verdict.pass ? 'PASS' : 'FAIL'}: ${verdict.text}`
    : 'No verdict: the check could not be completed';
  const inner = `x="${left - 3}" y="${top - 3}" width="${right - left + 6}" height="${bottom - top + 6}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="Helvetica,Arial,sans-serif" font-size="12" fill="#24292f">`,
    `<title>${escapeMarkup(`${title}. ${verdictText}`)}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(left, 23, truncate(title, 84), 'font-size="15" font-weight="bold"'),
    text(left, 43, truncate(verdictText, 110), `font-size="13" fill="${verdict ? (verdict.pass ? good : bad) : grey}"`),
    scales.grid,
    `<clipPath id="plot"><rect ${inner}/></clipPath><g clip-path="url(#plot)">`,
    bandSvg(chart, scales),
    windowSvg(chart, scales),
    setPoint ? `<path d="${path(extendLine(setPoint, scales.endMs), scales)}" ${dashed}/>` : '',
    ...curves.map((points, index) => curveSvg(points, curveColours[index] ?? grey, style, scales)),
    gapsSvg(chart, scales),
    '</g>',
    ...marks.map((mark, index) => markSvg(mark, index, scales)),
    legend,
    '</svg>\n',
  ].join('');
}
