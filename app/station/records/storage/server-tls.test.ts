import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { project } from '../../../../test/helpers/drivespec';
import { parseTlsConfig } from './server-tls';

afterEach(() => vi.unstubAllEnvs());

const missing = (): string => join(project(), 'missing.crt');
const unchecked = expect.objectContaining({ ca: undefined, rejectUnauthorized: false });

test('a missing root certificate in the environment counts as absent by default', () => {
  vi.stubEnv('PGSSLROOTCERT', missing());
  expect(parseTlsConfig('postgres://db/q').attempts()).toEqual([unchecked, false]);
});

test.each(['sslrootcert', 'sslcrl', 'sslcert', 'sslkey'])('a missing %s counts as absent under require', (name) => {
  expect(parseTlsConfig(`postgres://db/q?sslmode=require&${name}=${missing()}`).attempts()).toEqual([unchecked]);
});

test.each(['verify-ca', 'verify-full'])('%s refuses a missing root certificate, and names it', (mode) => {
  const plan = parseTlsConfig(`postgres://db/q?sslmode=${mode}&sslrootcert=${missing()}`);
  expect(() => plan.attempts()).toThrow(/sslrootcert .*missing\.crt does not exist/);
});
