import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { selectShard } from '../../../../app/runner/shard';
import { ProgressReporter } from '../../../../core/reporters/console/progress';
import { mergeRuns } from '../../../../core/reporters/merge';
import { RunOutput } from '../../../../core/reporters/run-output';
import { readBaseline } from '../../../../core/results/baseline';
import { parseFeature } from '../../../../support/gherkin/features';
import { readOutputs } from '../../../helpers/reports/outputs';
import { failed, passed, scratchFolder, skipped, start } from '../../../helpers/reports/sample-results';

const at = (scenario, name, more = {}) => ({ ...scenario, name, ...more });
const stored = (folder, ...path) => JSON.parse(readFileSync(join(folder, ...path), 'utf8'));
const finished = { problems: [] };

function write(scenarios, { folder = scratchFolder(), end = finished, baseline = undefined, ...more } = {}) {
  const output = new RunOutput(folder, { ...start, ...more }, baseline && readBaseline(baseline));
  for (const scenario of scenarios) output.add(scenario);
  if (end) output.finish(end);
  return folder;
}

const shard = (index, count, scenarios = [at(passed, `${index}`)], { suite = 'a', ...more } = {}) =>
  write(scenarios, { shard: { index, count, suite }, ...more });

function printed(summary, scenarios = []) {
  let text = '';
  const report = new ProgressReporter(
    (more) => {
      text += more;
    },
    { colour: false, live: false },
  );
  for (const scenario of scenarios) report.scenario(scenario);
  report.end(summary, 'reports');
  return text;
}

describe('shards', () => {
  const text = (size) => `Feature: F\n${'Scenario: same\nGiven a drive\n'.repeat(size)}`;

  it('hold each scenario once, though each host has its own folder, separators and file order', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 5 });
    const covers = (files, count) => {
      const hands = Array.from({ length: count }, (_, host) => {
        const uriOf = (file) => (host % 2 ? `..\\host ${host}\\d${file}\\a.feature` : `d${file}/a.feature`);
        const specs = files.flatMap((size, file) => parseFeature(text(size), uriOf(file)));
        return selectShard(host % 3 ? specs.reverse() : specs, { index: host + 1, count });
      });
      const taken = hands.flatMap(({ testCases }) =>
        testCases.map(({ pickle, line }) => `${/d(\d)/.exec(pickle.uri)[1]}:${line}`),
      );
      const all = files.flatMap((size, file) => Array.from({ length: size }, (_, row) => `${file}:${2 + 2 * row}`));
      expect(taken.sort()).toEqual(all.sort());
      expect(new Set(hands.map((hand) => hand.shard.suite)).size).toBe(1);
    };
    fc.assert(fc.property(sizes, fc.integer({ min: 1, max: 7 }), covers), { seed: 1, numRuns: 30 });
  });

  it('know a suite in which one step differs for another suite', () => {
    const suiteOf = (source) => selectShard(parseFeature(source, 'a.feature'), { index: 1, count: 2 }).shard.suite;
    expect(suiteOf(text(2))).not.toBe(suiteOf(text(2).replace('a drive', 'an STM32 drive')));
    expect(suiteOf(text(2))).toBe(suiteOf(text(2).replaceAll('\n', '\r\n')));
  });

  const twice = (folder) => [folder, folder];
  it.each([
    ['all there, one empty and one skipped', () => [shard(3, 3, []), shard(1, 3), shard(2, 3, [skipped])], 0, 'PASS'],
    ['one failed', () => [shard(1, 2), shard(2, 2, [failed])], 1, 'FAIL'],
    ['all empty', () => [shard(1, 2, []), shard(2, 2, [])], 2, 'Nothing ran'],
    ['one missing', () => [shard(1, 3), shard(3, 3)], 3, 'Shard 2/3 is missing'],
    ['only one', () => [shard(2, 3)], 3, 'Shards 1/3, 3/3 are missing'],
    ['one run twice', () => [shard(1, 2), shard(2, 2), shard(2, 2)], 2, 'Shard 2/2 is there twice'],
    ['one named twice', () => twice(shard(1, 1)), 2, 'is there twice'],
    ['of different counts', () => [shard(1, 2), shard(2, 3)], 2, 'different numbers of parts'],
    ['of different suites', () => [shard(1, 2), shard(2, 2, [passed], { suite: 'b' })], 2, 'different suites'],
    ['one killed', () => [shard(1, 2), shard(2, 2, [passed], { end: null })], 3, 'Shard 2/2 on bench did not finish'],
    ['a folder with no run', () => [write([passed]), scratchFolder()], 3, 'There are no results in'],
  ])('merge to one verdict in every output when %s', (_, make, exitCode, says) => {
    const out = scratchFolder();
    const summary = mergeRuns(make(), out);
    expect(printed(summary)).toContain(says);
    const { run, junit, html, allure } = readOutputs(out);
    expect([summary.exitCode, run.exitCode]).toEqual([exitCode, exitCode]);
    const green = [
      !/<(failure|error) /.test(junit),
      html.includes('id="verdict">PASS'),
      allure.every(({ status }) => status === 'passed' || status === 'skipped'),
    ];
    expect(green).toEqual(Array(3).fill(exitCode === 0));
    if (!says.includes('twice')) expect(mergeRuns([out], out).exitCode).toBe(exitCode);
  });

  it('merge into one of their own folders, as often as asked, after a mistyped name too', () => {
    const [one, two] = [shard(1, 2), shard(2, 2)];
    expect(mergeRuns([one, `${two}x`], one).verdict).toBe('error');
    for (const folders of [[one, two], [two, one], [one]])
      expect(mergeRuns(folders, one)).toMatchObject({ verdict: 'pass', counts: { passed: 2 } });
    expect(readOutputs(one).allure).toHaveLength(2);
    expect(stored(one, 'allure-history.json').nights).toHaveLength(1);
  });
});

describe('a journal', () => {
  it('with a torn last line gives the scenarios before it, aborted', () => {
    const folder = write([passed, failed], { end: null });
    appendFileSync(join(folder, 'journal.jsonl'), '{"scenario":{"na');
    expect(mergeRuns([folder], folder)).toMatchObject({ verdict: 'aborted', counts: { passed: 1, failed: 1 } });
  });

  it('with a damaged line in the middle is no pass, though the failure on it is lost', () => {
    const folder = write([passed, failed]);
    const path = join(folder, 'journal.jsonl');
    writeFileSync(path, readFileSync(path, 'utf8').replace('{"scenario":{"name":"Reaches', '\0\0\0'));
    expect(printed(mergeRuns([folder], folder))).toMatch(/is damaged.*\nERROR/s);
  });
});

it('a run whose folder is taken over says so, and leaves the newer reports alone', () => {
  const folder = scratchFolder();
  const first = new RunOutput(folder, start);
  write([failed], { folder });
  expect(() => first.add(passed)).toThrow('taken by another run');
  expect(() => first.finish(finished)).toThrow('taken by another run');
  expect(mergeRuns([folder], scratchFolder()).counts).toMatchObject({ passed: 0, failed: 1 });
  expect(stored(folder, 'run.json').verdict).toBe('fail');
});

it('several rigs each get a summary with their firmware, and names of their own in JUnit', () => {
  const drives = [{ ...passed.drives[0], firmware: '6.1' }];
  const out = scratchFolder();
  const folders = [write([passed]), write([{ ...passed, rig: 'far', drives }], { rig: 'far', end: null })];
  expect(printed(mergeRuns(folders, out))).toMatch(
    /✓ bench: 1 passed .*5\.4\.8.*\n.*far: 1 passed; .*incomplete.*6\.1/,
  );
  const { run, junit, html } = readOutputs(out);
  expect(run.rigs).toMatchObject([{ complete: true }, { name: 'far', complete: false, drives }]);
  expect(junit).toMatch(/name="Holds its speed \[bench]".*name="Holds its speed \[far]"/s);
  expect(html).toMatch(/id="rigs".*firmware 5\.4\.8.*firmware 6\.1.*<\/header>/s);
});

describe('a requirement', () => {
  const tagged = (scenario, line, ...ids) => ({ ...scenario, line, tags: ids.map((id) => `@req:${id}`) });
  const verdicts = (folder) => stored(folder, 'run.json').requirements.map(({ id, verdict }) => `${id} ${verdict}`);

  it('passes only if each of its scenarios passed on some rig and failed on none', () => {
    const scenarios = [
      tagged(passed, 1, 'R-1', 'R-2', 'R-3'),
      { ...tagged(skipped, 1, 'R-1'), rig: 'other' },
      tagged(failed, 2, 'R-2'),
      tagged(skipped, 3, 'R-3', 'R-10'),
    ];
    expect(verdicts(write(scenarios))).toEqual(['R-1 pass', 'R-2 fail', 'R-3 incomplete', 'R-10 untested']);
  });

  it('does not pass while a shard is missing', () => {
    const out = scratchFolder();
    mergeRuns([shard(1, 2, [tagged(passed, 1, 'R-1')])], out);
    expect(verdicts(out)).toEqual(['R-1 incomplete']);
  });

  it('is linked from report.html and Allure', () => {
    const { html, allure } = readOutputs(
      write([tagged(passed, 1, 'A&1')], { requirementUrl: 'https://t.example/{id}/x' }),
    );
    expect(html).toContain('<a href="https://t.example/A%261/x" rel="noreferrer">A&amp;1</a>');
    expect(allure[0].links).toMatchObject([{ name: 'A&1', url: 'https://t.example/A%261/x' }]);
  });
});

it("Allure's history holds the last 20 nights, travels as one file, and survives damage", () => {
  const folder = scratchFolder();
  for (let night = 1; night <= 22; night++)
    write([night === 22 ? { ...passed, status: 'failed' } : passed], { folder });
  const elsewhere = scratchFolder();
  cpSync(join(folder, 'allure-history.json'), join(elsewhere, 'allure-history.json'));
  const trend = () => stored(write([passed], { folder: elsewhere }), 'allure-results/history/history-trend.json');
  const nights = trend();
  expect(nights).toHaveLength(19);
  expect(nights[0]).toMatchObject({ buildOrder: 22, data: { failed: 1, passed: 0, total: 1 } });
  writeFileSync(join(elsewhere, 'allure-history.json'), '{"nights":[nu');
  expect(trend()).toEqual([]);
});

it('a soak counts every result, lists an excerpt with its one late failure, and prints that once', () => {
  const folder = scratchFolder();
  const output = new RunOutput(folder, start);
  const bad = { ...failed, name: passed.name, line: passed.line };
  const results = Array.from({ length: 2000 }, (_, index) => ({ ...(index >= 1990 ? bad : passed), loop: index + 1 }));
  for (const result of results) output.add(result);
  const text = printed(output.finish(finished), results);
  expect(text.split(failed.message)).toHaveLength(2);
  expect(text).toContain('2000 scenarios in 2000 loops: 10 failed, 1990 passed');
  const { run, junit, html, allure } = readOutputs(folder);
  expect([run.scenarios.length, junit.split('<testcase ').length - 1]).toEqual([2000, 2000]);
  expect([allure.length, html.split('<details class="scenario ').length - 1]).toEqual([205, 205]);
  expect(allure.filter(({ status }) => status === 'failed')).toHaveLength(5);
  expect(html).toContain('1795 results are counted but not listed');
  expect(existsSync(join(folder, '.drivespec.lock'))).toBe(false);
});
