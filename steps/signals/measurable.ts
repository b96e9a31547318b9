import { DriveFailure, RigError, SpecError } from '../../core/base/errors';
import { type Estimate, isCertain } from '../../core/measure/metrics/estimate';
import type { Range } from '../../core/measure/range';
import type { Kind } from '../../core/measure/unit';
import type { ReadSource } from '../../core/rig/session/connection';
import type { ReadOptions } from '../../core/rig/session/drive-reader';
import type { Observable } from '../../support/checks/observable';
import type { ErrorBounds } from '../../support/checks/remembered';

/** A value that can be remembered and compared. */
export interface Measurable extends Pick<Observable, 'fromBench' | 'otherDrives' | 'waitsMs'> {
  /** As its measurement is called. */
  readonly name: string;
  readonly kind: Kind;
  /** It is the distance between two values. */
  readonly isDifference?: boolean;
  /** The mean of those values is known, so a range may also limit it in percent of that. */
  readonly hasMean?: boolean;
  /** It is taken from earlier steps, so it cannot change. */
  readonly isStored?: boolean;
  /** `range` is what it will be held to, if anything. */
  read(source: ReadSource, range?: Range, options?: ReadOptions): Promise<number>;
  /** Those of what `read` gives, if its samples left it uncertain. */
  errorBounds?(source: ReadSource, range?: Range): ErrorBounds | undefined;
}

/** Throws if the estimate has no value. `subject` is what it was taken from. */
export function requireValue(name: string, subject: string, { value, missing, tooShort }: Estimate): number {
  if (!missing) return value;
  if (tooShort) throw new SpecError(`The time is too short to measure the ${name}: ${missing}. Record for longer.`);
  throw new DriveFailure(`The ${subject} gave no ${name}: ${missing}.`);
}

/** A figure that is calculated from what an earlier step has recorded. */
export function ofEstimate(
  name: string,
  kind: Kind,
  subject: string,
  estimate: (source: ReadSource) => Estimate,
): Measurable {
  return {
    name,
    kind,
    isStored: true,
    read: async (source) => requireValue(name, subject, estimate(source)),
    errorBounds(source) {
      const { value, uncertainty } = estimate(source);
      if (!uncertainty) return undefined;
      return { below: value - uncertainty.min, above: uncertainty.max - value, reason: uncertainty.reason };
    },
  };
}

/** It stands for a bound that is not known, so that differences and ratios stay numbers. */
const unboundedError = 1e12;

/** The least and the greatest that the true value can be. */
export const extremes = (value: number, { below = 0, above = 0 }: Partial<ErrorBounds> = {}): number[] => [
  value - Math.min(below, unboundedError),
  value + Math.min(above, unboundedError),
];

/** Throws unless all that lies between the possible values gets the same verdict. */
export function requireCertain(name: string, range: Range, possible: readonly number[], { reason }: ErrorBounds): void {
  const numbers = possible.filter((value) => !Number.isNaN(value));
  const uncertainty = { min: Math.min(...numbers), max: Math.max(...numbers), reason };
  if (!isCertain({ value: Number.NaN, uncertainty }, range))
    throw new RigError(`Cannot tell whether the ${name} is ${range.text}: ${reason}.`);
}
