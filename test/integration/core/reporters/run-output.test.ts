import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RigError, SpecError } from '../../../../core/base/errors';
import { ProgressReporter } from '../../../../core/reporters/console/progress';
import { RunOutput } from '../../../../core/reporters/run-output';
import { readScenarios } from '../../../../core/results/journal';
import { explainWriteErrors } from '../../../../core/results/output-file';
import {
  aborted,
  failed,
  passed,
  rigError,
  scratchFolder,
  skipped,
  specError,
  start,
  writeRun,
} from '../../../helpers/reports/sample-results';

const read = (folder, ...path) => readFileSync(join(folder, ...path), 'utf8');

function allureResults(folder) {
  const names = readdirSync(join(folder, 'allure-results')).filter((name) => name.endsWith('-result.json'));
  return names.map((name) => JSON.parse(read(folder, 'allure-results', name)));
}

function printed(scenarios, summary, options = { colour: false, live: false }) {
  let text = '';
  const report = new ProgressReporter((more) => {
    text += more;
  }, options);
  report.start(start, scenarios.length);
  for (const scenario of scenarios) report.scenario(scenario);
  report.end(summary, 'reports');
  return text;
}

describe('every output gives the same verdict', () => {
  const hook = { problems: [{ blame: 'spec', message: 'A hook failed.' }] };
  const stuck = { problems: [{ blame: 'rig', message: 'The stop was not confirmed.' }] };
  it.each([
    ['a pass', [passed, skipped], {}, 'pass', 0, 0, 0],
    ['a failed drive', [passed, failed], {}, 'fail', 1, 1, 0],
    ['a spec error before a failure', [specError, failed], {}, 'error', 2, 1, 1],
    ['a rig error among others', [failed, rigError, specError], {}, 'error', 3, 1, 2],
    ['no scenario', [], {}, 'error', 2, 0, 1],
    ['only skips', [skipped], {}, 'error', 2, 0, 1],
    ['a failed hook after a pass', [passed], hook, 'error', 2, 0, 1],
    ['an unconfirmed stop after a pass', [passed], stuck, 'error', 3, 0, 1],
    ['SIGINT between scenarios', [passed], { interruptedBy: 'SIGINT' }, 'aborted', 130, 0, 1],
    ['SIGINT before any scenario', [], { interruptedBy: 'SIGINT' }, 'aborted', 130, 0, 1],
    ['SIGTERM in a scenario', [failed, aborted], { interruptedBy: 'SIGTERM' }, 'aborted', 143, 1, 2],
    ['SIGINT and an unconfirmed stop', [aborted], { ...stuck, interruptedBy: 'SIGINT' }, 'aborted', 3, 0, 3],
    ['an abort with no signal', [passed, aborted], {}, 'aborted', 3, 0, 1],
  ])('for %s', (_, scenarios, end, verdict, exitCode, failures, errors) => {
    const { folder, summary } = writeRun(scenarios, { problems: [], ...end });
    expect(summary).toMatchObject({ verdict, exitCode });
    expect(JSON.parse(read(folder, 'run.json'))).toMatchObject({ verdict, exitCode });
    expect(read(folder, 'report.html')).toContain(`id="verdict">${verdict.toUpperCase()}<`);
    expect(printed(scenarios, summary)).toContain(`\n${verdict.toUpperCase()} (simulated, seed 7)\n`);
    const junit = read(folder, 'junit.xml');
    expect(junit).toMatch(new RegExp(`<testsuites [^>]*failures="${failures}" errors="${errors}"`));
    expect([junit.split('<failure ').length - 1, junit.split('<error ').length - 1]).toEqual([failures, errors]);
    const count = (wanted) => allureResults(folder).filter(({ status }) => status === wanted).length;
    expect([count('failed'), count('broken')]).toEqual([failures, errors]);
  });
});

describe('the output folder', () => {
  it('holds a run.json with measurements and without traces', () => {
    const run = JSON.parse(read(writeRun([passed]).folder, 'run.json'));
    const measurements = [{ name: 'speed', value: 1497, unit: 'rpm', low: 1470, high: 1530, pass: true }];
    const scenario = {
      name: 'Holds its speed',
      uri: 'features/speed.feature',
      line: 7,
      attempts: 1,
      message: '',
      status: 'passed',
      measurements,
    };
    expect(run).toMatchObject({ format: 1, verdict: 'pass', simulated: true, seed: 7, scenarios: [scenario] });
    expect(run.scenarios[0]).not.toHaveProperty('trace');
  });

  it('says simulated if one drive of a real rig is', () => {
    const simulatedWith = (simulated) => {
      const output = new RunOutput(scratchFolder(), { ...start, simulated: false });
      output.add({ ...passed, drives: [{ ...passed.drives[0], simulated }] });
      return output.finish({ problems: [] }).simulated;
    };
    expect([simulatedWith(true), simulatedWith(false)]).toEqual([true, false]);
  });

  it('loses an earlier pass as soon as a run starts, and keeps the files of others', () => {
    const { folder } = writeRun([passed]);
    mkdirSync(join(folder, 'allure-report'));
    const others = ['README.md', 'allure-results/executor.json', 'allure-report/notes.txt'];
    for (const name of [...others, 'allure-report/index.html']) writeFileSync(join(folder, name), 'mine');
    new RunOutput(folder, start);
    const stale = ['run.json', 'junit.xml', 'report.html', 'allure-report/index.html'];
    expect([...stale, ...others].filter((name) => existsSync(join(folder, name)))).toEqual(others);
    expect(allureResults(folder)).toMatchObject([{ status: 'broken', name: 'The run: Aborted' }]);
  });

  it('keeps what finished when a run is killed in the middle of a write', () => {
    const folder = scratchFolder();
    const long = { ...failed, message: '±°'.repeat(200_000) };
    const output = new RunOutput(folder, start);
    for (const scenario of [passed, long, skipped]) output.add(scenario);
    appendFileSync(join(folder, 'journal.jsonl'), '{"scenario":{"na');
    expect([...readScenarios(join(folder, 'journal.jsonl'))]).toEqual([passed, long, skipped]);
  });

  it('is refused with the fix when a file is in its place', () => {
    const file = join(scratchFolder(), 'taken');
    writeFileSync(file, '');
    expect(() => new RunOutput(file, start)).toThrow(SpecError);
    expect(() => new RunOutput(file, start)).toThrow(/taken: a file is in the way. Name another folder with --out/);
  });

  it('blames the rig for a full disk', () => {
    const write = () =>
      explainWriteErrors('reports', () => {
        throw Object.assign(new Error('write'), { code: 'ENOSPC' });
      });
    expect(write).toThrow(RigError);
    expect(write).toThrow('reports: the disk is full');
  });

  it('is left with no pass when one of the reports cannot be written', () => {
    const folder = scratchFolder();
    const output = new RunOutput(folder, start);
    output.add(passed);
    mkdirSync(join(folder, 'run.json.partial'));
    expect(() => output.finish({ problems: [] })).toThrow('Cannot write the reports');
    expect(['report.html', 'junit.xml', 'run.json'].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });
});

describe('scenarios of one name', () => {
  const row = (line, text) => ({ ...passed, line, steps: [{ text, line: 3, status: 'passed', durationMs: 1 }] });
  const ids = (...rows) => allureResults(writeRun(rows).folder).map(({ historyId }) => historyId);

  it('each have their own history in Allure, even when they are identical', () => {
    expect(new Set(ids(row(7, 'at 1 rpm'), row(8, 'at 2 rpm'), row(8, 'at 2 rpm'))).size).toBe(3);
  });

  it('keep their history when they move in the file or run alone', () => {
    expect(ids(row(7, 'at 1 rpm'), row(8, 'at 2 rpm'))).toContain(ids(row(30, 'at 2 rpm'))[0]);
  });

  it('each have their own name in JUnit', () => {
    const junit = read(writeRun([row(7, 'a'), row(8, 'b'), row(8, 'b')]).folder, 'junit.xml');
    expect([...junit.matchAll(/<testcase name="(.*?)"/g)].map(([, name]) => name)).toEqual([
      'Holds its speed',
      'Holds its speed (line 8)',
      'Holds its speed (line 8) #2',
    ]);
  });
});

describe('the console', () => {
  it('explains a failure with the traffic before the teardown, and groups skips by reason', () => {
    const scenarios = [passed, failed, skipped, skipped];
    const text = printed(scenarios, writeRun(scenarios).summary);
    expect(text).toContain(`features/speed.feature:14: Then the speed is at least 3000 rpm\n    ${failed.message}`);
    expect(text).toContain('1.250 ms ← F0 04 D9 05 00 00 D3  ACK 1497 rpm');
    expect(text).not.toContain('STOP_MOTOR');
    expect(text).toContain('✗ Speed control  1 failed, 1 passed, 2 skipped');
    expect(text).toContain('Skipped 2: The rig forbids ROM writes.');
  });

  it('names the drive of each frame when there are several', () => {
    const scenarios = [{ ...failed, trace: [failed.trace[0], { ...failed.trace[1], drive: 'right' }] }];
    expect(printed(scenarios, writeRun(scenarios).summary)).toMatch(/ms left {2}→ .*\n.* ms right ← /);
  });

  it('gives the place of a mistake once', () => {
    const scenarios = [{ ...failed, message: 'features/speed.feature:14: No such unit.' }];
    expect(printed(scenarios, writeRun(scenarios).summary)).toContain('3000 rpm\n    No such unit.\n');
  });

  it('spells out the control characters in what a drive says', () => {
    const scenarios = [{ ...failed, message: 'The board is "\x1b[2J\r\x9b\0".' }];
    const text = printed(scenarios, writeRun(scenarios).summary);
    expect(text).toContain(String.raw`"\x1b[2J\x0d\x9b\x00"`);
    expect(text).not.toContain('\x1b');
  });

  it('erases its progress line before it prints', () => {
    const text = printed([passed], writeRun([passed]).summary, { colour: false, live: true });
    expect(text).toContain('[1/1] 1 passed\r\x1b[K✓ Speed control');
  });
});
