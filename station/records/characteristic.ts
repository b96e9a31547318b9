import { type Capability, capabilityOf } from './capability';
import type { History, Test } from './history';
import type { Check } from './row';

/** One measurement of one variant under one set of limits, over many units. */
export interface Characteristic extends Omit<Check, 'coded'>, Capability {
  readonly variant: string;
  /** From 1, for a scenario that measures the same thing several times. */
  readonly occurrence: number;
  /** When the first and the last unit were tested. */
  readonly from: string;
  readonly to: string;
  /** Readings that were not a number. They are in no other figure. */
  readonly invalid: number;
  readonly values: readonly number[];
}

interface Gathering {
  readonly check: Check;
  readonly variant: string;
  readonly occurrence: number;
  readonly from: string;
  readonly limitsVary: boolean;
  to: string;
  invalid: number;
  readonly values: number[];
}

// Beyond this, limits follow the unit (a target counted from where it stood), and are not a table's revisions.
const mostLimitSets = 20;

interface Slot {
  readonly check: Check;
  readonly occurrence: number;
  /** The same for the same measurement under any limits. */
  readonly subject: string;
  readonly limits: string;
  gathering?: Gathering;
}

function slotsOf(checks: readonly Check[], variant: string): Slot[] {
  const seen = new Map<string, number>();
  return checks.map((check) => {
    const name = JSON.stringify([variant, check.scenario, check.name]);
    const occurrence = (seen.get(name) ?? 0) + 1;
    seen.set(name, occurrence);
    const limits = [check.low, check.high, check.exclusive].join();
    return { check, occurrence, subject: `${name} ${occurrence} ${check.unit}`, limits };
  });
}

function summed({ check: { coded, ...check }, limitsVary, ...rest }: Gathering): Characteristic {
  const { scenario, name, unit } = check;
  const held: Omit<Check, 'coded'> = limitsVary ? { scenario, name, unit } : check;
  return { ...held, ...rest, ...capabilityOf(rest.values, held), ...(limitsVary && { note: 'limits vary by unit' }) };
}

/** In the order of the plan, variant by variant. States, such as a status code, are left out. */
export function characteristicsOf(tests: readonly Test[], layouts: History['layouts']): Characteristic[] {
  const slotsByLayout = new Map<string, Slot[]>();
  const slotted = tests.map(({ layout, variant }) => {
    const slots = slotsByLayout.get(layout + variant) ?? slotsOf(layouts.get(layout) ?? [], variant);
    slotsByLayout.set(layout + variant, slots);
    return slots;
  });
  const limitSets = new Map<string, Set<string>>();
  for (const { subject, limits } of [...slotsByLayout.values()].flat()) {
    limitSets.set(subject, (limitSets.get(subject) ?? new Set<string>()).add(limits));
  }
  const gatherings = new Map([...limitSets.keys()].map((subject) => [subject, new Map<string, Gathering>()]));
  const gatheringFor = ({ check, occurrence, subject, limits }: Slot, { variant, startedAt }: Test): Gathering => {
    const limitsVary = (limitSets.get(subject)?.size ?? 0) > mostLimitSets;
    const key = limitsVary ? '' : limits;
    const fresh = { check, variant, occurrence, limitsVary, from: startedAt, to: startedAt, invalid: 0, values: [] };
    const gathering = gatherings.get(subject)?.get(key) ?? fresh;
    gatherings.get(subject)?.set(key, gathering);
    return gathering;
  };
  tests.forEach((test, index) => {
    slotted[index]?.forEach((slot, position) => {
      if (slot.check.coded) return;
      slot.gathering ??= gatheringFor(slot, test);
      const value = test.readings?.[position];
      if (typeof value === 'number') slot.gathering.values.push(value);
      else slot.gathering.invalid++;
      slot.gathering.to = test.startedAt;
    });
  });
  return [...gatherings.values()]
    .flatMap((byLimits) => [...byLimits.values()].map(summed))
    .sort((a, b) => Number(a.variant > b.variant) - Number(a.variant < b.variant));
}
