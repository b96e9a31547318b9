import { fromBase } from '../../measure/unit';
import { type Axis, axisAround } from './chart-axis';
import {
  axisLabel,
  bandEdgeStroke,
  bandEntry,
  bandFill,
  cross,
  curveColours,
  type Dimension,
  gridSvg,
  type LegendEntry,
  pageSvg,
  plotBox,
  round,
  shapes,
  symbolAt,
  symbolEntry,
  truncate,
  type Verdict,
} from './chart-frame';

export interface CurvePoint {
  readonly x: number;
  readonly y: number;
  readonly violation?: boolean;
}

/** One quantity against another. */
export interface CurveChart {
  readonly title: string;
  readonly x: Dimension;
  readonly y: Dimension;
  /** Points are joined in the order given. One with a NaN leaves a gap. */
  readonly curves: readonly { readonly name: string; readonly points: readonly CurvePoint[] }[];
  readonly band?: { readonly low?: number; readonly high?: number };
  /** The vertical axis includes zero, as in a data sheet, so that noise does not fill it. */
  readonly fromZero?: boolean;
  readonly verdict?: Verdict;
  readonly note?: string;
}

const box = { ...plotBox, bottom: 378 };
const colours = [...curveColours, '#009e73', '#b5569a', '#3fa3dc'];
const markers = ['M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z', ...shapes];
/** More markers than this would hide their line. */
const maxMarkers = 60;

/** Colour, shape and dashes repeat at different rates, so that curves differ in print too. */
function curveStyle(index: number): { line: string; marker: string } {
  const colour = colours[index % colours.length];
  const hollow = Math.floor(index / colours.length) % 2 === 1;
  return {
    line: `fill="none" stroke="${colour}" stroke-width="1.8" stroke-linejoin="round"${hollow ? ' stroke-dasharray="5 3"' : ''}`,
    marker: `d="${markers[index % markers.length]}" fill="${hollow ? '#fff' : colour}" stroke="${hollow ? colour : '#fff'}" stroke-width="${hollow ? 1.4 : 0.8}"`,
  };
}

const isDrawn = (point?: CurvePoint): boolean => Number.isFinite(point?.x) && Number.isFinite(point?.y);

/** `points` are in pixels. */
export function lineSvg(points: readonly CurvePoint[], index: number): string {
  const { line, marker } = curveStyle(index);
  const stride = Math.ceil(points.length / maxMarkers);
  let path = '';
  let marks = '';
  for (const [at, point] of points.entries()) {
    if (!isDrawn(point)) continue;
    const joined = isDrawn(points[at - 1]);
    path += `${joined ? 'L' : 'M'}${round(point.x)} ${round(point.y)}`;
    if (!joined || at % stride === 0) marks += symbolAt(point.x, point.y, marker);
  }
  return path && `<path d="${path}" ${line}/>${marks}`;
}

export function curveEntry(name: string, index: number): LegendEntry {
  const { line, marker } = curveStyle(index);
  return {
    label: truncate(name, 100),
    draw: (x, y) => `<path d="M${round(x - 3)} ${y}h24" ${line}/>${symbolAt(x + 9, y, marker)}`,
  };
}

function bandSvg(low: number, high: number, ys: Axis): string {
  const edges = [low, high]
    .filter(Number.isFinite)
    .map((bound) => `M${box.left} ${round(ys.place(bound))}H${box.right}`);
  const from = Number.isFinite(low) ? round(ys.place(low)) : box.bottom;
  const to = Number.isFinite(high) ? round(ys.place(high)) : box.top;
  return `<path d="M${box.left} ${from}H${box.right}V${to}H${box.left}Z" ${bandFill}/><path d="${edges.join('')}" ${bandEdgeStroke}/>`;
}

export function curveSvg({ title, x, y, curves, band, fromZero, verdict, note }: CurveChart): string {
  const shown = curves.map(({ points }) =>
    points.map((point) => ({ ...point, x: fromBase(point.x, x.unit), y: fromBase(point.y, y.unit) })),
  );
  const low = fromBase(band?.low ?? -Infinity, y.unit);
  const high = fromBase(band?.high ?? Infinity, y.unit);
  const xs = axisAround(
    shown.flat().map((point) => point.x),
    [box.left, box.right],
  );
  const ys = axisAround(
    [...shown.flat().map((point) => point.y), low, high, fromZero ? 0 : Number.NaN],
    [box.bottom, box.top],
    0.08,
  );
  const placed = shown.map((points) =>
    points.map((point) => ({ ...point, x: xs.place(point.x), y: ys.place(point.y) })),
  );
  const violations = placed.flat().filter((point) => point.violation && Number.isFinite(point.x));
  // The axis already names a lone curve.
  const named = curves.length > 1 || curves.some(({ name }) => name && name !== y.name);
  const legend = [
    ...(named ? curves.map(({ name }, index) => curveEntry(name, index)) : []),
    ...(band ? [bandEntry] : []),
    ...(violations.length > 0 ? [symbolEntry('not allowed', cross)] : []),
  ];
  return pageSvg({ title, verdict, note, box, legend }, [
    gridSvg(box, xs, ys, axisLabel(x), axisLabel(y)),
    band ? bandSvg(low, high, ys) : '',
    ...placed.map(lineSvg),
    // A point that failed for want of a reading is marked on the axis.
    ...violations.map((point) => symbolAt(point.x, Number.isFinite(point.y) ? point.y : box.bottom, cross)),
  ]);
}
