/** What every chart is made of: the page, the grid, the legend and the colours. */
import { escapeMarkup } from '../../base/plain-text';
import type { Unit } from '../../measure/unit';
import type { Axis } from './chart-axis';

/** What an axis shows. Values are in the base unit of `unit`'s kind, and are shown in `unit`. */
export interface Dimension {
  readonly name: string;
  readonly unit: Unit;
}

export interface Verdict {
  readonly pass: boolean;
  readonly text: string;
}

/** The edges of a plot, in pixels. */
export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

const width = 760;
export const plotBox: Box = { left: 72, right: 740, top: 58, bottom: 278 };
/** They can be distinguished without colour vision too. */
export const curveColours = ['#0b62a8', '#d98200', '#222'];
export const good = '#1a7f37';
export const bad = '#c62828';
export const grey = '#57606a';
export const violet = '#6f42c1';
export const bandFill = 'fill="#2da44e" fill-opacity=".14"';
export const bandEdgeStroke = `fill="none" stroke="${good}" stroke-opacity=".7"`;
export const dashed = `fill="none" stroke="${grey}" stroke-dasharray="6 4"`;
export const cross = `d="M-5-5l10 10m0-10l-10 10" stroke="${bad}" stroke-width="2.5"`;
/** Shapes around the origin. */
export const shapes = ['M-4-4h8v8h-8z', 'M0-6l5 9h-10z', 'M0-6l6 6-6 6-6-6z', 'M0 6l5-9h-10z'];

export const round = (pixel: number): number => Math.round(pixel * 10) / 10;
export const text = (x: number, y: number, words: string, more = ''): string =>
  `<text x="${round(x)}" y="${round(y)}"${more && ` ${more}`}>${escapeMarkup(words)}</text>`;
export const truncate = (words: string, maxLength: number): string =>
  words.length > maxLength ? `${words.slice(0, maxLength - 1)}…` : words;
export const symbolAt = (x: number, y: number, style: string): string =>
  `<path transform="translate(${round(x)} ${round(y)})" ${style}/>`;
export const axisLabel = ({ name, unit }: Dimension): string => `${name}${unit.symbol && ` (${unit.symbol})`}`;

export function gridSvg({ left, right, top, bottom }: Box, xs: Axis, ys: Axis, xLabel: string, yLabel: string): string {
  const lines = [
    ...[...xs.ticks, ...(xs.minorTicks ?? [])].map((tick) => `M${round(xs.place(tick))} ${top}V${bottom}`),
    ...ys.ticks.map((tick) => `M${left} ${round(ys.place(tick))}H${right}`),
  ];
  return [
    `<path d="${lines.join('')}" stroke="#e3e6ea"/><path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="${grey}"/>`,
    '<g text-anchor="end">',
    ...ys.ticks.map((tick) => text(left - 7, ys.place(tick) + 4, String(tick))),
    '</g><g text-anchor="middle">',
    ...xs.ticks.map((tick) => text(xs.place(tick), bottom + 17, String(tick))),
    text((left + right) / 2, bottom + 34, xLabel),
    text(-(top + bottom) / 2, 18, yLabel, 'transform="rotate(-90)"'),
    '</g>',
  ].join('');
}

export interface LegendEntry {
  readonly label: string;
  draw(x: number, y: number): string;
}

export const lineEntry = (label: string, style: string): LegendEntry => ({
  label,
  draw: (x, y) => `<path d="M${round(x)} ${y}h18" ${style}/>`,
});
export const symbolEntry = (label: string, style: string): LegendEntry => ({
  label,
  draw: (x, y) => symbolAt(x + 9, y, style),
});
export const bandEntry = lineEntry('allowed', 'stroke="#2da44e" stroke-opacity=".25" stroke-width="11"');

/** Text cannot be measured here, so a key gets room for wide letters. */
function drawLegend(entries: readonly LegendEntry[], { left, bottom }: Box): { svg: string; height: number } {
  let x = left;
  let y = bottom + 54;
  let svg = '';
  for (const { label, draw } of entries) {
    const room = 38 + label.length * 6.4;
    if (x > left && x + room > width) [x, y] = [left, y + 19];
    svg += draw(x, y) + text(x + 23, y + 4, label);
    x += room;
  }
  return { svg, height: entries.length > 0 ? y + 16 : bottom + 46 };
}

interface Page {
  readonly title: string;
  readonly verdict?: Verdict | undefined;
  /** Stands under the title, or under the legend if a verdict is there. */
  readonly note?: string | undefined;
  /** The lowest plot, which the legend stands under. */
  readonly box: Box;
  readonly legend: readonly LegendEntry[];
}

/** A picture that needs no script, style sheet or font of its own. */
export function pageSvg({ title, verdict, note, box, legend }: Page, parts: readonly string[]): string {
  const key = drawLegend(legend, box);
  const subtitle = verdict ? `${verdict.pass ? 'PASS' : 'FAIL'}: ${verdict.text}` : note;
  const colour = verdict ? (verdict.pass ? good : bad) : grey;
  const footnote = verdict && note ? text(box.left, key.height + 6, truncate(note, 116), `fill="${grey}"`) : '';
  const height = key.height + (footnote ? 18 : 0);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="Helvetica,Arial,sans-serif" font-size="12" fill="#24292f">`,
    `<title>${escapeMarkup(subtitle ? `${title}. ${subtitle}` : title)}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(box.left, 23, truncate(title, 84), 'font-size="15" font-weight="bold"'),
    subtitle ? text(box.left, 43, truncate(subtitle, 110), `font-size="13" fill="${colour}"`) : '',
    ...parts,
    key.svg,
    footnote,
    '</svg>\n',
  ].join('');
}
