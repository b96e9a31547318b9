import { GapFinder } from '../../core/measure/gaps';
import { formatAs } from '../../core/measure/quantity';
import {
  contains,
  describeRange,
  describeValue,
  type Measurement,
  measure,
  parseRange,
  type Range,
  requireRangeKind,
} from '../../core/measure/range';
import { Series } from '../../core/measure/series';
import { type Signal, signals } from '../../core/measure/signal';
import { Plot } from '../../support/checks/plot';
import { poll, requireNoBlindGap, sample } from '../../support/checks/sampling';
import { watch } from '../../support/checks/watch';
import { type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives, range, rowParameter, signal, time } from '../common/parameters';
import { chartBand, createChart, rangeBounds, requireWindow, running, signalSource } from './checking';

const holdMs = 200;
const directionMs = 500;
const directions = [
  ...['forward', 'forwards'].map((name) => ({ name, bound: 'above ' })),
  ...['backward', 'backwards', 'in reverse'].map((name) => ({ name, bound: 'below -' })),
];
const direction = rowParameter(
  'direction',
  'forwards, backwards or in reverse',
  directions,
  alternatives(directions.map(({ name }) => name)),
);

function planCheck(plan: Plan, checked: Signal, allowed: Range): void {
  requireRangeKind(checked.kind, allowed);
  plan.reads(checked);
}

/** How far a value is from the nearer bound. */
function marginTo(allowed: Range): (value: number) => number {
  const { low = -Infinity, high = Infinity } = rangeBounds(allowed);
  return (value) => Math.min(value - low, high - value);
}

/** Holds every sample to a range. Its measurement is the sample nearest to a bound, or the first one outside. */
class Corridor {
  readonly series = new Series();
  private readonly plot: Plot;
  private readonly margin: (value: number) => number;
  private worst = Number.NaN;
  private recorded = false;
  private readonly gaps: GapFinder;

  constructor(
    private readonly scenario: Scenario,
    private readonly checked: Signal,
    private readonly allowed: Range,
    title: string,
    private readonly when: (atMs: number) => string,
  ) {
    this.margin = marginTo(allowed);
    const { sampleIntervalMs, link } = scenario.plan.drive;
    this.gaps = new GapFinder(sampleIntervalMs, link.latencyMs);
    this.plot = new Plot(scenario, { ...createChart(title, checked, this.series, allowed), ...chartBand(allowed) });
  }

  readonly visit = (value: number, atMs: number): void => {
    if (this.recorded) return;
    this.series.add(value, atMs);
    this.gaps.add(atMs);
    if (this.margin(value) >= this.margin(this.worst)) return;
    this.worst = value;
    if (contains(this.allowed, value)) return;
    this.recorded = true;
    this.plot.show({
      marks: [{ label: `first violation, after ${formatAs('time', atMs)}`, at: [{ atMs, value }], violation: true }],
    });
    try {
      this.plot.check(this.checked.name, value, this.allowed, this.when(atMs));
    } finally {
      this.noteGaps(atMs);
    }
  };

  /** Records that it has held until then. It never throws. */
  close(endMs = 0): void {
    const { checked, worst, allowed } = this;
    if (this.recorded || this.series.count === 0) return;
    this.recorded = true;
    const cutShort = this.scenario.status === 'passed' ? '' : 'until the scenario was cut short, ';
    this.plot.caption(`${cutShort}worst ${checked.name}`, worst, allowed);
    this.scenario.measurements.push(measure(checked.name, worst, allowed));
    this.noteGaps(endMs);
  }

  /** The samples do not speak for the whole time, so there is nothing to record. */
  abandon(): void {
    this.recorded = true;
    this.plot.show({ gaps: this.gaps.until(0) });
  }

  /** Shows the gaps on the chart, and in the measurement that has just been recorded. */
  private noteGaps(endMs: number): void {
    const gaps = this.gaps.until(endMs);
    this.plot.show({ gaps });
    Object.assign(this.scenario.measurements.at(-1) as Measurement, gaps.length > 0 && { gaps });
  }
}

async function stays(scenario: Scenario, checked: Signal, allowed: Range, forMs: number, title: string): Promise<void> {
  const when = (atMs: number): string => `after ${formatAs('time', atMs)} of ${formatAs('time', forMs)}`;
  const corridor = new Corridor(scenario, checked, allowed, title, when);
  await sample(scenario, signalSource(scenario, checked), forMs, corridor.visit);
  corridor.close(forMs);
}

async function reaches(scenario: Scenario, checked: Signal, allowed: Range, withinMs: number): Promise<void> {
  const { name } = checked;
  const { clock, connection } = scenario;
  const [series, margin, startMs, limit] = [new Series(), marginTo(allowed), clock.now(), formatAs('time', withinMs)];
  const title = `${name} reaches ${allowed.text} within ${limit}`;
  const plot = new Plot(scenario, { ...createChart(title, checked, series, allowed), ...chartBand(allowed) });
  let [value, closest, atMs] = [Number.NaN, Number.NaN, 0];
  let entry: Series['last'];
  const inRange = async (): Promise<boolean> => {
    value = await connection.read(name, { polling: true });
    atMs = clock.now() - startMs;
    series.add(value, atMs);
    if (!(margin(value) <= margin(closest))) closest = value;
    entry = contains(allowed, value) ? (entry ?? series.last) : undefined;
    return entry !== undefined;
  };
  const twoSided = Object.values(rangeBounds(allowed)).every((bound) => bound !== undefined);
  if ((await poll(scenario, withinMs, inRange, twoSided ? holdMs : 0)) && entry) {
    plot.show({ marks: [{ label: `reached after ${formatAs('time', entry.atMs)}`, at: [entry] }] });
    return plot.check(name, value, allowed);
  }
  plot.show({ marks: [{ label: `not reached within ${limit}`, at: [entry ?? { atMs, value }], violation: true }] });
  plot.caption(name, value, allowed, false);
  const last = describeValue(value, allowed);
  const remark = contains(allowed, closest)
    ? ' It only passed through that range.'
    : ` The closest was ${describeValue(closest, allowed)}.`;
  const nearest = closest === value || contains(allowed, value) ? '' : remark;
  const measured = contains(allowed, value) ? `${last} only after that` : `${last} at the end`;
  scenario.reject(
    name,
    value,
    allowed,
    `Expected the ${name} to reach ${describeRange(allowed)} within ${limit}, but measured ${measured}.${nearest}`,
  );
}

export const levelSentences: readonly Sentence[] = [
  sentence`the ${signal} is ${range}`({
    isCheck: true,
    about: 'Takes one fresh reading.',
    example: 'Given a drive\nThen the bus voltage is between 22 V and 26 V',
    plan: planCheck,
    run: async (scenario, { name }, allowed) => scenario.check(name, await scenario.connection.read(name), allowed),
  }),
  sentence`the ${signal} reaches ${range} within ${time}`({
    isCheck: true,
    about:
      'The signal gets into range in time. A range with two bounds has to hold for 200 ms: passing through is not reaching.',
    example: 'Given a drive\nWhen I run the motor at 1500 rpm\nThen the speed reaches 1500 rpm ± 2 % within 5 s',
    plan: planCheck,
    run: (scenario, checked, allowed, withinMs) =>
      reaches(scenario, checked, { ...allowed, timing: 'within' }, withinMs),
  }),
  sentence`the ${signal} stays( at) ${range} for ${time}`({
    isCheck: true,
    about: 'Every reading in the window is in range. The measurement is the one nearest to a bound.',
    example: 'Given a drive\nThen the speed stays between -5 rpm and 5 rpm for 1 s',
    plan(plan, checked, allowed, forMs) {
      requireWindow(forMs, `, or say "the ${checked.name} is …"`);
      planCheck(plan, checked, allowed);
    },
    run: (scenario, checked, allowed, forMs) =>
      stays(scenario, checked, allowed, forMs, `${checked.name} stays ${allowed.text} for ${formatAs('time', forMs)}`),
  }),
  sentence`throughout(,) the ${signal} stays( at) ${range}`({
    isCheck: true,
    about:
      'Watches the signal until the scenario ends, and fails it at the first reading out of range. The report shows any span that was not watched.',
    example:
      'Given a drive\nAnd throughout, the bus voltage stays above 20 V\nWhen I run the motor at 600 rpm\nAnd I wait 1 s',
    plan: planCheck,
    async run(scenario, checked, allowed) {
      const [{ config }, subject] = [scenario.connection, `the ${checked.name}`];
      const when = (atMs: number): string => `after ${formatAs('time', atMs)} of watching it throughout`;
      const corridor = new Corridor(
        scenario,
        checked,
        { ...allowed, timing: 'throughout' },
        `${checked.name} stays ${allowed.text} throughout`,
        when,
      );
      let endMs: number | undefined;
      scenario.afterEnd(() => corridor.close(endMs));
      const visit = (value: number, atMs: number): void => {
        corridor.visit(value, atMs);
        try {
          requireNoBlindGap(config, subject, corridor.series);
        } catch (error) {
          corridor.abandon();
          throw error;
        }
      };
      const { startMs, finish } = await watch(scenario, checked.name, visit, undefined, { allowsGaps: true });
      scenario.beforeEnd(async () => {
        await finish();
        endMs = scenario.clock.now() - startMs;
      });
    },
  }),
  sentence`the motor turns ${direction}`({
    isCheck: true,
    about: "For 500 ms the speed has that sign, and is beyond the rig's standstill.",
    example: running('Then the motor turns forwards'),
    plan: (plan) => plan.reads(signals.speed),
    run(scenario, { name, bound }) {
      const allowed = parseRange(`${bound}${scenario.connection.config.standstillRpm} rpm`);
      return stays(scenario, signals.speed, allowed, directionMs, `the motor turns ${name}`);
    },
  }),
];
