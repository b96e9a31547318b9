import type { UnitRecord } from '../../record';

type Attempt = Pick<UnitRecord, 'serial' | 'attempt' | 'station' | 'startedAt'>;

/**
 * Moves each of a unit's tests that seems to start before its previous attempt up to that one's start. A server does not
 * know which file counted an attempt: the previous one is the same station's if it has one, and else the earliest.
 */
function correctedStarts<Test extends Attempt>(tests: readonly Test[]): Map<Test, string> {
  const starts = new Map<Test, string>();
  const startTime = (test: Test): string => starts.get(test) ?? test.startedAt;
  let previous: Test[] = [];
  let current: Test[] = [];
  for (const test of tests.toSorted((a, b) => a.attempt - b.attempt)) {
    if (test.attempt !== current[0]?.attempt) [previous, current] = [current, []];
    const own = previous.filter(({ station }) => station === test.station);
    const [before = ''] = (own.length > 0 ? own : previous).map(startTime).sort();
    if (before > test.startedAt) starts.set(test, before);
    current.push(test);
  }
  return starts;
}

/** Oldest first, but never before the same unit's previous attempt: a clock may be set back. Ties keep their order. */
export function inAttemptOrder<Test extends Attempt>(tests: readonly Test[]): Test[] {
  const retested = new Map<string, Test[]>();
  for (const { serial, attempt } of tests) if (attempt > 1) retested.set(serial, []);
  for (const test of tests) retested.get(test.serial)?.push(test);
  const starts = new Map([...retested.values()].flatMap((unitTests) => [...correctedStarts(unitTests)]));
  const startTime = (test: Test): string => starts.get(test) ?? test.startedAt;
  return tests.toSorted((a, b) =>
    startTime(a) === startTime(b) ? a.attempt - b.attempt : startTime(a) < startTime(b) ? -1 : 1,
  );
}
