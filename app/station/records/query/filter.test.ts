import { afterEach, expect, test, vi } from 'vitest';
import { createDatabase, minute, readAllRecords } from '../../../../test/helpers/station/records';
import { parseTime } from './filter';

afterEach(() => vi.unstubAllEnvs());

test('a day is the whole local day, even one of 23 hours, and a zone is obeyed', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  expect(parseTime('2026-03-29', 'since')).toBe('2026-03-28T23:00:00.000Z');
  expect(parseTime('2026-03-29', 'until')).toBe('2026-03-29T22:00:00.000Z');
  expect(parseTime('2026-03-29 06:00', 'until')).toBe('2026-03-29T04:00:00.000Z');
  expect(parseTime('2026-03-29T06:00:30-05:00', 'since')).toBe('2026-03-29T11:00:30.000Z');
});

test.each(['', 'yesterday', '2026-02-30', '2026-13-01', '01/03/2026', '2026-03-01 25:00'])(
  '"%s" is no date',
  (text) => {
    expect(() => parseTime(text, 'since')).toThrow('is not a date');
  },
);

test('records that share a time come once each, in order, across pages', async () => {
  const serials = Array.from({ length: 260 }, (_, index) => `${index}`);
  const db = await createDatabase(serials.map((serial) => [serial, 'pass', { startedAt: minute(0) }]));
  expect((await readAllRecords(db, { station: 'A' })).map(({ serial }) => serial)).toEqual(serials);
});
