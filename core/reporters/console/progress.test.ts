import { expect, test } from 'vitest';
import { ProgressReporter } from './progress';

test('a log that has been quiet for 30 s gets a line of progress, and a terminal spares a prompt', () => {
  const shown = (live, act) => {
    let text = '';
    const report = new ProgressReporter((more) => (text += more), { colour: false, live });
    report.start({ rig: 'bench' }, 3);
    act(report);
    return text;
  };
  const log = shown(false, (report) => [29_000, 30_000, 59_000, 60_000].map((ms) => report.tick(ms)));
  expect(log.match(/^\[0\/3\]/gm)).toHaveLength(2);
  expect(shown(true, (report) => [report.tick(2000), report.prompt('Ready? '), report.tick(3000)])).toMatch(
    /\(2.*Ready\? $/s,
  );
});

const result = (more) => ({
  ...{
    rig: 'a',
    name: 'spin',
    uri: 'a.feature',
    line: 2,
    status: 'passed',
    message: '',
    steps: [],
    trace: [],
    measurements: [],
  },
  ...{ attempts: 1, drives: [{}], durationMs: 5, startedAt: new Date(0).toISOString(), ...more },
});
const failure = { status: 'failed', blame: 'drive', message: 'Too slow.', reproduce: 'drivespec run a.feature:2' };

function logOf(results) {
  let log = '';
  const progress = new ProgressReporter((text) => (log += text), { live: false });
  progress.startRack([{ name: 'a' }], 1);
  for (const one of results) progress.scenario(result(one));
  return log.trimEnd().split('\n').slice(2);
}

test('a rack prints each kind of failure in a soak once, and gives the totals every 10 minutes', () => {
  const minutes = Array.from({ length: 15 }, (_, minute) => ({
    ...(minute % 2 ? failure : {}),
    loop: minute + 1,
    startedAt: new Date(minute * 60_000).toISOString(),
  }));
  expect(logOf(minutes)).toEqual([
    '[a] ✓ spin  a.feature:2 (5 ms)',
    '[a] ✗ Drive failure: spin  a.feature:2, loop 2',
    '[a]     Too slow.',
    '[a]   Reproduce: drivespec run a.feature:2',
    '[a] After 11 loops: 5 failed, 6 passed',
  ]);
});

test('a rack says why a flaky scenario failed, and how to reproduce that', () => {
  expect(logOf([{ attempts: 2, earlier: [result(failure)] }])).toEqual([
    '[a] Flaky: spin (a.feature:2) passed on attempt 2',
    '[a]   Attempt 1: Too slow.',
    '[a]   Reproduce: drivespec run a.feature:2',
  ]);
});
