import type { Clock } from '../../base/clock';
import type { FailureOptions } from '../../base/errors';
import {
  fromRaw,
  type PointCondition,
  type Profile,
  type ProfilePoint,
  type RawValue,
  toRaw,
} from '../../files/profiles/profile';
import { formatAs, formatQuantity } from '../../measure/quantity';
import { NoReading } from '../../measure/reading';

/** Reads and writes points. All the rest is the engine's. */
export interface Bus {
  /** An overload is infinite, and "no value" is NaN. */
  read(points: readonly ProfilePoint[]): Promise<RawValue[]>;
  write(point: ProfilePoint, value: RawValue): Promise<void>;
  /** The error for something that the device has done. `what` follows its name. */
  error(what: string, options?: FailureOptions): Error;
}

const pollMs = 50;
const awaitMs = 5000;
/** An output's relay may take this long to show its new state. */
const readBackMs = 200;
const defaultTolerance = { absolute: 0.0101, share: 0.001 };

function show(point: ProfilePoint, raw: RawValue): string {
  const label = point.labels.get(String(raw));
  return label ?? (typeof raw === 'string' ? raw : formatQuantity({ value: raw * point.scale, unit: point.unit }));
}

/** Whether a point that reads `found` has been set to `wanted`. */
export function isSetTo({ tolerance, scale }: ProfilePoint, found: RawValue, wanted: RawValue): boolean {
  if (typeof found === 'string' || typeof wanted === 'string') return found === wanted;
  const allowed = tolerance ?? Math.max(defaultTolerance.absolute, Math.abs(wanted * scale) * defaultTolerance.share);
  return Math.abs((found - wanted) * scale) <= allowed;
}

type Readings = ReadonlyMap<ProfilePoint, RawValue>;

const listPoints = (conditions: Profile['state']): ProfilePoint[] =>
  [...conditions.values()].flat().map(({ point }) => point);

const holds = (condition: PointCondition, readings: Readings): boolean =>
  condition.every(({ point, values, negated }) => values.includes(readings.get(point) as RawValue) !== negated);

const listHolding = (conditions: Profile['state'], readings: Readings): string[] =>
  [...conditions].flatMap(([name, condition]) => (holds(condition, readings) ? name : []));

/** A device as its profile describes it: signals, states, faults and commands, on any bus. */
export class ProfileEngine {
  constructor(
    readonly profile: Profile,
    private readonly bus: Bus,
    private readonly clock: Clock,
  ) {}

  /** In the base unit. */
  async read(point: ProfilePoint): Promise<number> {
    return this.toNumber(point, await this.readRaw([point]));
  }

  /** The same, with the faults. Those that are in the same reply take no further query. */
  async readWithFaults(point: ProfilePoint): Promise<{ readonly value: number; readonly faults: string[] }> {
    const readings = await this.readRaw([point, ...listPoints(this.profile.faults)]);
    return { value: this.toNumber(point, readings), faults: this.listFaults(readings) };
  }

  /** Sets a point, and reads it back if it can be read. */
  async write(point: ProfilePoint, value: RawValue): Promise<void> {
    await this.bus.write(point, value);
    if (!point.read) return;
    let found: RawValue = Number.NaN;
    const isSet = async (): Promise<boolean> => {
      found = (await this.readRaw([point])).get(point) as RawValue;
      return isSetTo(point, found, value);
    };
    if (await this.poll(readBackMs, isSet)) return;
    throw this.bus.error(
      `did not take ${show(point, value)} for its ${point.name}, which reads ${show(point, found)}.`,
    );
  }

  /** `argument` is in the base unit. */
  async command(name: string, argument = Number.NaN): Promise<void> {
    for (const action of this.profile.commands.get(name) ?? []) {
      if ('waitMs' in action) await this.clock.sleep(action.waitMs);
      else if ('set' in action)
        await this.write(action.set.point, action.set.value ?? toRaw(action.set.point, argument));
      else if (
        !(await this.poll(awaitMs, async () =>
          holds(action.await, await this.readRaw(action.await.map(({ point }) => point))),
        ))
      ) {
        const names = action.await.map(({ point }) => point.name).join(' and ');
        throw this.bus.error(
          `did not finish "${name}": its ${names} did not change within ${formatAs('time', awaitMs)}.`,
        );
      }
    }
  }

  /** The first row that fits. */
  async state(): Promise<string> {
    const { state } = this.profile;
    const [name] = listHolding(state, await this.readRaw(listPoints(state)));
    if (name !== undefined) return name;
    throw this.bus.error(`is in none of the states that its profile has: ${[...state.keys()].join(', ')}.`);
  }

  async faults(): Promise<string[]> {
    return this.listFaults(await this.readRaw(listPoints(this.profile.faults)));
  }

  /** `other` counts only if no further row does. */
  private listFaults(readings: Readings): string[] {
    const names = listHolding(this.profile.faults, readings);
    return names.length > 1 ? names.filter((name) => name !== 'other') : names;
  }

  private toNumber(point: ProfilePoint, readings: Readings): number {
    const raw = readings.get(point);
    if (typeof raw === 'number') return fromRaw(point, raw);
    throw this.bus.error(`gives "${raw}" for its ${point.name}, which is not a number.`);
  }

  /** One reading of each point. */
  private async readRaw(wanted: readonly ProfilePoint[]): Promise<Readings> {
    const points = [...new Set(wanted)];
    const values = points.length > 0 ? await this.bus.read(points) : [];
    const index = values.findIndex((value) => typeof value === 'number' && !Number.isFinite(value));
    if (index < 0) return new Map(points.map((point, at) => [point, values[at] as RawValue]));
    const reason = Number.isNaN(values[index]) ? 'not available' : 'overloaded';
    const what = `has no reading of its ${points[index]?.name}: it is ${reason}.`;
    throw this.bus.error(what, { cause: new NoReading(reason, what) });
  }

  private async poll(forMs: number, isDone: () => Promise<boolean>): Promise<boolean> {
    for (const endMs = this.clock.now() + forMs; !(await isDone()); await this.clock.sleep(pollMs))
      if (this.clock.now() >= endMs) return false;
    return true;
  }
}
