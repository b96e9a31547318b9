import { expect, test } from 'vitest';
import { createDatabase, readStats } from '../../../../test/helpers/station/records';

const volts = (value, low, high, more = {}) => ({ name: 'bus voltage', unit: 'V', value, low, high, ...more });
const rpm = (name, value, low, high) => ({ name, unit: 'rpm', value, low, high });

/** The rows for units with these verdicts and measurements. */
async function rowsOf(...units) {
  const tests = units.map(([verdict, ...measurements], index) => [`${index}`, verdict, {}, { measurements }]);
  return (await readStats(await createDatabase(tests))).measurements;
}

// A check throughout is stored after the others while it holds, and at once when it fails.
test('a value that failed throughout is in the row of those that held', async () => {
  const rows = await rowsOf(
    ['fail', volts(18, 20)],
    ['pass', volts(24, 22, 26), volts(22, 20)],
    ['pass', volts(25, 22, 26), volts(26, 20)],
  );
  expect(rows).toMatchObject([
    { low: 22, occurrence: 1, values: [24, 25] },
    // The mean is 22 and the standard deviation 4.
    { low: 20, occurrence: 2, values: [18, 22, 26], cpk: 2 / 12 },
  ]);
});

test('that holds when no unit has passed, and for two checks throughout', async () => {
  const rows = await rowsOf(
    ['fail', volts(31, undefined, 30), volts(23, 20)],
    ['fail', volts(27, 22, 26), volts(24, 20), volts(28, undefined, 30)],
  );
  expect(rows.map(({ values }) => values)).toEqual([[27], [23, 24], [31, 28]]);
});

test('a check throughout is told from a single reading with the same limits', async () => {
  const throughout = { timing: 'throughout' };
  const rows = await rowsOf(
    ['pass', volts(24, 22, 26), volts(23, 22, 26)],
    ['fail', volts(18, 22, 26, throughout)],
    ['fail', volts(21, 22, 26), volts(22, 22, 26, throughout)],
  );
  expect(rows.map(({ values }) => values)).toEqual([
    [24, 21],
    [23, 18, 22],
  ]);
});

test('a state has no row, even where its code has no name', async () => {
  const status = { name: 'STATUS', unit: '', low: 6, high: 6 };
  expect(await rowsOf(['pass', { ...status, value: 6, label: 'RUN' }], ['fail', { ...status, value: 99 }])).toEqual([]);
});

test.each([
  [rpm('speed after the stop', 0, -300, 300), 'standstill check'],
  [rpm('speed', 0, -6, 6), 'standstill check'],
  [{ ...rpm('speed', 0, -100, 900), timing: 'within' }, 'first reading in range'],
])('%j has no index', async (measurement, note) => {
  const rows = await rowsOf(['pass', { ...measurement, value: 6 }], ['pass', { ...measurement, value: 4 }]);
  expect(rows).toMatchObject([{ mean: 5, cp: null, cpk: null, cpkWithin: null, note }]);
});

test('a bound on the speed in both directions keeps its index', async () => {
  const rows = await rowsOf(...[1400, 1500, 1600].map((value) => ['pass', rpm('speed', value, -3000, 3000)]));
  expect(rows).toMatchObject([{ cpk: 5 }]);
});

test('a stop that was stored as "speed" joins the row of the speed after the stop', async () => {
  const rows = await rowsOf(
    ['pass', rpm('speed', 0, -6, 6), rpm('speed', 990, 980, 1020), rpm('speed', 1, -6, 6)],
    ['pass', rpm('speed', 2, -6, 6), rpm('speed', 995, 980, 1020), rpm('speed after the stop', 3, -6, 6)],
    ['fail', rpm('speed', 40, -6, 6)],
  );
  expect(rows.map(({ name, values }) => [name, values])).toEqual([
    ['speed', [0, 2, 40]],
    ['speed', [990, 995]],
    ['speed after the stop', [1, 3]],
  ]);
});
