import { oneLine } from '../../base/plain-text';
import { describeSpan, type Span } from '../../measure/gaps';
import type { Point, Series } from '../../measure/series';
import { fromBase, type Unit } from '../../measure/unit';

/** A marked point on a chart, or two that enclose something. */
export interface Mark {
  readonly label: string;
  readonly at: readonly Point[];
  readonly violation?: boolean;
}

/** Values are in the base unit of `unit`'s kind. */
export interface Chart {
  readonly title: string;
  /** What the vertical axis shows. */
  readonly quantity: string;
  readonly unit: Unit;
  /** Sampled together, if there are several. */
  readonly curves: readonly { readonly name: string; readonly series: Series }[];
  /** `dots` is for samples too far apart to be joined, and `stairs` for states. */
  readonly style?: 'dots' | 'stairs';
  /** Corners. The last value holds to the end. */
  readonly setPoint?: readonly Point[];
  /** With `follows`, the bounds are offsets from the set-point. */
  readonly band?: { readonly low?: number; readonly high?: number; readonly follows?: boolean };
  /** The times at which something is allowed to happen. */
  readonly windowMs?: { readonly low?: number; readonly high?: number };
  /** Shows only the start, where something quick happened. */
  readonly untilMs?: number;
  /** When the signal was not watched. */
  readonly gaps?: readonly Span[];
  readonly marks?: readonly Mark[];
  /** Absent if the check was not completed. */
  readonly verdict?: { readonly pass: boolean; readonly text: string };
}

/** The samples, in the chart's unit. */
export function chartCsv({ curves, unit, gaps = [] }: Chart): string {
  const heads = curves.map(({ name }) => `${oneLine(name)}${unit.symbol && ` (${unit.symbol})`}`);
  const quoted = heads.map((head) => (/[",]/.test(head) ? `"${head.replaceAll('"', '""')}"` : head));
  const rows = new Map<number, (number | string)[]>();
  for (const [column, { series }] of curves.entries()) {
    for (const { atMs, value } of series.points) {
      const row = rows.get(atMs) ?? curves.map(() => '');
      row[column] = fromBase(value, unit);
      rows.set(atMs, row);
    }
  }
  const thinned = curves.find(({ series }) => series.thinned)?.series;
  const lines = [...rows]
    .sort(([a], [b]) => a - b)
    .map(([atMs, row]) => `${Math.round(atMs * 1000) / 1e6},${row.join(',')}`);
  const note = thinned
    ? [`# Thinned from ${thinned.count} samples to the lowest and highest of each stretch. The check saw them all.`]
    : [];
  const unwatched = gaps.map((gap) => `# Not watched from ${describeSpan(gap)}.`);
  return `${[`time (s),${quoted.join(',')}`, ...lines, ...unwatched, ...note].join('\n')}\n`;
}
