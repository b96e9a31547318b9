import type { History, TestSummary } from '../query/history';
import type { Check } from '../storage/row';

/** The measurement of `the motor stops within`. Older records have it as "speed". */
export const speedAfterStop = 'speed after the stop';

/** A stored check, with what matches it to the same check in other tests. */
export interface Slot {
  readonly check: Check;
  /** From 1, among the scenario's checks of this name when the whole plan runs. */
  readonly occurrence: number;
  /** The same for the same measurement under any limits. */
  readonly subject: string;
  readonly limits: string;
}

export const layoutKey = ({ layout, variant }: TestSummary): string => layout + variant;

/**
 * A failure cuts a scenario short, and a check `throughout` is stored when it fails, or else last. So a position says
 * little in a test that failed. There, a check takes the occurrence that its name and limits have in a complete test,
 * which `known` holds.
 */
function assignSlots(
  checks: readonly Check[],
  { variant, verdict }: TestSummary,
  known: Map<string, number[]>,
): Slot[] {
  const counts = new Map<string, number>();
  const slots: Slot[] = [];
  const counted = checks.map((check, position) => {
    const name = JSON.stringify([variant, check.scenario, check.name === speedAfterStop ? 'speed' : check.name]);
    const limits = [check.low, check.high, check.exclusive].join();
    const occurrence = (counts.get(name) ?? 0) + 1;
    counts.set(name, occurrence);
    return { check, position, name, limits, occurrence };
  });
  const groups = new Map<string, typeof counted>();
  for (const one of counted) {
    const key = `${one.name} ${one.check.unit} ${one.limits}`;
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  for (const [key, group] of groups) {
    const own = group.map(({ occurrence }) => occurrence);
    if (own.length > (known.get(key)?.length ?? 0)) known.set(key, own);
    const places = verdict === 'pass' ? own : (known.get(key) ?? own);
    group.forEach(({ check, position, name, limits }, index) => {
      const occurrence = places.at(check.timing === 'throughout' ? index - group.length : index) as number;
      slots[position] = { check, occurrence, subject: `${name} ${occurrence} ${check.unit}`, limits };
    });
  }
  return slots;
}

/** The slots of each layout that the tests use, by `layoutKey`. The most complete layouts come first. */
export function slotsByLayout(tests: readonly TestSummary[], layouts: History['layouts']): Map<string, Slot[]> {
  const examples = new Map<string, TestSummary>();
  for (const test of tests) {
    const key = layoutKey(test);
    if (examples.get(key)?.verdict !== 'pass') examples.set(key, test);
  }
  const checksIn = ({ layout }: TestSummary): readonly Check[] => layouts.get(layout) ?? [];
  const completeness = (test: TestSummary): number =>
    test.verdict === 'pass' ? Number.MAX_VALUE : checksIn(test).length;
  const known = new Map<string, number[]>();
  return new Map(
    [...examples]
      .sort(([, a], [, b]) => completeness(b) - completeness(a))
      .map(([key, test]) => [key, assignSlots(checksIn(test), test, known)]),
  );
}
