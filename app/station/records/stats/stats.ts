import type { Verdict } from '../../../../core/results/model';
import type { Filter } from '../query/filter';
import { readHistory, type TestSummary } from '../query/history';
import type { RecordSource } from '../storage/source';
import { type Characteristic, computeCharacteristics } from './characteristic';

export interface ParetoEntry {
  readonly failure: string;
  /** Units that failed for it, however often each did. */
  readonly count: number;
  readonly share: number;
  readonly cumulative: number;
}

/** Yields and shares are fractions of 1. */
export interface Stats {
  readonly simulated: boolean;
  /** Simulated tests that match the filter and are in none of these figures. */
  readonly simulatedLeftOut: number;
  readonly from: string | null;
  readonly to: string | null;
  readonly tests: Record<Verdict | 'total', number>;
  /** Serial numbers whose first pass or fail, on any station, matches the filter. */
  readonly units: number;
  readonly passedFirst: number;
  readonly passedFinally: number;
  readonly firstPassYield: number | null;
  readonly finalYield: number | null;
  readonly pareto: readonly ParetoEntry[];
  readonly measurements: readonly Characteristic[];
}

interface Unit {
  readonly first: TestSummary;
  last: TestSummary;
  sampled: boolean;
}

const matches = ({ readings }: TestSummary): boolean => readings !== null;

function computePareto(tests: readonly TestSummary[]): ParetoEntry[] {
  const serials = new Map<string, Set<string>>();
  for (const { verdict, failure, serial } of tests) {
    if (verdict === 'fail') serials.set(failure, (serials.get(failure) ?? new Set<string>()).add(serial));
  }
  const total = [...serials.values()].reduce((sum, { size }) => sum + size, 0);
  let runningTotal = 0;
  return [...serials]
    .sort(([a, serialsA], [b, serialsB]) => serialsB.size - serialsA.size || (a < b ? -1 : 1))
    .map(([failure, { size: count }]) => {
      runningTotal += count;
      return { failure, count, share: count / total, cumulative: runningTotal / total };
    });
}

/** Of real units, unless the filter asks for simulated ones or finds no others. */
export async function computeStats(source: RecordSource, filter: Filter): Promise<Stats> {
  const history = await readHistory(source, filter);
  const matching = history.tests.filter(matches);
  const simulated = filter.simulated ?? (matching.length > 0 && matching.every((test) => test.simulated));
  const chosen = matching.filter((test) => test.simulated === simulated);
  const tests = { total: chosen.length, pass: 0, fail: 0, error: 0, aborted: 0 };
  for (const { verdict } of chosen) tests[verdict]++;

  const bySerial = new Map<string, Unit>();
  // One test of each unit, or a bad unit that is tried five times would count five times in the spread.
  const samples: TestSummary[] = [];
  for (const test of history.tests) {
    if (test.simulated !== simulated || (test.verdict !== 'pass' && test.verdict !== 'fail')) continue;
    const unit = bySerial.get(test.serial) ?? { first: test, last: test, sampled: false };
    if (unit.first === test) bySerial.set(test.serial, unit);
    unit.last = test;
    if (unit.sampled || !matches(test)) continue;
    unit.sampled = true;
    samples.push(test);
  }
  const units = [...bySerial.values()].filter(({ first }) => matches(first));
  const passedFirst = units.filter(({ first }) => first.verdict === 'pass').length;
  const passedFinally = units.filter(({ last }) => last.verdict === 'pass').length;
  const starts = chosen.map(({ startedAt }) => startedAt).sort();
  return {
    simulated,
    simulatedLeftOut: matching.length - chosen.length,
    from: starts[0] ?? null,
    to: starts.at(-1) ?? null,
    tests,
    units: units.length,
    passedFirst,
    passedFinally,
    firstPassYield: units.length > 0 ? passedFirst / units.length : null,
    finalYield: units.length > 0 ? passedFinally / units.length : null,
    pareto: computePareto(chosen),
    measurements: computeCharacteristics(samples, history.layouts),
  };
}
