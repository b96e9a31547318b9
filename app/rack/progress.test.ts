import { expect, it } from 'vitest';
import { Progress } from './progress';

const result = (more) => ({
  ...{ rig: 'a', name: 'spin', uri: 'a.feature', line: 2, status: 'passed', message: '', steps: [] },
  ...{ attempts: 1, drives: [{}], durationMs: 5, startedAt: new Date(0).toISOString(), ...more },
});
const failure = { status: 'failed', blame: 'drive', message: 'Too slow.', reproduce: 'drivespec run a.feature:2' };

function logOf(results) {
  let log = '';
  const progress = new Progress(['a'], {
    write: (text) => {
      log += text;
    },
  });
  for (const one of results) progress.scenario(result(one));
  return log.trimEnd().split('\n');
}

it('tells of each kind of trouble in a soak once, and gives the totals every 10 minutes', () => {
  const minutes = Array.from({ length: 15 }, (_, minute) => ({
    ...(minute % 2 ? failure : {}),
    loop: minute + 1,
    startedAt: new Date(minute * 60_000).toISOString(),
  }));
  expect(logOf(minutes)).toEqual([
    '[a] ✓ spin  a.feature:2 (5 ms)',
    '[a] ✗ Drive failure: spin  a.feature:2, loop 2',
    '[a]     Too slow.',
    '[a]     Reproduce: drivespec run a.feature:2',
    '[a] So far: 6 failed, 7 passed',
  ]);
});

it('says why a flaky scenario failed, and how to reproduce that', () => {
  expect(logOf([{ attempts: 2, earlier: [result(failure)] }])).toEqual([
    '[a] Flaky: spin  a.feature:2 passed on attempt 2',
    '[a]     Too slow.',
    '[a]     Reproduce: drivespec run a.feature:2',
  ]);
});
