import { Skip, SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { unwrapUserDriver } from '../../core/devices/drives/user/user-driver';
import type { Driver, DriveWorld as PublicWorld } from '../../core/devices/drives/user/user-driver-types';
import { readRange } from '../../core/measure/limits/limits';
import { parseAs } from '../../core/measure/quantity';
import { requireRangeKind } from '../../core/measure/range';
import { benchSignals, signals } from '../../core/measure/signal';
import { baseUnit, fromBase, parseUnit, requireKind, toBase } from '../../core/measure/unit';
import { listOwnSignals } from '../../core/rig/config/instruments';
import type { Scenario } from '../scenario/scenario';
import { type IWorldOptions, World } from './cucumber-adapter';

/** Kept beside the World rather than on it, so that the sentences still work where a user sets a World of their own. */
export const scenarios = new WeakMap<object, Scenario>();

export function getScenario(world: object): Scenario {
  const scenario = scenarios.get(world);
  if (!scenario) throw new SpecError('No scenario is running.');
  return scenario;
}

/** The timeout of a user's step that is running, and how many of its waits are under way. */
interface StepTimeout {
  timeout?: NodeJS.Timeout;
  waits: number;
}

const stepTimeouts = new WeakMap<object, StepTimeout>();

export function stepTimeoutFor(world: object): StepTimeout {
  const stepTimeout = stepTimeouts.get(world) ?? { waits: 0 };
  stepTimeouts.set(world, stepTimeout);
  return stepTimeout;
}

/** The `this` of a user's own steps. */
export class DriveWorld extends World implements Omit<PublicWorld, 'attach'> {
  constructor(options: IWorldOptions) {
    const attach = options.attach as (data: unknown, ...rest: unknown[]) => unknown;
    // Cucumber takes bytes only as a Buffer, and wants a media type whenever there are options.
    const lenient = (data: unknown, how?: unknown, ...rest: unknown[]): unknown => {
      const bytes = data instanceof Uint8Array;
      const mediaType = bytes ? 'application/octet-stream' : 'text/plain';
      const told = typeof how === 'string' ? how : { mediaType, ...(how as object) };
      return attach(bytes ? Buffer.from(data) : data, told, ...rest);
    };
    super({ ...options, attach: lenient as IWorldOptions['attach'] });
  }

  get drive(): Driver {
    return unwrapUserDriver(getScenario(this).drive);
  }

  async read(name: string, symbol?: string): Promise<number> {
    const { plan, connection } = getScenario(this);
    const signal = findByName('signal', name, [
      ...listOwnSignals(plan.drive),
      ...Object.values({ ...signals, ...benchSignals }),
    ]);
    const unit = symbol === undefined ? undefined : parseUnit(symbol);
    if (unit) requireKind(unit, signal.kind, unit.symbol);
    plan.reads(signal);
    const value = await connection.read(signal.name);
    return unit ? fromBase(value, unit) : value;
  }

  check(name: string, value: number, written: string, symbol?: string): void {
    const scenario = getScenario(this);
    const range = readRange(written, scenario.plan.options.limits);
    const unit = symbol === undefined ? baseUnit(range.unit.kind) : parseUnit(symbol);
    requireRangeKind(unit.kind, range);
    if (typeof value !== 'number')
      throw new SpecError(`The value of "${name}" is not a number but of type ${typeof value}. Is an await missing?`);
    if (symbol === undefined && unit.symbol !== range.unit.symbol) {
      throw new SpecError(
        `The value of "${name}" could be in ${unit.symbol} or in ${range.unit.symbol}. Give its unit as the fourth argument of check.`,
      );
    }
    try {
      scenario.check(name, toBase(value, unit), range);
    } catch (failure) {
      // A failed measurement is on record, so the scenario fails even if the step catches this.
      scenario.end(failure);
      throw failure;
    }
  }

  async wait(time: string): Promise<void> {
    const delayMs = parseAs('time', String(time));
    const stepTimeout = stepTimeoutFor(this);
    stepTimeout.waits++;
    try {
      await getScenario(this).clock.sleep(delayMs);
    } finally {
      stepTimeout.waits--;
      stepTimeout.timeout?.refresh();
    }
  }

  skip(reason: string): never {
    throw new Skip(reason);
  }
}

/** A World for code that is not one of Cucumber's steps. */
export function createWorld(scenario: Scenario): DriveWorld {
  const attach = (data: string | Buffer, how: string | { mediaType: string; fileName?: string }): void => {
    const { mediaType, fileName: name = 'attachment' } = typeof how === 'string' ? { mediaType: how } : how;
    const encoding = typeof data === 'string' ? undefined : 'base64';
    scenario.attach({ name, mediaType, body: data.toString(encoding), encoding });
  };
  const world = new DriveWorld({ attach } as IWorldOptions);
  scenarios.set(world, scenario);
  return world;
}
