import type { History, TestSummary } from '../query/history';
import type { Check } from '../storage/row';
import { type Capability, computeCapability } from './capability';
import { layoutKey, type Slot, slotsByLayout, speedAfterStop } from './check-slots';

/** One measurement of one variant under one set of limits, over many units. */
export interface Characteristic extends Omit<Check, 'coded' | 'timing'>, Capability {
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

interface SampleGroup {
  /** The check as each layout has it. */
  readonly checks: Check[];
  readonly variant: string;
  readonly occurrence: number;
  readonly from: string;
  readonly limitsVary: boolean;
  to: string;
  invalid: number;
  readonly values: number[];
}

// Beyond this, limits follow the unit (a target counted from where it stood), and are not a table's revisions.
const maxLimitSets = 20;
/** A band around zero that is no wider than this asks for a shaft at rest, and is no bound on a running motor. */
const maxStandstillRpm = 200;

const isStandstill = ({ name, unit, low, high = Infinity }: Check): boolean =>
  name === speedAfterStop || (name === 'speed' && unit === 'rpm' && low === -high && high <= maxStandstillRpm);

/** Values that say nothing of the process, since the check itself chose them or the shaft was at rest. */
const withoutIndex: readonly (readonly [applies: (check: Check) => boolean, note: string])[] = [
  [isStandstill, 'standstill check'],
  [({ timing }) => timing === 'within', 'first reading in range'],
];

function summarize({ checks, limitsVary, ...rest }: SampleGroup): Characteristic {
  const { coded, timing, ...check } = checks.find(({ name }) => name === speedAfterStop) ?? (checks[0] as Check);
  const { scenario, name, unit } = check;
  const identity: Omit<Check, 'coded' | 'timing'> = limitsVary ? { scenario, name, unit } : check;
  const noIndex = limitsVary ? 'limits vary by unit' : withoutIndex.find(([applies]) => checks.some(applies))?.[1];
  return { ...identity, ...rest, ...computeCapability(rest.values, identity, noIndex) };
}

/** Slots count the speed after a stop among the speeds. Rows are numbered by the name that they show. */
function renumber(row: Characteristic, _: number, rows: readonly Characteristic[]): Characteristic {
  const earlier = rows.filter(
    ({ variant, scenario, name, occurrence }) =>
      variant === row.variant && scenario === row.scenario && name === row.name && occurrence < row.occurrence,
  );
  return { ...row, occurrence: new Set(earlier.map(({ occurrence }) => occurrence)).size + 1 };
}

/** In the order of the plan, variant by variant. States, such as a status code, are left out. */
export function computeCharacteristics(tests: readonly TestSummary[], layouts: History['layouts']): Characteristic[] {
  const slots = slotsByLayout(tests, layouts);
  const limitSets = new Map<string, Set<string>>();
  for (const { subject, limits } of [...slots.values()].flat()) {
    limitSets.set(subject, (limitSets.get(subject) ?? new Set<string>()).add(limits));
  }
  const groups = new Map([...limitSets.keys()].map((subject) => [subject, new Map<string, SampleGroup>()]));
  const groupFor = ({ check, occurrence, subject, limits }: Slot, { variant, startedAt }: TestSummary): SampleGroup => {
    const limitsVary = (limitSets.get(subject)?.size ?? 0) > maxLimitSets;
    const key = limitsVary ? '' : limits;
    const fresh = { checks: [], variant, occurrence, limitsVary, from: startedAt, to: '', invalid: 0, values: [] };
    const group: SampleGroup = groups.get(subject)?.get(key) ?? fresh;
    groups.get(subject)?.set(key, group);
    group.checks.push(check);
    return group;
  };
  const byLayout = new Map<string, SampleGroup[]>();
  for (const test of tests) {
    const key = layoutKey(test);
    const targets = byLayout.get(key) ?? (slots.get(key) ?? []).map((slot) => groupFor(slot, test));
    byLayout.set(key, targets);
    targets.forEach((group, position) => {
      const value = test.readings?.[position];
      if (typeof value === 'number') group.values.push(value);
      else group.invalid++;
      group.to = test.startedAt;
    });
  }
  return [...groups.values()]
    .flatMap((byLimits) => [...byLimits.values()])
    .filter(({ checks }) => !checks.some(({ coded }) => coded))
    .map(summarize)
    .map(renumber)
    .sort((a, b) => Number(a.variant > b.variant) - Number(a.variant < b.variant));
}
