import { expect, test } from 'vitest';
import { drivespec } from '../../../../test/helpers/drivespec';
import { createDatabase, current, minute, readStats } from '../../../../test/helpers/station/records';
import { percent } from './stats-text';

const measured = (...measurements) => ({ measurements });

test('errors and aborts count in neither yield, and the last verdict is final', async () => {
  const db = await createDatabase([
    ['a', 'error'],
    ['a', 'aborted'],
    ['a', 'pass'],
    ['a', 'error'],
    ['b', 'fail'],
    ['b', 'pass'],
    ['c', 'pass'],
    ['c', 'fail'],
    ['d', 'fail'],
    ['d', 'pass'],
    ['e', 'error'],
  ]);
  expect(await readStats(db)).toMatchObject({
    tests: { total: 11, pass: 4, fail: 3, error: 3, aborted: 1 },
    units: 4,
    firstPassYield: 0.5,
    finalYield: 0.75,
  });
});

test('no filter turns a retest into a first attempt', async () => {
  const db = await createDatabase([
    ['a', 'fail', { startedAt: minute(1) }],
    ['a', 'pass', { station: 'rework', startedAt: minute(9) }],
    ['b', 'pass', { variant: '48V' }],
  ]);
  expect(await readStats(db, { station: 'A' })).toMatchObject({ units: 2, firstPassYield: 0.5, finalYield: 1 });
  expect(await readStats(db, { station: 'rework' })).toMatchObject({
    tests: { pass: 1 },
    units: 0,
    firstPassYield: null,
  });
  expect(await readStats(db, { since: minute(2) })).toMatchObject({ units: 1, firstPassYield: 1 });
  expect(await readStats(db, { variant: '48 v' })).toMatchObject({ tests: { total: 1 } });
  expect(await readStats(db, { until: minute(2), variant: '' })).toMatchObject({ units: 1, firstPassYield: 0 });
});

test.each(['A', 'B'])('a retest on station %s comes last although the clock was set back', async (station) => {
  const db = await createDatabase([
    ['a', 'pass', { startedAt: minute(60) }, measured(current(10))],
    ['a', 'error', { startedAt: minute(5) }],
    ['a', 'fail', { startedAt: minute(2), station }, measured(current(30))],
  ]);
  expect(await readStats(db)).toMatchObject({
    firstPassYield: 1,
    finalYield: 0,
    from: minute(2),
    to: minute(60),
    measurements: [{ values: [10] }],
  });
  const { stdout } = await drivespec(['records', 'show', 'a', '--db', db]);
  expect(stdout.match(/(?<=attempt )\d/g)).toEqual(['1', '2', '3']);
});

test('simulated units are apart from real ones, and are counted when they are all there is', async () => {
  const simulated = ['a', 'fail', { simulated: true }, measured(current(99))];
  const db = await createDatabase([simulated, ['a', 'pass', {}, measured(current(10))]]);
  expect(await readStats(db)).toMatchObject({
    simulated: false,
    simulatedLeftOut: 1,
    firstPassYield: 1,
    pareto: [],
    measurements: [{ mean: 10 }],
  });
  const ofSimulated = { simulated: true, finalYield: 0, measurements: [{ mean: 99 }] };
  expect(await readStats(db, { simulated: true })).toMatchObject(ofSimulated);
  expect(await readStats(await createDatabase([simulated]))).toMatchObject(ofSimulated);
});

test('the Pareto counts a unit once for each cause, largest first', async () => {
  const brake = ['a', 'fail', {}, { failure: 'brake' }];
  const db = await createDatabase([brake, brake, brake, ['a', 'fail'], ['b', 'fail'], ['c', 'fail'], ['d', 'error']]);
  expect((await readStats(db)).pareto).toEqual([
    { failure: 'current', count: 3, share: 0.75, cumulative: 0.75 },
    { failure: 'brake', count: 1, share: 0.25, cumulative: 1 },
  ]);
});

test('capability takes one test of each unit, and keeps variants, limits and repeats apart', async () => {
  const db = await createDatabase([
    ['a', 'error', {}, measured(current(0))],
    ['a', 'pass', {}, measured(current(14), current(6, { name: 'STATUS', label: 'RUN' }))],
    ['b', 'fail', {}, measured(current(16))],
    ['b', 'pass', {}, measured(current(9))],
    ['c', 'pass', { variant: '48V' }, measured(current(11))],
    ['d', 'pass', {}, measured(current(18), current(12))],
    ['e', 'fail', {}, measured(current(null))],
    ['f', 'pass', {}, measured(current(13, { high: 25 }))],
  ]);
  expect((await readStats(db)).measurements).toMatchObject([
    { variant: '', high: 20, values: [14, 16, 18], invalid: 1, cp: 1, cpk: 2 / 3 },
    { variant: '', high: 25, values: [13], from: minute(7) },
    { variant: '', occurrence: 2, values: [12] },
    { variant: '48V', values: [11] },
  ]);
});

test('limits that differ for every unit give one row with no index', async () => {
  const db = await createDatabase(
    Array.from({ length: 25 }, (_, n) => [`${n}`, 'pass', {}, measured(current(n, { high: 30 + n }))]),
  );
  expect((await readStats(db)).measurements).toMatchObject([
    { count: 25, mean: 12, cpk: null, note: 'limits vary by unit' },
  ]);
});

test('a yield is not rounded to all or nothing', () => {
  expect([1, 0.99999, 0.5, 0.00001, 0].map(percent)).toEqual(['100.0 %', '> 99.9 %', '50.0 %', '< 0.1 %', '0.0 %']);
});
