// The four ways to time a check: now, within a time, for a time, and throughout. Each records a measurement.
import { SpecError } from '../../core/base/errors';
import { GapFinder } from '../../core/measure/gaps';
import { formatAs } from '../../core/measure/quantity';
import {
  contains,
  createRange,
  describeRange,
  describeValue,
  type Measurement,
  measure,
  type Range,
} from '../../core/measure/range';
import { type Point, Series } from '../../core/measure/series';
import type { Scenario } from '../scenario/scenario';
import type { Check } from './observable';
import { chartBand, createChart, Plot, rangeBounds } from './plot';
import { poll, requireNoBlindGap, sample } from './sampling';
import { watch } from './watch';

/** A signal has to stay between two bounds for this long, or it would reach them by passing through. */
const holdMs = 200;
const shortestWindowMs = 10;

export function requireWindow(forMs: number, orElse = ''): void {
  if (forMs < shortestWindowMs)
    throw new SpecError(`That window is too short to sample. Give ${shortestWindowMs} ms or more${orElse}.`);
}

/** How far a value is from the nearer bound. */
export function marginTo(range: Range): (value: number) => number {
  const { low = -Infinity, high = Infinity } = rangeBounds(range);
  return (value) => Math.min(value - low, high - value);
}

function plotSignal(scenario: Scenario, { signal, range }: Check, title: string, series: Series): Plot | undefined {
  return signal && new Plot(scenario, { ...createChart(title, signal, series, range), ...chartBand(range) });
}

/** Records the value, and fails unless it is in range. */
function judge(scenario: Scenario, check: Check, value: unknown, when = ''): void {
  const { name, range, expected } = check;
  const number = check.toNumber(value);
  if (contains(range, number)) scenario.check(name, number, range);
  else scenario.reject(name, number, range, `Expected ${expected}, but ${check.describe(value)}${when}.`);
}

export async function checkNow(scenario: Scenario, check: Check): Promise<void> {
  judge(scenario, check, await check.read(scenario.connection));
}

/** Records how long a wait took that has ended in time. Its reading may have been late by the link's latency. */
export function recordWait(scenario: Scenario, name: string, elapsedMs: number, withinMs: number): void {
  const range = createRange('time', undefined, withinMs + scenario.plan.drive.link.latencyMs);
  if (withinMs > 0) scenario.check(`time to ${name}`, elapsedMs, range);
}

async function requireHoldsToEnd(scenario: Scenario, check: Check, startMs: number, withinMs: number): Promise<void> {
  const { clock, connection } = scenario;
  for (let leftMs = withinMs - (clock.now() - startMs); leftMs > 0; leftMs = withinMs - (clock.now() - startMs)) {
    const waitMs = Math.min(connection.config.sampleIntervalMs, leftMs);
    await clock.sleep(waitMs);
    const reading = await check.read(connection);
    if (!contains(check.range, check.toNumber(reading)))
      judge(
        scenario,
        check,
        reading,
        ` after ${formatAs('time', clock.now() - startMs)} of ${formatAs('time', withinMs)}`,
      );
    if (waitMs === leftMs) return;
  }
}

export async function checkWithin(scenario: Scenario, check: Check, withinMs: number): Promise<void> {
  const { clock, connection } = scenario;
  const { name, signal } = check;
  const range: Range = { ...check.range, timing: 'within' };
  const limit = formatAs('time', withinMs);
  const series = new Series();
  const plot = plotSignal(scenario, check, `${name} reaches ${range.text} within ${limit}`, series);
  const margin = marginTo(range);
  const startMs = clock.now();
  let reading: unknown;
  let closest = Number.NaN;
  let entry: Point | undefined;
  const holds = async (): Promise<boolean> => {
    const earlierEntry = entry;
    entry = undefined;
    reading = await check.read(connection, { polling: true });
    const value = check.toNumber(reading);
    series.add(value, clock.now() - startMs);
    if (!(margin(value) <= margin(closest))) closest = value;
    if (contains(range, value)) entry = earlierEntry ?? series.last;
    return entry !== undefined;
  };
  const mustHold =
    (signal || check.isContinuous) && Object.values(rangeBounds(range)).every((bound) => bound !== undefined);
  const inTime = await poll(scenario, withinMs, holds, mustHold ? holdMs : 0);
  const last = series.last as Point;
  if (inTime && entry) {
    if (check.holdsToEnd) await requireHoldsToEnd(scenario, { ...check, range }, startMs, withinMs);
    plot?.show({ marks: [{ label: `reached after ${formatAs('time', entry.atMs)}`, at: [entry] }] });
    plot?.caption(name, last.value, range);
    scenario.check(name, last.value, range);
    return recordWait(scenario, range.name ?? name, entry.atMs, withinMs);
  }
  plot?.show({ marks: [{ label: `not reached within ${limit}`, at: [entry ?? last], violation: true }] });
  plot?.caption(name, last.value, range, false);
  const expected = signal ? `${check.subject} to reach ${describeRange(range)}` : check.expected;
  const found = `${check.describe(reading)} ${entry ? 'only after that' : 'at the end'}`;
  const remark = contains(range, closest)
    ? ' It only passed through that range.'
    : ` The closest was ${describeValue(closest, range)}.`;
  const hint = signal && !entry && closest !== last.value ? remark : '';
  scenario.reject(name, last.value, range, `Expected ${expected} within ${limit}, but ${found}.${hint}`);
}

/** Holds every sample to a range. Its measurement is the sample nearest to a bound, or the first one outside. */
class BandMonitor {
  readonly series = new Series();
  private readonly plot: Plot | undefined;
  private readonly margin: (value: number) => number;
  private readonly gaps: GapFinder;
  private worst = Number.NaN;
  private recorded = false;

  /** `window` ends "after 20 ms of …". */
  constructor(
    private readonly scenario: Scenario,
    private readonly check: Check,
    title: string,
    private readonly window: string,
  ) {
    const { sampleIntervalMs, link } = scenario.plan.drive;
    this.margin = marginTo(check.range);
    this.gaps = new GapFinder(sampleIntervalMs, link.latencyMs);
    this.plot = plotSignal(scenario, check, title, this.series);
  }

  readonly visit = (reading: unknown, atMs: number): void => {
    if (this.recorded) return;
    const { check, plot } = this;
    const value = check.toNumber(reading);
    this.series.add(value, atMs);
    this.gaps.add(atMs);
    if (this.margin(value) >= this.margin(this.worst)) return;
    this.worst = value;
    if (contains(check.range, value)) return;
    this.recorded = true;
    const after = `after ${formatAs('time', atMs)}`;
    plot?.show({ marks: [{ label: `first violation, ${after}`, at: [{ atMs, value }], violation: true }] });
    plot?.caption(check.name, value, check.range);
    try {
      judge(this.scenario, check, reading, ` ${after} of ${this.window}`);
    } finally {
      this.recordGaps(atMs);
    }
  };

  /** Records that it has held until then. It never throws. */
  close(endMs = 0): void {
    const { name, range } = this.check;
    if (this.recorded || this.series.count === 0) return;
    this.recorded = true;
    const cutShort = this.scenario.status === 'passed' ? '' : 'until the scenario was cut short, ';
    this.plot?.caption(`${cutShort}worst ${name}`, this.worst, range);
    this.scenario.measurements.push(measure(name, this.worst, range));
    this.recordGaps(endMs);
  }

  /** The samples do not cover the whole time, so there is nothing to record. */
  abandon(): void {
    this.recorded = true;
    this.plot?.show({ gaps: this.gaps.until(0) });
  }

  /** Shows the gaps on the chart, and in the measurement that has just been recorded. */
  private recordGaps(endMs: number): void {
    const gaps = this.gaps.until(endMs);
    this.plot?.show({ gaps });
    Object.assign(this.scenario.measurements.at(-1) as Measurement, gaps.length > 0 && { gaps });
  }
}

export async function checkFor(
  scenario: Scenario,
  check: Check,
  forMs: number,
  title = `${check.name} stays ${check.range.text} for ${formatAs('time', forMs)}`,
): Promise<void> {
  const monitor = new BandMonitor(scenario, check, title, formatAs('time', forMs));
  await sample(scenario, check, forMs, monitor.visit);
  monitor.close(forMs);
}

/** Returns after the first sample. The watch goes on until the scenario ends. */
export async function checkThroughout(scenario: Scenario, check: Check): Promise<void> {
  const { config } = scenario.connection;
  const title = `${check.name} stays ${check.range.text} throughout`;
  const range: Range = { ...check.range, timing: 'throughout' };
  const monitor = new BandMonitor(scenario, { ...check, range }, title, 'watching it throughout');
  let endMs: number | undefined;
  scenario.afterEnd(() => monitor.close(endMs));
  const visit = (reading: unknown, atMs: number): void => {
    monitor.visit(reading, atMs);
    try {
      requireNoBlindGap(config, check.subject, monitor.series);
    } catch (error) {
      monitor.abandon();
      throw error;
    }
  };
  const { startMs, finish } = await watch(scenario, check, visit, undefined, { allowsGaps: true });
  scenario.beforeEnd(async () => {
    await finish();
    endMs = scenario.clock.now() - startMs;
  });
}
