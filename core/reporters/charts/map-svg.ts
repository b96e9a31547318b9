import { formatQuantity } from '../../measure/quantity';
import { fromBase } from '../../measure/unit';
import { axis, axisAround } from './chart-axis';
import { axisLabel, type Dimension, grey, gridSvg, pageSvg, plotBox, round, symbolEntry, text } from './chart-frame';
import { type Corner, distance, type Grid, type GridPoint, isMeasured, outlines, triangulate } from './contours';

/** One quantity over two others, such as the efficiency over speed and torque. */
export interface MapChart {
  readonly title: string;
  readonly x: Dimension;
  readonly y: Dimension;
  readonly z: Dimension;
  /** Rows of measured points, each next to its neighbours. The cells around a point with a NaN are left blank. */
  readonly grid: Grid;
  readonly note?: string;
}

const box = { ...plotBox, right: 660, bottom: 438 };
const bar = { left: 680, width: 16 };
/** From blue through green to yellow, and lighter all the way, so that it reads in grey and without colour vision. */
const scale = [
  [62, 66, 138],
  [47, 118, 152],
  [44, 164, 140],
  [132, 206, 104],
  [252, 238, 110],
];
const ink = '#1b1f24';
const peakStyle = `d="M0-8l2.2 5.4 5.8.4-4.4 3.8 1.4 5.6-5-3-5 3 1.4-5.6-4.4-3.8 5.8-.4z" fill="#fff" stroke="${ink}"`;

function bandColour(band: number, bands: number): string {
  const position = (bands > 1 ? band / (bands - 1) : 0.5) * (scale.length - 1);
  const from = scale[Math.floor(position)] ?? [];
  const to = scale[Math.ceil(position)] ?? [];
  return `rgb(${from.map((part, index) => Math.round(part + (position % 1) * ((to[index] ?? 0) - part)))})`;
}

/** The edges of the bands. Most of an efficiency map lies near its peak, and then the bands are narrower there. */
function chooseLevels(sorted: readonly number[]): readonly number[] {
  const [low = 0, median = 0, high = 0] = [0, sorted.length >> 1, -1].map((index) => sorted.at(index));
  const ticks = (from: number, maxSteps: number) => axis(from, high, [0, 1], { widen: true, maxSteps }).ticks;
  if (median === high || high - median >= (high - low) / 5) return ticks(low, 14);
  const coarse = ticks(low, 10);
  const split = coarse.findLast((level) => level <= median) ?? low;
  return [...coarse.filter((level) => level <= split), ...ticks(split, 9).filter((level) => level > split)];
}

/** In relative steps, and without the corners that lie on a straight line, to keep the file small. */
function loopPath(loop: readonly Corner[]): string {
  let path = '';
  let pen: Pick<Corner, 'x' | 'y'> | undefined;
  for (const [index, corner] of loop.entries()) {
    const next = loop[index + 1];
    if (pen && next && distance(pen, corner) + distance(corner, next) - distance(pen, next) < 0.002) continue;
    const to = { x: round(corner.x), y: round(corner.y) };
    path += pen ? ` ${round(to.x - pen.x)} ${round(to.y - pen.y)}` : `M${to.x} ${to.y}l0 0`;
    pen = to;
  }
  return `${path.replace(/ (-)|(?<=[ -])0(?=\.)/g, '$1')}z`;
}

/** The stretches of an outline that are iso-lines. */
function isoLines(loop: readonly Corner[]): Corner[][] {
  const start = Math.max(
    0,
    loop.findIndex(({ onLevel }) => !onLevel),
  );
  const lines: Corner[][] = [[]];
  for (const corner of [...loop.slice(start), ...loop.slice(0, start)]) {
    if (corner.onLevel) lines.at(-1)?.push(corner);
    else lines.push([]);
  }
  return lines.filter((line) => line.length > 2);
}

/** Labels a line as near to its middle as there is room. `taken` gains the place. */
function labelSvg(
  line: readonly Corner[],
  label: string,
  taken: Pick<Corner, 'x' | 'y'>[],
  dots: readonly GridPoint[],
): string {
  const reach = 8 + label.length * 3;
  const offCentre = (index: number): number => Math.abs(index - line.length / 2);
  for (const [index, at] of [...line.entries()].sort(([a], [b]) => offCentre(a) - offCentre(b))) {
    const before = line.slice(0, index).findLast((corner) => distance(corner, at) > reach);
    const after = line.slice(index).find((corner) => distance(corner, at) > reach);
    if (!before || !after || distance(before, after) < 1.8 * reach) continue;
    if (taken.some((other) => distance(other, at) < 2 * reach) || dots.some((dot) => distance(dot, at) < reach))
      continue;
    taken.push(at);
    const degrees = Math.round((Math.atan((after.y - before.y) / (after.x - before.x)) * 180) / Math.PI);
    return text(0, 4, label, `transform="translate(${round(at.x)} ${round(at.y)})rotate(${degrees})"`);
  }
  return '';
}

function colourBarSvg(levels: readonly number[], z: Dimension): string {
  const bands = levels.length - 1;
  const y = (index: number): number => round(box.bottom - (index / bands) * (box.bottom - box.top));
  const patch = (band: number): string =>
    `<path d="M${bar.left} ${y(band)}h${bar.width}V${y(band + 1)}H${bar.left}Z" fill="${bandColour(band, bands)}" stroke="${grey}" stroke-width=".6"/>`;
  return [
    ...levels.slice(1).map((_, band) => patch(band)),
    ...levels.map((level, index) => text(bar.left + bar.width + 5, y(index) + 4, String(level))),
    text(-(box.top + box.bottom) / 2, 752, axisLabel(z), 'transform="rotate(-90)" text-anchor="middle"'),
  ].join('');
}

const dotsSvg = (points: readonly GridPoint[], colour: string, size: number): string =>
  points.length === 0
    ? ''
    : `<path d="${points.map(({ x, y }) => `M${round(x)} ${round(y)}h0`).join('')}" stroke="${colour}" stroke-width="${size}" stroke-linecap="round"/>`;

export function mapSvg({ title, x, y, z, grid, note }: MapChart): string {
  const shown = grid.map((row) =>
    row.map((point) => ({ x: fromBase(point.x, x.unit), y: fromBase(point.y, y.unit), z: fromBase(point.z, z.unit) })),
  );
  const xs = axisAround(
    shown.flat().map((point) => point.x),
    [box.left, box.right],
  );
  const ys = axisAround(
    shown.flat().map((point) => point.y),
    [box.bottom, box.top],
  );
  const place = (point: GridPoint): GridPoint => ({ x: xs.place(point.x), y: ys.place(point.y), z: point.z });
  const measured = shown
    .flat()
    .filter(isMeasured)
    .sort((a, b) => a.z - b.z);
  const frame = gridSvg(box, xs, ys, axisLabel(x), axisLabel(y));
  const peak = measured.at(-1);
  if (!peak) return pageSvg({ title, note: note ?? 'No point was measured', box, legend: [] }, [frame]);

  const levels = chooseLevels(measured.map((point) => point.z));
  const triangles = triangulate(shown.map((row) => row.map(place)));
  // Each band is painted over those below it, so no seam shows between two.
  const bands = levels.slice(0, -1).map((level, index) => {
    const from = index === 0 ? -Infinity : level;
    return { from, colour: bandColour(index, levels.length - 1), loops: outlines(triangles, from) };
  });
  const dots = measured.map(place);
  const sparse = dots.length <= 150;
  const taken = [place(peak)];
  const labels = bands.toReversed().flatMap(({ from, loops }) =>
    loops
      .flatMap(isoLines)
      .sort((a, b) => b.length - a.length)
      .slice(0, 3)
      .map((line) => labelSvg(line, String(from), taken, sparse ? dots : [])),
  );
  const quantity = (value: number, { unit }: Dimension): string => formatQuantity({ value, unit }, 4);
  const peakEntry = symbolEntry(
    `maximum: ${quantity(peak.z, z)} at ${quantity(peak.x, x)}, ${quantity(peak.y, y)}`,
    peakStyle,
  );
  const legend = [
    symbolEntry('measured point', `d="M0 0h0" stroke="${ink}" stroke-width="5" stroke-linecap="round"`),
    peakEntry,
  ];
  // A dot shows its own band, since a point among holes has no cell to show it.
  const dotColours = bands.map(({ from, colour }, index) =>
    dotsSvg(
      dots.filter((dot) => dot.z >= from && dot.z < (bands[index + 1]?.from ?? Infinity)),
      colour,
      4.5,
    ),
  );
  return pageSvg({ title, note, box, legend }, [
    frame,
    `<g stroke="${ink}" stroke-opacity=".55" stroke-width=".7" stroke-linejoin="round">`,
    ...bands.map(({ colour, loops }) => `<path d="${loops.map(loopPath).join('')}" fill="${colour}"/>`),
    '</g>',
    ...(sparse ? [dotsSvg(dots, ink, 7), ...dotColours] : [`<g opacity=".5">${dotsSvg(dots, ink, 2)}</g>`]),
    `<g text-anchor="middle" font-size="11" fill="${ink}" stroke="#fff" stroke-width="3" stroke-opacity=".85" stroke-linejoin="round" paint-order="stroke">${labels.join('')}</g>`,
    peakEntry.draw(place(peak).x - 9, place(peak).y),
    colourBarSvg(levels, z),
  ]);
}
