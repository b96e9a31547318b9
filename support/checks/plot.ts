import { RigError, SpecError } from '../../core/base/errors';
import { type Estimate, isCertain } from '../../core/measure/metrics/estimate';
import { contains, describeRange, describeValue, limitsMagnitude, type Range } from '../../core/measure/range';
import type { Series } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import { baseUnit, fromBase, toBase } from '../../core/measure/unit';
import { type Chart, chartCsv } from '../../core/reporters/charts/chart';
import { chartSvg } from '../../core/reporters/charts/chart-svg';
import type { Scenario } from '../scenario/scenario';

/** How a kind of chart is written. */
interface Files<Drawn> {
  svg(chart: Drawn): string;
  csv(chart: Drawn): string;
  readonly csvName: string;
  /** The step that they belong to, unless that is the one that is running. */
  readonly step?: number;
}

/**
 * A check's chart and samples. They are attached as the check begins, so that they are there however it ends, and
 * drawn only if a report asks for them.
 */
export class Figure<Drawn extends Pick<Chart, 'title' | 'verdict'>> {
  constructor(
    private readonly scenario: Scenario,
    private chart: Drawn,
    { svg, csv, csvName, step }: Files<Drawn>,
  ) {
    const attach = (name: string, mediaType: string, write: (chart: Drawn) => string): void => {
      let made: { from: Drawn; body: string } | undefined;
      const body = (): string => {
        if (made?.from !== this.chart) made = { from: this.chart, body: write(this.chart) };
        return made.body;
      };
      scenario.attach(
        {
          name,
          mediaType,
          get body() {
            return body();
          },
        },
        step,
      );
    };
    attach(chart.title, 'image/svg+xml', svg);
    attach(`${csvName}.csv`, 'text/csv', csv);
  }

  show(more: Partial<Drawn> | Pick<Chart, 'verdict'>): void {
    this.chart = { ...this.chart, ...more };
  }

  /** Says on the chart what was measured. */
  caption(name: string, value: number, range: Range, pass = contains(range, value)): void {
    const rounded = toBase(Number(fromBase(value, range.unit).toPrecision(4)), range.unit);
    const shown = Number.isInteger(value) || contains(range, rounded) !== contains(range, value) ? value : rounded;
    this.show({ verdict: { pass, text: `${name} ${describeValue(shown, range)}; required ${describeRange(range)}` } });
  }

  /** As `Scenario.check`. */
  check(name: string, value: number, range: Range, when = ''): void {
    this.caption(name, value, range);
    this.scenario.check(name, value, range, when);
  }

  /** Checks a figure, unless the samples leave its verdict open. `subject` is the signal that it was taken from. */
  judge(
    name: string,
    estimate: Estimate,
    range: Range,
    subject: string,
    advice = 'Use a faster link, or a shorter sampleInterval in the rig file.',
  ): void {
    const { value, missing, tooShort, uncertainty } = estimate;
    if (missing) {
      if (tooShort && !(tooShort.min > toBase(range.high ?? Infinity, range.unit)))
        throw new SpecError(`The time is too short to measure the ${name}: ${missing}. Record for longer.`);
      const soFar = tooShort ? ` It was ${describeValue(tooShort.min, range)} already.` : '';
      this.show({ verdict: { pass: false, text: `no ${name}: ${missing}` } });
      this.scenario.reject(
        name,
        value,
        range,
        `Expected the ${name} to be ${describeRange(range)}, but the ${subject} gave none: ${missing}.${soFar}`,
      );
    }
    if (!isCertain(estimate, range))
      throw new RigError(`Cannot tell whether the ${name} is ${range.text}: ${uncertainty?.reason}. ${advice}`.trim());
    this.check(name, value, range);
  }
}

/** The figure of a signal against time. */
export class Plot extends Figure<Chart> {
  constructor(scenario: Scenario, chart: Chart) {
    super(scenario, chart, { svg: chartSvg, csv: chartCsv, csvName: chart.quantity });
  }
}

/** A range's bounds on the signed value, in the base unit. */
export function rangeBounds(range: Range): { low?: number; high?: number } {
  const [low, high] = [range.low, range.high].map((bound) =>
    bound === undefined ? undefined : toBase(bound, range.unit),
  );
  return { low: high && limitsMagnitude(range) ? -high : low, high };
}

/** The chart of one signal, in the range's unit if that is one for the signal. */
export function createChart(title: string, { name, kind }: Signal, series: Series, range?: Range): Chart {
  return {
    title: title.charAt(0).toUpperCase() + title.slice(1),
    quantity: name,
    unit: range?.unit.kind === kind ? range.unit : baseUnit(kind),
    curves: [{ name, series }],
  };
}

/** The band of a range, and its centre as the set-point if it was written with one. */
export function chartBand(range: Range): Pick<Chart, 'band' | 'setPoint'> {
  const band = rangeBounds(range);
  const centred = band.low !== undefined && band.high !== undefined && /±|\+\/?-/.test(range.text);
  return { band, setPoint: centred ? [{ atMs: 0, value: ((band.low ?? 0) + (band.high ?? 0)) / 2 }] : undefined };
}
