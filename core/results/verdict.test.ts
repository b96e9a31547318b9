import { describe, expect, it } from 'vitest';
import { Tally } from './verdict';

const start = { seed: 7, simulated: false, startedAt: '2026-01-01T00:00:00.000Z' };
const passed = { status: 'passed' };
const skipped = { status: 'skipped' };
const failed = { status: 'failed', blame: 'drive' };
const mistaken = { status: 'error', blame: 'spec' };
const broken = { status: 'error', blame: 'rig' };
const aborted = { status: 'aborted' };

function summaryOf(scenarios, end = {}, more = {}) {
  const tally = new Tally({ ...start, ...more });
  for (const scenario of scenarios) tally.add({ drives: [], ...scenario });
  return tally.summary({ problems: [], ...end }, new Date('2026-01-01T00:00:02.500Z'));
}

it.each([
  [[passed], {}, 'pass', 0],
  [[passed, skipped], { unfinished: [] }, 'pass', 0],
  [[passed, failed], {}, 'fail', 1],
  [[failed, mistaken], {}, 'error', 2],
  [[failed, mistaken, broken], {}, 'error', 3],
  [[passed], { problems: [{ blame: 'spec' }] }, 'error', 2],
  [[failed], { problems: [{ blame: 'spec' }, { blame: 'rig' }] }, 'error', 3],
  [[passed, aborted], {}, 'aborted', 3],
  [[failed, aborted], {}, 'fail', 1],
  [[passed], { interruptedBy: 'SIGTERM' }, 'aborted', 143],
  [[mistaken, aborted], { interruptedBy: 'SIGINT' }, 'aborted', 130],
  [[passed], { interruptedBy: 'SIGNOTHERE' }, 'aborted', 130],
  [[{ ...aborted, blame: 'rig' }], { interruptedBy: 'SIGINT' }, 'aborted', 3],
  [[passed], { unfinished: ['rig 2'] }, 'aborted', 3],
  [[skipped], {}, 'error', 2],
  [[], {}, 'error', 2],
])('%j with %j is %s, exit %i', (scenarios, end, verdict, exitCode) => {
  expect(summaryOf(scenarios, end)).toMatchObject({ verdict, exitCode });
});

describe('a run in which nothing passed or failed', () => {
  const shard = { index: 2, count: 3 };
  const unchecked = { ...skipped, skipCode: 'no-check' };

  it.each([
    [[], {}, /^Nothing ran: no scenario was found/],
    [[skipped, skipped], {}, /^Nothing ran: every scenario was skipped/],
    [[unchecked, skipped], {}, /^Nothing was checked/],
    [[], { shard }, /^Nothing ran in shard 2\/3: it has no scenarios/],
    [[unchecked], { shard }, /^Nothing ran in shard 2\/3: all its scenarios were skipped/],
  ])('says why: %j, %j', (scenarios, more, message) => {
    expect(summaryOf(scenarios, {}, more).problems).toEqual([
      { blame: 'spec', message: expect.stringMatching(message) },
    ]);
  });

  it.each([{ interruptedBy: 'SIGINT' }, { unfinished: ['a'] }, { problems: [{ blame: 'rig', message: 'busy' }] }])(
    'needs no other reason than %j',
    (end) => expect(summaryOf([skipped], end).problems).toEqual(end.problems ?? []),
  );
});

it('a summary has the counts, the seed and the duration', () => {
  expect(summaryOf([passed, passed, skipped, failed], { unfinished: ['a'] })).toMatchObject({
    counts: { passed: 2, failed: 1, error: 0, skipped: 1, aborted: 0 },
    seed: 7,
    durationMs: 2500,
    unfinished: ['a'],
  });
  expect(summaryOf([passed], {}, { startedAt: '2027-01-01T00:00:00Z' }).durationMs).toBe(0);
});

it('a run is simulated if its rig is, or any drive that any scenario used', () => {
  const using = (...simulated) => ({ ...passed, drives: simulated.map((one) => ({ simulated: one })) });
  expect(summaryOf([using(false)]).simulated).toBe(false);
  expect(summaryOf([using(false, true), using(false)]).simulated).toBe(true);
  expect(summaryOf([using(false)], {}, { simulated: true }).simulated).toBe(true);
});
