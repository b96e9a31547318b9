import { expect, test } from 'vitest';
import { looksLikeServerAddress, parseServerAddress } from './server-address';

test.each([
  ['postgres://u:s3cret@db:5433/q', 'postgres://db:5433/q'],
  ['postgresql://u:s3@cret@db/q', 'postgres://db/q'],
  ['postgres://db/q?password=s3cret&sslmode=verify-full', 'postgres://db/q'],
  ['postgres://u:s3cret@/q?host=/run/pg', 'postgres:///run/pg/q'],
])('%s is printed as %s', (url, name) => {
  expect(parseServerAddress(url).name).toBe(name);
});

test.each([
  'postgres://u:12/s3cret@db/q',
  'postgres://u:12?s3cret@db/q',
  'postgres://u:12#s3cret@db/q',
  'postgres://u:s3cret@db:port/q',
  'postgres://u:s3cret%@db/q',
  'postgres://db/q&password=s3cret',
  'postgres://db/q?user=u;password=s3cret',
  'postgres:/u:s3cret@db/q',
  'postgress://u:s3cret@db/q',
  'u:s3cret@db/q',
  'host=db password=s3cret',
])('%s is refused without being quoted', (url) => {
  expect(looksLikeServerAddress(url)).toBe(true);
  expect(() => parseServerAddress(url)).toThrow(/^(?!.*s3cret).*malformed/);
});

test.each(['line.db', 'postgres.db', 'C:\\Users\\a@b\\line.db', '/data/06:00/a@b.db'])('%s is a file', (path) => {
  expect(looksLikeServerAddress(path)).toBe(false);
});
