import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { feature, project, start } from '../../../helpers/drivespec';
import { goodSupply, limits, query, stored } from '../../../helpers/station/station-bench';

test('100 kills at random moments lose no record whose verdict was shown, and leave the file sound', async () => {
  const cwd = project({ 'plan.feature': feature(goodSupply), 'limits.csv': limits });
  const station = () =>
    start(['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'r.db', '--stdin'], { cwd });
  const moments = fc.sample(fc.noBias(fc.integer({ min: 0, max: 120 })), { seed: 7, numRuns: 100 });
  const shown = [];
  // Two stations share the file, so a kill also falls while the other is starting or writing.
  const kills = moments.entries();
  const lane = async () => {
    for (const [kill, afterMs] of kills) {
      const { child, printed, ended } = station();
      child.stdin.on('error', () => {}).write(Array.from({ length: 500 }, (_, unit) => `K${kill}-${unit}\n`).join(''));
      await printed(kill % 5 === 0 ? /^ready/m : /"verdict"/);
      await delay(afterMs);
      child.kill('SIGKILL');
      const { signal, stdout } = await ended;
      expect(signal).toBe('SIGKILL');
      shown.push(...(stdout.match(/.*\n/g) ?? []).map((line) => JSON.parse(line)));
    }
  };
  await Promise.all([lane(), lane()]);
  const last = station();
  last.child.stdin.end();
  expect((await last.ended).code).toBe(0);

  const db = join(cwd, 'r.db');
  const records = stored(db);
  const passed = new Set(
    records
      .filter(({ verdict, scenarios }) => verdict === 'pass' && scenarios.includes('supply'))
      .map(({ serial }) => serial),
  );
  expect(shown.length).toBeGreaterThanOrEqual(80);
  expect(shown.filter(({ serial, verdict }) => verdict !== 'pass' || !passed.has(serial))).toEqual([]);
  const cutOff = records.filter(({ serial }) => !passed.has(serial));
  expect(new Set(cutOff.map(({ verdict }) => verdict))).toEqual(new Set(['aborted']));
  expect(cutOff.length).toBeLessThanOrEqual(100);
  expect(query(db, 'PRAGMA integrity_check')).toMatchObject([{ integrity_check: 'ok' }]);
  expect(query(db, 'PRAGMA foreign_key_check')).toEqual([]);
}, 600_000);
