import { expect, test } from 'vitest';
import { inAttemptOrder } from './attempt-order';

/** Each test is its station, its attempt and the hour by its clock. The right order is the one written. */
test.each([
  ['a clock that was set back', 'A1@9 A2@3 A3@4'],
  ['stations with a file each', 'A1@1 A2@2 B1@3 A3@4 B2@5'],
  ['stations with a file each, and a clock set back', 'A1@1 B1@9 B2@3'],
  ['stations that share a file', 'A1@9 B2@3 A3@1'],
  ['a station whose file was replaced', 'A1@1 A2@2 A1@3'],
  ['an attempt that is filtered out', 'A1@9 A3@3'],
])('orders the tests of one unit, with %s', (_, written) => {
  const tests = written.split(' ').map(([station, attempt, , startedAt]) => ({
    serial: 'a',
    station,
    attempt: Number(attempt),
    startedAt,
  }));
  expect(inAttemptOrder(tests.toReversed())).toEqual(tests);
});
