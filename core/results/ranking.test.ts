import { expect, it } from 'vitest';
import { blamedParty, isBad, isFailure, outranks, statuses as ranked, rankRequirement, worstStatus } from './ranking';
import { noCounts } from './verdict';

it('only a pass and a skip blame nobody', () => {
  const statuses = ['passed', 'skipped', 'failed', 'error', 'aborted'];
  expect(statuses.filter(isBad)).toEqual(['failed', 'error', 'aborted']);
  expect(statuses.filter(isFailure)).toEqual(['failed', 'error']);
  expect(statuses.map((status) => blamedParty({ status }))).toEqual([undefined, undefined, 'drive', 'spec', undefined]);
  expect(statuses.map((status) => blamedParty({ status, blame: 'rig' }))).toEqual([
    undefined,
    undefined,
    'rig',
    'rig',
    'rig',
  ]);
});

it('within a scenario, a rig error outranks a spec error, which outranks a failure', () => {
  const leastFirst = [
    { status: 'passed' },
    { status: 'skipped' },
    { status: 'aborted' },
    { status: 'failed', blame: 'drive' },
    { status: 'error', blame: 'spec' },
    { status: 'error', blame: 'rig' },
  ];
  expect(leastFirst.map((outcome) => leastFirst.filter((other) => outranks(outcome, other)))).toEqual(
    leastFirst.map((_, index) => leastFirst.slice(0, index)),
  );
});

it.each([
  [{ failed: 1, error: 1, aborted: 1, passed: 1 }, true, 'failed', 'fail'],
  [{ error: 1, aborted: 1, passed: 1 }, true, 'error', 'error'],
  [{ aborted: 1, passed: 1 }, true, 'aborted', 'incomplete'],
  [{ passed: 1, skipped: 1 }, true, 'passed', 'incomplete'],
  [{ passed: 1 }, false, 'passed', 'incomplete'],
  [{ passed: 1 }, true, 'passed', 'pass'],
  [{ skipped: 1 }, true, 'skipped', 'untested'],
  [{}, true, 'skipped', 'untested'],
])('of %j, in a run that is complete: %s, the worst is %s and a requirement is %s', (some, complete, ...expected) => {
  const counts = { ...noCounts(), ...some };
  expect([worstStatus(counts), rankRequirement(counts, complete)]).toEqual(expected);
});

it('the ranking of statuses has each one that is counted', () => {
  expect([...ranked].sort()).toEqual(Object.keys(noCounts()).sort());
});
