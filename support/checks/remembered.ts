import { OutOfOrder, SpecError, WrongValue } from '../../core/base/errors';
import { nearest } from '../../core/base/nearest';
import { formatAs } from '../../core/measure/quantity';
import { Series } from '../../core/measure/series';
import type { Kind } from '../../core/measure/unit';
import type { ReadSource } from '../../core/rig/session/connection';
import type { Plan } from '../scenario/plan';
import type { Scenario } from '../scenario/scenario';

/** Values that do not belong to a time, so that each counts the same in their mean. */
export class Samples extends Series {
  private sum = 0;

  constructor() {
    super(4);
  }

  push(value: number): this {
    this.sum += value;
    this.add(value, this.count);
    return this;
  }

  override get mean(): number {
    return this.sum / this.count;
  }
}

/** How far below and above a value the true one may be. */
export interface ErrorBounds {
  readonly below: number;
  readonly above: number;
  readonly reason: string;
}

/** The values of one name. */
export class RememberedValues extends Samples {
  latestError: ErrorBounds | undefined;
  /** They hold for each of the values. */
  worstError: ErrorBounds | undefined;

  pushUncertain(value: number, error: ErrorBounds | undefined): this {
    const { below = 0, above = 0 } = this.worstError ?? {};
    this.latestError = error;
    if (error && (error.below > below || error.above > above))
      this.worstError = { ...error, below: Math.max(below, error.below), above: Math.max(above, error.above) };
    return this.push(value);
  }
}

/** What a name stands for, as far as the text shows. */
export interface RememberedName {
  readonly kind: Kind;
  readonly isDifference: boolean;
  /** Up to the second pass of a block. */
  count: number;
  /** The latest step that gave it a value. */
  step: number;
}

const plannedNames = (): Map<string, RememberedName> => new Map();
const rememberedValues = (): Map<string, RememberedValues> => new Map();

export function planRemembering(
  plan: Plan,
  name: string,
  { kind, isDifference = false }: { kind: Kind; isDifference?: boolean },
): void {
  if (!name.trim()) throw new WrongValue('There is nothing between the quotes. Give the value a name.');
  const names = plan.state(plannedNames);
  const known = names.get(name) ?? { kind, isDifference, count: 0, step: 0 };
  if (known.kind !== kind)
    throw new SpecError(
      `"${name}" has been remembered as a ${known.kind}, and this is a ${kind}. Give it another name.`,
    );
  known.count++;
  known.step = plan.stepCount;
  names.set(name, known);
}

export function findRemembered(plan: Plan, name: string): RememberedName {
  const names = plan.state(plannedNames);
  const known = names.get(name);
  if (known && known.step > plan.stepCount)
    throw new SpecError(
      `"${name}" is needed during the sweep, and is remembered after it. Remember it before, and use another name after.`,
    );
  if (known) return known;
  const guess = nearest(name, [...names.keys()]);
  throw new OutOfOrder(
    `Nothing has been remembered as "${name}". ${guess ? `Did you mean "${guess}"?` : `Say "I remember the … as "${name}"" first.`}`,
  );
}

/** The report lists what has been remembered. */
export function remember(scenario: Scenario, name: string, value: number, error?: ErrorBounds): void {
  const all = scenario.session.state(rememberedValues);
  const describe = ([key, samples]: [string, Samples]): string => {
    const show = (one: number): string => formatAs(findRemembered(scenario.plan, key).kind, one);
    const { count, mean, minimum, maximum } = samples;
    return `${key}: ${count > 1 ? `${count} values from ${show(minimum)} to ${show(maximum)}, mean ` : ''}${show(mean)}`;
  };
  if (all.size === 0)
    scenario.afterEnd(() =>
      scenario.attach({ name: 'Remembered', mediaType: 'text/plain', body: [...all].map(describe).join('\n') }),
    );
  all.set(name, (all.get(name) ?? new RememberedValues()).pushUncertain(value, error));
}

export const recall = ({ session }: ReadSource, name: string): RememberedValues =>
  session.state(rememberedValues).get(name) as RememberedValues;
