import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../test/helpers/drivespec';
import { passed, start } from '../../test/helpers/reports/sample-results';
import { mergeRuns } from '../reporters/merge';
import { Journal, journalName } from './journal';

const atHour = (hour) => new Date(Date.UTC(2030, 0, 1, hour)).toISOString();

/** Merges shards that are each `[the hour of its start, that of its end, its run id]`. */
function merge(shards, options = {}, out = project()) {
  const folders = shards.map(([from, to, runId], index) => {
    const folder = project();
    const journal = new Journal(join(folder, journalName));
    const shard = { index: index + 1, count: shards.length };
    journal.append({ format: 1, start: { ...start, startedAt: atHour(from), shard, runId } });
    journal.append({ scenario: { ...passed, name: `${index}` } });
    journal.append({ end: { problems: [] }, endedAt: atHour(to) });
    journal.close();
    return folder;
  });
  const { exitCode, problems } = mergeRuns(folders, out, options);
  return [exitCode, problems.map(({ message }) => message).join('\n')];
}

const shards = (text) => text.split(' ').map((one) => one.split('-').map((part) => Number(part) || part));

test.each([
  ['at one time', '1-2 1-2'],
  ['one after another, for days', '1-20 21-40 44-60'],
  ['while a long one was running', '1-30 2-3 29-31'],
  ['a day apart with one run id', '1-2-a 25-26-a'],
])('shards that ran %s are one run', (_, text) => {
  expect(merge(shards(text))).toEqual([0, '']);
});

test.each([
  ['a day apart', '25-26 1-2', /different runs: 1\/2 .* began 23 h 0 min after 2\/2/],
  ['with two run ids', '1-2-a 1-2-b', /different runs: .*"a".*"b"/],
  ['with and without a run id', '1-2-a 1-2', /different runs: .*no run id/],
])('shards that ran %s are refused', (_, text, message) => {
  expect(merge(shards(text))).toEqual([2, expect.stringMatching(message)]);
});

test('shards that all have another run id than the report is given are refused', () => {
  expect(merge(shards('1-2-a 1-2-a'), { runId: 'b' })).toEqual([2, expect.stringContaining('from another run')]);
  expect(merge(shards('1-2-b 1-2-b'), { runId: 'b' })).toEqual([0, '']);
});

test('a merge under the wrong run id stays refused when it is rebuilt, until the right id is given', () => {
  const out = project();
  merge(shards('1-2-a 1-2-a'), { runId: 'b' }, out);
  expect(mergeRuns([out], out).exitCode).toBe(2);
  const copy = project();
  expect([mergeRuns([out], copy).exitCode, mergeRuns([copy], copy).exitCode]).toEqual([2, 2]);
  expect(mergeRuns([out], out, { runId: 'a' }).exitCode).toBe(0);
});
