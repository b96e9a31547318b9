// The values that can be remembered and compared: a signal, a statistic or a metric, and what other drives and earlier steps gave.

import { OutOfOrder, SpecError, WrongValue } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import { limitsMagnitude, type Range, requireRangeKind } from '../../core/measure/range';
import { Series } from '../../core/measure/series';
import type { Signal } from '../../core/measure/signal';
import type { Kind } from '../../core/measure/unit';
import type { ReadSource } from '../../core/rig/session/connection';
import { requireWindow } from '../../support/checks/grammar';
import { type Check, type Observable, observeSignal, rangeCheck } from '../../support/checks/observable';
import { findRecording, withSamples } from '../../support/checks/recordings';
import { findRemembered, recall, Samples } from '../../support/checks/remembered';
import { sample } from '../../support/checks/sampling';
import { sweepResult, wantSignal } from '../../support/checks/sweeps';
import type { Parameter } from '../../support/language/sentence';
import { isToldToTurn } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import { observeParameter } from '../common/drive-parameters';
import { alternatives, level, quoted, signal, time } from '../common/parameters';
import { frequencyMetricNames, ofFrequencyResponse } from './bandwidth';
import { stoodStill } from './checking';
import { ofImbalance } from './commutation';
import { disturbanceMetrics } from './disturbances';
import { extremes, type Measurable, requireCertain } from './measurable';
import { responseMetrics } from './responses';

const statistics = ['mean', 'minimum', 'maximum', 'spread', 'ripple'] as const;
export type Statistic = (typeof statistics)[number];

/** A current or a torque is negative in reverse, where its signed maximum would be its least. */
function takeStatistic(which: Statistic, kind: Kind, series: Series, range: Range | undefined): number {
  const byMagnitude = range ? limitsMagnitude(range) : kind === 'current' || kind === 'torque';
  if (which === 'mean') return series.mean;
  if (which === 'minimum') return byMagnitude ? series.nearestZero : series.minimum;
  if (which === 'maximum') return byMagnitude ? series.farthestFromZero : series.maximum;
  if (!range || !isShare(range, kind)) return series.ripple;
  if (which === 'spread' && series.mean === 0) throw noPercentage('The mean of the values', kind);
  return (100 * series.ripple) / Math.abs(series.mean);
}

export const noPercentage = (ofWhat: string, kind: Kind): SpecError =>
  new SpecError(
    `${ofWhat} is ${formatAs(kind, 0)}, and a percentage of that is no limit. If 0 is right, give the limit as a quantity, like ${formatAs(kind, 5)}.`,
  );

export const isShare = ({ unit }: Pick<Range, 'unit'>, kind: Kind): boolean =>
  unit.kind === 'percentage' && kind !== 'percentage';

function statisticOf(
  name: string,
  which: Statistic,
  kind: Kind,
  collect: (source: ReadSource) => Promise<Series> | Series,
): Measurable {
  const isDifference = which === 'spread' || which === 'ripple';
  return {
    name,
    kind,
    isDifference,
    hasMean: isDifference,
    read: async (source, range) => takeStatistic(which, kind, await collect(source), range),
  };
}

function ofSignal(plan: Plan, measured: Signal): Measurable {
  plan.reads(measured);
  const { fromBench, read } = observeSignal(measured, plan.drive);
  return { ...measured, fromBench, read: (source, _, options) => read(source, options) };
}

export function overWindow(plan: Plan, which: Statistic, measured: Signal, forMs: number): Measurable {
  requireWindow(forMs);
  plan.reads(measured);
  const observable = observeSignal(measured, plan.drive);
  const { drive } = plan;
  const mustTurn = which === 'ripple' && isToldToTurn(plan.latestCommand(drive));
  const collect = async (connection: ReadSource): Promise<Series> => {
    const series = new Series();
    await sample({ clock: connection.session.clock, connection }, observable, forMs, (value, atMs) =>
      series.add(value, atMs),
    );
    // A motor that failed to start has no ripple.
    if (mustTurn && stoodStill(drive, measured, series)) series.add(Number.NaN, forMs);
    return series;
  };
  const name = which === 'ripple' ? `${measured.name} ripple` : `${which} ${measured.name}`;
  return { ...statisticOf(name, which, measured.kind, collect), fromBench: observable.fromBench, waitsMs: forMs };
}

function overSweep(plan: Plan, which: Statistic, measured: Signal): Measurable {
  const key = wantSignal(plan, measured);
  const collect = (source: ReadSource): Series =>
    sweepResult(source).points.reduce((samples, { readings, failure }) => {
      const reading = failure ?? readings.get(key);
      if (reading instanceof Error) throw reading;
      return samples.push(Number(reading));
    }, new Samples());
  const name = `${which}${which === 'spread' ? ' of the' : ''} ${measured.name} over the sweep`;
  return { ...statisticOf(name, which, measured.kind, collect), isStored: true };
}

function ofRecording(plan: Plan, which: Statistic, measured: Signal): Measurable {
  const recording = findRecording(plan, { signal: measured, how: `I start recording the ${measured.name}` });
  return {
    ...statisticOf(
      `${which} recorded ${measured.name}`,
      which,
      measured.kind,
      (source) => withSamples(source, recording).series,
    ),
    isStored: true,
  };
}

/** The latest value of that name, or a statistic of all. */
export function ofRemembered(plan: Plan, name: string, which?: Statistic): Measurable {
  const { kind, isDifference, count } = findRemembered(plan, name);
  if (!which)
    return {
      name: `"${name}"`,
      kind,
      isDifference,
      isStored: true,
      read: async (source) => recall(source, name).last?.value as number,
      errorBounds: (source) => recall(source, name).latestError,
    };
  const once = new SpecError(`"${name}" has been remembered only once, so it has no spread.`);
  if (which === 'spread' && count < 2) throw once;
  const collect = (source: ReadSource): Series => {
    if (which === 'spread' && recall(source, name).count < 2) throw once;
    return recall(source, name);
  };
  const statistic = statisticOf(`${which} of "${name}"`, which, kind, collect);
  const errorBounds: Measurable['errorBounds'] = (source, range) => {
    const { worstError, mean } = recall(source, name);
    if (!worstError || which !== 'spread') return worstError;
    const width = (worstError.below + worstError.above) * (range && isShare(range, kind) ? 100 / Math.abs(mean) : 1);
    return { ...worstError, below: width, above: width };
  };
  return { ...statistic, isDifference: isDifference || statistic.isDifference, isStored: true, errorBounds };
}

const metrics = [...responseMetrics, ...disturbanceMetrics];

/** `option` is what follows the name, such as ` to within 10 rpm`. */
function ofMetric(plan: Plan, name: string, option: string, signalName?: string): Measurable {
  const [, words, amount] = /^ (to within|to) (.*)/.exec(option) ?? [];
  const metric = metrics.find((one) => one.name === name && one.optionWords === words);
  if (!metric) throw new WrongValue(`"${name}${option}" is not a reading.`);
  return metric.planReading(plan, signalName === undefined ? undefined : signal.parse(signalName, plan), amount);
}

/** The same reading, taken from a drive that the scenario has named before. */
function ofDrive(plan: Plan, driveName: string, build: () => Measurable): Measurable {
  const current = plan.drive;
  const other = plan.findNamed(driveName);
  if (!plan.drives.has(other.name))
    throw new OutOfOrder(`The drive "${other.name}" is not in use. Say: Given the drive "${other.name}"`);
  plan.use(other);
  try {
    const measurable = build();
    const read: Measurable['read'] = ({ session }, ...rest) =>
      measurable.read(session.connections.get(other.name) as ReadSource, ...rest);
    return {
      ...measurable,
      name: `${measurable.name} of "${other.name}"`,
      read,
      ...(other.name !== current.name && !measurable.fromBench && { fromBench: true, otherDrives: [other.name] }),
    };
  } finally {
    plan.use(current);
  }
}

const slots = {
  SIGNAL: (): string => signal.pattern,
  TIME: (): string => time.pattern,
  NAME: (): string => quoted.pattern,
  LEVEL: (): string => alternatives(statistics.slice(0, 3)),
  ANY: (): string => alternatives(statistics.slice(0, 4)),
  METRIC: (): string => [...new Set(metrics.map(({ name }) => name))].join('|'),
  ' OPTION': (): string => `(?: to(?: within)? ${level.pattern})?`,
  FIGURE: (): string => frequencyMetricNames.join('|'),
};

interface Form {
  /** The words after "the", with the names of slots. */
  readonly words: string;
  /** Other sentences hold it to a range. */
  readonly hasCheck?: boolean;
  build(plan: Plan, ...texts: string[]): Measurable;
}

const which = (text: string): Statistic => text.toLowerCase() as Statistic;
const unquote = (text: string): string => text.slice(1, -1);

const forms: readonly Form[] = [
  { words: 'SIGNAL', hasCheck: true, build: (plan, name) => ofSignal(plan, signal.parse(name, plan)) },
  {
    words: 'LEVEL SIGNAL over TIME',
    hasCheck: true,
    build: (plan, statistic, name, window) =>
      overWindow(plan, which(statistic), signal.parse(name, plan), time.parse(window, plan)),
  },
  {
    words: 'SIGNAL ripple over TIME',
    hasCheck: true,
    build: (plan, name, window) => overWindow(plan, 'ripple', signal.parse(name, plan), time.parse(window, plan)),
  },
  {
    words: 'LEVEL recorded SIGNAL',
    hasCheck: true,
    build: (plan, statistic, name) => ofRecording(plan, which(statistic), signal.parse(name, plan)),
  },
  {
    words: 'parameter NAME',
    hasCheck: true,
    build(plan, text) {
      const { observable, kind, name } = observeParameter(plan, unquote(text));
      return { name: `parameter "${name}"`, kind, read: (source) => observable.read(source) };
    },
  },
  { words: 'METRIC OPTION', hasCheck: true, build: ofMetric },
  {
    words: 'METRIC of the SIGNAL OPTION',
    hasCheck: true,
    build: (plan, metric, name, option) => ofMetric(plan, metric, option, name),
  },
  {
    words: 'SIGNAL METRIC OPTION',
    hasCheck: true,
    build: (plan, name, metric, option) => ofMetric(plan, metric, option, name),
  },
  { words: 'FIGURE', hasCheck: true, build: ofFrequencyResponse },
  {
    words: 'phase current imbalance over TIME',
    hasCheck: true,
    build: (plan, window) => ofImbalance(plan, time.parse(window, plan)),
  },
  {
    words: 'SIGNAL of NAME',
    build: (plan, name, drive) => ofDrive(plan, unquote(drive), () => ofSignal(plan, signal.parse(name, plan))),
  },
  {
    words: 'LEVEL SIGNAL of NAME over TIME',
    build: (plan, statistic, name, drive, window) =>
      ofDrive(plan, unquote(drive), () =>
        overWindow(plan, which(statistic), signal.parse(name, plan), time.parse(window, plan)),
      ),
  },
  {
    words: 'LEVEL SIGNAL over the sweep',
    build: (plan, statistic, name) => overSweep(plan, which(statistic), signal.parse(name, plan)),
  },
  {
    words: 'spread of the SIGNAL over the sweep',
    build: (plan, name) => overSweep(plan, 'spread', signal.parse(name, plan)),
  },
  { words: 'ANY of NAME', build: (plan, statistic, name) => ofRemembered(plan, unquote(name), which(statistic)) },
];

function toPattern({ words }: Form, group: string): string {
  return words.replace(/ OPTION|[A-Z]+/g, (slot) => `(${group}${slots[slot as keyof typeof slots]()})`);
}

function readingParameter(
  name: string,
  about: string,
  offered: readonly Form[],
  prefilter?: RegExp,
): Parameter<Measurable> {
  const patterns = new Map<Form, RegExp>();
  let signalPattern = '';
  return {
    name,
    about,
    prefilter,
    get pattern() {
      return offered.map((form) => toPattern(form, '?:')).join('|');
    },
    parse(text, plan) {
      // A rig that is read later may bring more signals.
      if (signalPattern !== signal.pattern)
        for (const form of offered) patterns.set(form, new RegExp(`^${toPattern(form, '')}$`));
      signalPattern = signal.pattern;
      for (const [{ build }, pattern] of patterns) {
        const [found, ...texts] = pattern.exec(text) ?? [];
        if (found) return build(plan, ...texts);
      }
      throw new WrongValue(`"${text}" is not a reading.`);
    },
    waitsMs: ({ waitsMs = 0 }) => waitsMs,
  };
}

export const anyReading = readingParameter(
  'any reading',
  'A derived reading; or: speed, mean speed over 1 s, speed ripple over 1 s, maximum recorded speed, parameter "NAME"; or a metric such as rise time, dip of the speed, bandwidth',
  forms,
);

export const derivedReading = readingParameter(
  'derived reading',
  'For any signal: speed of "DRIVE", mean speed of "DRIVE" over 1 s, maximum speed over the sweep, spread of the speed over the sweep; or spread, mean, minimum or maximum of "NAME"',
  forms.filter(({ hasCheck }) => !hasCheck),
  /"|sweep/,
);

/** A difference of 2 K is one of 2 °C. */
export function planReadingCheck(measurable: Measurable, allowed: Range): Check<number> {
  const { name, kind, isDifference, hasMean, isStored, fromBench = isStored, otherDrives, waitsMs } = measurable;
  if (!(hasMean && isShare(allowed, kind))) requireRangeKind(kind, allowed);
  const range = isDifference ? { ...allowed, unit: { ...allowed.unit, offset: 0 } } : allowed;
  const read: Observable['read'] = async (source, options) => {
    const value = await measurable.read(source, range, options);
    const error = measurable.errorBounds?.(source, range);
    if (error) requireCertain(name, range, extremes(value, error), error);
    return value;
  };
  return {
    ...rangeCheck(name, { subject: `the ${name}`, fromBench, otherDrives, waitsMs, read }, range),
    isContinuous: true,
  };
}
