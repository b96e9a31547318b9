import { expect, test } from 'vitest';
import { ConsoleReport } from './console';

test('a log that has been quiet for 30 s gets a line of progress, and a terminal spares a prompt', () => {
  const shown = (live, act) => {
    let text = '';
    const report = new ConsoleReport((more) => (text += more), { colour: false, live });
    report.start({ rig: 'bench' }, 3);
    act(report);
    return text;
  };
  const log = shown(false, (report) => [29_000, 30_000, 59_000, 60_000].map((ms) => report.tick(ms)));
  expect(log.match(/^\[0\/3\]/gm)).toHaveLength(2);
  expect(shown(true, (report) => [report.tick(2000), report.interject('Ready? '), report.tick(3000)])).toMatch(
    /\(2.*Ready\? $/s,
  );
});
