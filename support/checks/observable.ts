import { createRange, describeRange, describeValue, type Range } from '../../core/measure/range';
import type { Signal } from '../../core/measure/signal';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { ReadSource } from '../../core/rig/session/connection';
import type { ReadOptions } from '../../core/rig/session/drive-reader';

/** Whatever can be read from a drive or its instruments: a signal, a state, a flag, a register. */
export interface Observable<Value = number> {
  /** For messages: `the speed`, `register STATUS`. */
  readonly subject: string;
  /** Set if it is a signal, whose checks over time are charted. */
  readonly signal?: Signal;
  /** It needs nothing of the scenario's present drive. */
  readonly fromBench?: boolean;
  /** The names of the other drives that it reads. */
  readonly otherDrives?: readonly string[];
  /** How long one reading takes, if it is a statistic over a time. */
  readonly waitsMs?: number;
  /** A fresh reading. Throws if there is none. */
  read(source: ReadSource, options?: ReadOptions): Promise<Value>;
}

/** What is required of an observable. The grammar decides when it has to hold. */
export interface Check<Value = unknown> extends Observable<Value> {
  /** The name of its measurement. */
  readonly name: string;
  readonly range: Range;
  /** As in "Expected `the speed to be below 5 rpm`". */
  readonly expected: string;
  /** After `within` it has to go on holding until the time is up, since "no fault within 1 s" may also mean that none comes. */
  readonly holdsToEnd?: boolean;
  /** Like a signal, it may pass through a range on its way to somewhere else. */
  readonly isContinuous?: boolean;
  /** What is held to the range, in the base unit. */
  toNumber(value: Value): number;
  /** As in "but `measured 9 rpm`". */
  describe(value: Value): string;
}

export function observeSignal(signal: Signal, { instrumentSignals }: DriveConfig): Observable {
  return {
    subject: `the ${signal.name}`,
    signal,
    fromBench: instrumentSignals.has(signal.name),
    read: (source, options) => source.read(signal.name, options),
  };
}

/** A number has to be in a range. */
export function rangeCheck(name: string, observable: Observable, range: Range): Check<number> {
  return {
    ...observable,
    name,
    range,
    expected: `${observable.subject} to be ${describeRange(range)}`,
    toNumber: (value) => value,
    describe: (value) => `measured ${describeValue(value, range)}`,
  };
}

/** `wanted` has to be among the names that the drive reports, such as its faults or its one mode. */
export function nameCheck(
  name: string,
  expected: string,
  wanted: string,
  observable: Observable<readonly string[]>,
  none = 'none',
): Check<readonly string[]> {
  return conditionCheck({
    ...observable,
    name,
    expected,
    holds: (names) => names.includes(wanted),
    describe: (names) => `the drive reports ${names.join(', ') || none}`,
  });
}

/** The range of a measurement that is yes (1) or no (0). */
export const isYes: Range = { ...createRange('number', 1, 1), valueLabel: (value) => (value ? 'yes' : 'no') };

/** Something has to be true of a state or a set of flags. Its measurement is yes or no. */
export function conditionCheck<Value>({
  holds,
  ...check
}: Omit<Check<Value>, 'range' | 'toNumber'> & { holds(value: Value): boolean }): Check<Value> {
  return { ...check, range: isYes, toNumber: (value) => Number(holds(value)) };
}
