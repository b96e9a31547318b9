import { SpecError } from '../../core/base/errors';
import { once } from '../../core/base/once';
import { formatNumber } from '../../core/measure/quantity';
import { baseUnit, fromBase } from '../../core/measure/unit';
import type { Dimension, Verdict } from '../../core/reporters/charts/chart-frame';
import type { CurveChart } from '../../core/reporters/charts/curve-svg';
import type { Check } from '../../support/checks/observable';
import { rangeBounds } from '../../support/checks/plot';
import {
  describePoint,
  findSweep,
  type PlannedSweep,
  type SweepAxis,
  type SweepPoint,
  sweepResult,
  wantSignal,
} from '../../support/checks/sweeps';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives, signal } from '../common/parameters';
import { whileRunning } from './supply-and-load';

/** One quantity of a sweep, for an axis of a chart and a column of its CSV. */
interface Column extends Dimension {
  /** NaN where there is no reading. */
  valueAt(point: SweepPoint, index: number): number;
}

const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

const setPointColumn = ({ axes }: PlannedSweep, axis: number): Column => ({
  name: `${axes[axis]?.name} set-point`,
  unit: (axes[axis] as SweepAxis).unit,
  valueAt: ({ setPoints }) => setPoints[axis] as number,
});

const plotted: Parameter<string> = {
  name: 'plotted quantity',
  about: 'A signal; or load or supply, for the set-points of the sweep',
  get pattern() {
    return `${signal.pattern}|${alternatives(['load', 'supply'])}`;
  },
  parse: (text) => text,
};

/** A quantity is shown in the unit that the sweep has for its kind. */
function planColumn(plan: Plan, text: string): Column {
  const sweep = findSweep(plan);
  if (/^(load|supply)$/i.test(text)) {
    const axis = sweep.axes.findIndex(({ name }) => name === text.toLowerCase());
    if (axis < 0)
      throw new SpecError(
        `The ${text} was not swept. Plot the ${/^load/i.test(text) ? 'shaft torque' : 'supply voltage'} instead.`,
      );
    return setPointColumn(sweep, axis);
  }
  const measured = signal.parse(text, plan);
  const key = wantSignal(plan, measured);
  const unit = sweep.axes.find((axis) => axis.unit.kind === measured.kind)?.unit ?? baseUnit(measured.kind);
  return {
    name: measured.name,
    unit,
    valueAt: ({ readings }) => (typeof readings.get(key) === 'number' ? Number(readings.get(key)) : Number.NaN),
  };
}

/** Drawn only if a report asks for it. */
function attachChart(
  scenario: Scenario,
  sweep: PlannedSweep,
  title: string,
  columns: readonly Column[],
  draw: () => string,
): void {
  const { points } = sweepResult(scenario);
  const all = [
    ...new Map(
      [...sweep.axes.map((_, axis) => setPointColumn(sweep, axis)), ...columns].map((one) => [one.name, one]),
    ).values(),
  ];
  const cell = (text: string): string => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const toRow = (point: SweepPoint, index: number): string[] =>
    all.map(({ valueAt, unit }) => formatNumber(fromBase(valueAt(point, index), unit)).replace('NaN', ''));
  const rows = [
    all.map(({ name, unit }) => cell(`${name}${unit.symbol && ` (${unit.symbol})`}`)),
    ...points.map(toRow),
  ];
  const svg = once(draw);
  scenario.attach({
    name: title,
    mediaType: 'image/svg+xml',
    get body() {
      return svg();
    },
  });
  scenario.attach({
    name: `${title.toLowerCase().replace(/[^\p{L}\d ]/gu, '')}.csv`,
    mediaType: 'text/csv',
    body: `${rows.map((row) => row.join(',')).join('\n')}\n`,
  });
}

/** The indexes of the points along one axis, for each value of the other. */
function listRuns({ axes }: PlannedSweep, along: number): { name: string; indexes: number[] }[] {
  const [outer, inner] = axes as [SweepAxis, SweepAxis?];
  if (!inner) return [{ name: '', indexes: [...outer.values.keys()] }];
  const [across, swept] = along === 0 ? [inner, outer] : [outer, inner];
  return across.values.map((value, run) => ({
    name: describePoint([across], [value]),
    indexes: swept.values.map((_, step) =>
      along === 0 ? step * inner.values.length + run : run * inner.values.length + step,
    ),
  }));
}

function noteOn({ axes }: PlannedSweep, points: readonly SweepPoint[], columns: readonly Column[]): string | undefined {
  const unread = points.filter((point, index) => columns.some(({ valueAt }) => Number.isNaN(valueAt(point, index))));
  const stopped = points.filter(({ failure }) => failure);
  const total = axes.reduce((product, { values }) => product * values.length, 1);
  const notes = Object.entries({
    'have no reading': unread.length,
    'were taken after the drive had stopped': stopped.length,
    'were not reached': total - points.length,
  });
  return (
    notes.flatMap(([words, count]) => (count > 0 ? `${count} of ${total} points ${words}` : [])).join('; ') || undefined
  );
}

function plotCurves(
  scenario: Scenario,
  sweep: PlannedSweep,
  y: Column,
  x: Column,
  more: Partial<CurveChart> = {},
  fails = (_index: number): boolean => false,
): void {
  const { points } = sweepResult(scenario);
  const { axes } = sweep;
  // A family of curves runs along the quantity on the horizontal axis.
  const along = axes.findLastIndex(({ unit }) => unit.kind === x.unit.kind);
  const curves = listRuns(sweep, along < 0 ? axes.length - 1 : along).map(({ name, indexes }) => ({
    name: name || y.name,
    points: indexes.flatMap((index) => {
      const point = points[index];
      if (!point) return [];
      return {
        x: x.valueAt(point, index),
        y: y.valueAt(point, index),
        violation: fails(index) || point.failure !== undefined,
      };
    }),
  }));
  const title = `${capitalize(y.name)} against ${x.name}`;
  // Loaded on first use, as is the map.
  const {
    curveSvg,
  }: typeof import('../../core/reporters/charts/curve-svg') = require('../../core/reporters/charts/curve-svg');
  attachChart(scenario, sweep, title, [x, y], () =>
    curveSvg({ title, x, y, curves, note: noteOn(sweep, points, [x, y]), ...more }),
  );
}

/** The chart of a check at every point. */
export function plotCheck(
  scenario: Scenario,
  sweep: PlannedSweep,
  { name, range }: Check,
  judged: readonly { readonly value: number; readonly pass: boolean }[],
  verdict: Verdict | undefined,
): void {
  const y = { name, unit: range.unit, valueAt: (_: SweepPoint, index: number) => judged[index]?.value ?? Number.NaN };
  const x = setPointColumn(sweep, sweep.axes.length - 1);
  plotCurves(scenario, sweep, y, x, { band: rangeBounds(range), verdict }, (index) => !judged[index]?.pass);
}

function plotMap(
  scenario: Scenario,
  { sweep, z, x, y }: { sweep: PlannedSweep; z: Column; x: Column; y: Column },
): void {
  const { points } = sweepResult(scenario);
  const grid = listRuns(sweep, 1).map(({ indexes }) =>
    indexes.map((index) => {
      const point = points[index];
      const at = ({ valueAt }: Column): number => (point ? valueAt(point, index) : Number.NaN);
      return { x: at(x), y: at(y), z: at(z) };
    }),
  );
  const title = `${capitalize(z.name)} against ${x.name} and ${y.name}`;
  const {
    mapSvg,
  }: typeof import('../../core/reporters/charts/map-svg') = require('../../core/reporters/charts/map-svg');
  attachChart(scenario, sweep, title, [x, y, z], () =>
    mapSvg({ title, x, y, z, grid, note: noteOn(sweep, points, [x, y, z]) }),
  );
}

interface PlannedPlot {
  /** Tells it from the other plots of its sweep. */
  readonly key: string;
  attach(scenario: Scenario): void;
}

const plotsBySweep = (): Map<string, Map<string, PlannedPlot>> => new Map();
/** Those of the latest sweep whose steps have not run. */
const pendingPlots = (): { plots?: Map<string, PlannedPlot> } => ({});

function planPlot(plan: Plan, columns: readonly Column[], attach: PlannedPlot['attach']): PlannedPlot {
  const all = plan.state(plotsBySweep);
  const { key } = findSweep(plan);
  const plot = { key: columns.map(({ name }) => name).join(), attach };
  all.set(key, (all.get(key) ?? new Map()).set(plot.key, plot));
  return plot;
}

function runPlot(scenario: Scenario, { key, attach }: PlannedPlot): void {
  scenario.session.state(pendingPlots).plots?.delete(key);
  attach(scenario);
}

/** A scenario that ends before its plots still gets them, of the points that were measured. `preview` is its whole plan. */
export function plotIfCutShort(scenario: Scenario, preview: Plan, { key }: PlannedSweep): void {
  const pending = scenario.session.state(pendingPlots);
  if (!pending.plots)
    scenario.afterEnd(() => {
      if (scenario.status === 'passed' || sweepResult(scenario).points.length === 0) return;
      for (const { attach } of pending.plots?.values() ?? []) attach(scenario);
    });
  pending.plots = new Map(preview.state(plotsBySweep).get(key));
}

export const loadSweep = 'When I sweep the load from 20 mNm to 80 mNm in steps of 20 mNm, dwelling 1 s';
export const gridSweep =
  'Given a drive\nWhen I sweep the speed from 1000 rpm to 3000 rpm in steps of 1000 rpm and the load from 20 mNm to 80 mNm in steps of 30 mNm, dwelling 1 s';
const noFault = 'Then the drive reports no fault';

export const plotSentences: readonly Sentence[] = [
  sentence`I plot the ${plotted} against the ${plotted}`({
    yields: true,
    about:
      'Adds a curve of the last sweep to the report, with its CSV. A sweep of two quantities gives a family of curves.',
    example: whileRunning(loadSweep, 'And I plot the efficiency against the shaft torque', noFault),
    plan(plan, yText, xText) {
      const sweep = findSweep(plan);
      const y = planColumn(plan, yText);
      const x = planColumn(plan, xText);
      const fromZero = y.unit.kind !== 'temperature';
      return planPlot(plan, [y, x], (scenario) => plotCurves(scenario, sweep, y, x, { fromZero }));
    },
    run: runPlot,
  }),
  sentence`I plot the ${plotted} against the ${plotted} and the ${plotted}`({
    yields: true,
    about: 'Adds a contour map of the last sweep, which has to be of two quantities, with its CSV.',
    example: `${gridSweep}\nAnd I plot the efficiency against the speed and the shaft torque\n${noFault}`,
    plan(plan, z, x, y) {
      const sweep = findSweep(plan);
      if (sweep.axes.length < 2)
        throw new SpecError('A map needs a sweep of two quantities. Plot a curve, against one.');
      if (x.toLowerCase() === y.toLowerCase()) throw new SpecError(`A map cannot have the ${x} on both axes.`);
      const map = { sweep, z: planColumn(plan, z), x: planColumn(plan, x), y: planColumn(plan, y) };
      return planPlot(plan, [map.z, map.x, map.y], (scenario) => plotMap(scenario, map));
    },
    run: runPlot,
  }),
];
