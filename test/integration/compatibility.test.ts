// What users have from the first release. test/system/compatibility.test.ts runs its specs, driver and PostgreSQL dump.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { drivespec, readReports } from '../helpers/drivespec';
import { copyOfRelease, releaseFolder } from '../helpers/release';
import { readOutputs } from '../helpers/reports/outputs';

// Later releases may add keys and columns, so most comparisons are by toMatchObject.
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

test('the released specs and plans have no mistake', async () => {
  const { code, output } = await drivespec(['check', join(releaseFolder, 'features'), join(releaseFolder, 'plans')]);
  expect([code, output]).toEqual([0, expect.stringContaining('No problems in 474 scenarios')]);
});

describe('released reports', () => {
  const stored = join(releaseFolder, 'stored');

  test.each([
    ['a journal, with its baseline and retries,', ['nightly'], 'nightly'],
    ['two shards', ['shard-1', 'shard-2'], 'merged'],
    ['a merged journal', ['merged'], 'merged'],
  ])('from %s the same run.json is built, and no step or trace is lost', async (_, folders, expected) => {
    const cwd = copyOfRelease('stored');
    const { code, output } = await drivespec(['report', ...folders, '--out', 'out', '--no-allure'], { cwd });
    const { run, scenarios } = readReports(join(cwd, 'out'));
    expect(code, output).toBe(1);
    expect(run).toMatchObject(readJson(stored, expected, 'run.json'));
    expect(scenarios).toEqual(readReports(join(stored, expected)).scenarios);
  });

  test("a released shard merges with the other shard of today's run", async () => {
    const cwd = copyOfRelease('stored');
    // Shards that are hours apart count as different runs, so the released one is dated now.
    const journal = join(cwd, 'shard-1/journal.jsonl');
    const now = new Date().toISOString();
    writeFileSync(journal, readFileSync(journal, 'utf8').replace(/(?<="(?:started|ended)At":")[^"]+/g, now));
    await drivespec(['run', 'nightly.feature', '--rig', '21-volts.yaml', '--shard', '2/2', '--out', 'today'], { cwd });
    await drivespec(['report', 'shard-1', 'today', '--no-allure'], { cwd });
    const { verdict, counts } = readJson(stored, 'merged/run.json');
    expect(readJson(cwd, 'reports/run.json')).toMatchObject({ verdict, counts, problems: [] });
  });

  test("a run finds the same changes since a run.json, and continues each scenario's Allure history", async () => {
    const cwd = copyOfRelease('stored');
    const args = ['--rig', '21-volts.yaml', '--baseline', 'first-night.json', '--out', 'nightly'];
    await drivespec(['run', 'nightly.feature', ...args], { cwd });
    const { run, allure } = readOutputs(join(cwd, 'nightly'));
    expect(run.changes).toMatchObject(readJson(stored, 'nightly/run.json').changes);

    const { nights } = readJson(stored, 'nightly/allure-history.json');
    expect(readJson(cwd, 'nightly/allure-history.json').nights).toMatchObject([{ order: 3 }, ...nights]);
    const history = readJson(cwd, 'nightly/allure-results/history/history.json');
    expect(allure.map(({ historyId }) => history[historyId]?.items.length)).toEqual([2, 2, 2, 2, 2]);
  });
});

describe("a released station's database", () => {
  const records = async (cwd, line) =>
    (await drivespec(['records', ...line.split(' '), '--db', 'records.db'], { cwd })).stdout;
  const parseCsv = (text) => parse(text, { bom: true, columns: true });

  test.each([
    ['list --json', 'list.json', JSON.parse],
    ['show SN2 --json', 'show.json', JSON.parse],
    ['stats --json', 'stats.json', JSON.parse],
    ['export --format openhtf', 'openhtf.json', JSON.parse],
    ['export --format csv', 'export.csv', parseCsv],
  ])('records %s gives what the release gave', async (line, file, read) => {
    const cwd = copyOfRelease('stored/station');
    expect(read(await records(cwd, line))).toMatchObject(read(readFileSync(join(cwd, file), 'utf8')));
  });

  test('a station adds to it, counts the earlier attempts, and gives the plan and limits the same hashes', async () => {
    const cwd = copyOfRelease('stored/station');
    const args = ['--limits', 'limits.csv', '--db', 'records.db', '--serial', 'SN2'];
    const { code, output } = await drivespec(['station', 'plan.feature', ...args], { cwd });
    expect(code, output).toBe(0);
    const earlier = readJson(cwd, 'list.json');
    const { planHash, limitsHash } = earlier[0];
    const listed = JSON.parse(await records(cwd, 'list --json'));
    expect(listed.filter(({ attempt }) => attempt < 3)).toMatchObject(earlier);
    expect(listed.filter(({ attempt }) => attempt === 3)).toMatchObject([
      { serial: 'SN2', verdict: 'pass', planHash, limitsHash },
    ]);
  });
});
