import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ProgressReporter } from '../../../../core/reporters/console/progress';
import { mergeRuns } from '../../../../core/reporters/merge';
import { RunOutput } from '../../../../core/reporters/run-output';
import { readBaseline } from '../../../../core/results/baseline';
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

describe('a baseline', () => {
  const tonight = '2030-01-03T03:04:05.000Z';
  function compare(before, now) {
    const folder = write(before);
    return stored(write(now, { folder, baseline: join(folder, 'run.json'), startedAt: tonight }), 'run.json').changes;
  }
  const names = (list) => list.map(({ name }) => name);

  it('tells what fails, is fixed, is not run, is new and is gone, though lines and rigs have changed', () => {
    const before = [at(passed, 'a'), at(failed, 'b'), at(failed, 'c'), at(failed, 'd'), at(passed, 'e')];
    const now = [
      at(failed, 'a'),
      at(passed, 'b', { rig: 'other' }),
      at(failed, 'c'),
      at(skipped, 'd'),
      at(failed, 'f'),
    ];
    const { newlyFailing, fixed, noLongerRun, gone, new: added } = compare(before, now);
    expect([newlyFailing, fixed, noLongerRun, added, gone].map(names)).toEqual([
      ['a', 'f'],
      ['b'],
      ['d'],
      ['f'],
      ['e'],
    ]);
  });

  it("follows an outline's rows when one is put in above them", () => {
    const row = (base, line, text) => at(base, 'row', { line, steps: [{ ...passed.steps[0], text }] });
    const changes = compare(
      [row(passed, 5, '1 rpm'), row(failed, 6, '2 rpm')],
      [row(passed, 5, '0 rpm'), row(passed, 6, '1 rpm'), row(failed, 7, '2 rpm')],
    );
    expect(changes).toMatchObject({ newlyFailing: [], fixed: [], new: [{ line: 5 }], gone: [] });
  });

  const band = { unit: 'rpm', low: 1470, high: 1530 };
  it.each([
    ['a fifth of the band', { ...band, value: 1500 }, { ...band, value: 1488 }, [0.2]],
    ['less', { ...band, value: 1500 }, { ...band, value: 1511 }, []],
    ['another unit', { unit: 'dps', value: 9000 }, { ...band, value: 1530 }, [0.5]],
    ['only the unit', { unit: 'dps', value: 9000 }, { ...band, value: 1500 }, []],
    ['another kind of unit', { unit: 'V', value: 24 }, { ...band, value: 1500 }, []],
    ['half the way to an upper limit', { unit: '°C', value: 40 }, { unit: '°C', high: 80, value: 60 }, [0.5]],
    ['away from a lower limit', { unit: 'V', value: 22 }, { unit: 'V', low: 22, value: 24 }, [1]],
    ['an exact value', { unit: '', value: 1 }, { unit: '', low: 2, high: 2, value: 2 }, []],
    ['a value that now fails', { ...band, value: 1500 }, { ...band, value: 1600, pass: false }, []],
  ])('weighs a move of %s', (_, was, now, shares) => {
    const measuring = (one) => [{ ...passed, measurements: [{ name: 'x', pass: true, ...one }] }];
    expect(compare(measuring(was), measuring(now)).moved.map(({ share }) => share)).toEqual(shares);
  });

  it('is still there for a rebuilt report after the run has replaced or removed its file', () => {
    for (const end of [finished, null]) {
      const folder = write([passed]);
      const baseline = join(folder, 'run.json');
      write([at(failed, passed.name)], { folder, baseline, startedAt: tonight, end });
      for (const extra of [{ baseline }, {}])
        expect(printed(mergeRuns([folder], folder, extra))).toMatch(
          /Newly failing:\n {2}Holds its speed .*passed → failed/,
        );
      expect(readOutputs(folder).html).toContain('passed → failed');
    }
  });

  it('may be missing, but may not be something else', () => {
    const folder = write([passed]);
    const said = (name) => printed(mergeRuns([folder], scratchFolder(), { baseline: join(folder, name) }));
    expect(said('none.json')).toMatch(/No baseline: .*first run.*\nPASS/s);
    expect(said('junit.xml')).toMatch(/is not a run\.json.*\nERROR/s);
    expect(said('allure-history.json')).toMatch(/is not a run\.json.*\nERROR/s);
    expect(said('.')).toMatch(/is a folder.*\nERROR/s);
  });
});
