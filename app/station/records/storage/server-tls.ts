import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { SpecError } from '../../../../core/base/errors';

/** What to try, in order. `encrypted` checks the certificate's issuer only if there is a root certificate. */
const modes = new Map<string, readonly ('plain' | 'encrypted' | 'issuer' | 'host' | 'unchecked')[]>([
  ['disable', ['plain']],
  ['allow', ['plain', 'encrypted']],
  ['prefer', ['encrypted', 'plain']],
  ['require', ['encrypted']],
  ['verify-ca', ['issuer']],
  ['verify-full', ['host']],
  // The driver's own, which psql does not have.
  ['no-verify', ['unchecked']],
]);

/** The values of the driver's own parameter `ssl`, as modes. Any other is `verify-full`. */
const driverModes: Readonly<Record<string, string>> = { 0: 'disable', false: 'disable', 'no-verify': 'no-verify' };

/** Each file's parameter, and its default name in ~/.postgresql. */
const files = {
  ca: ['sslrootcert', 'root.crt'],
  crl: ['sslcrl', 'root.crl'],
  cert: ['sslcert', 'postgresql.crt'],
  key: ['sslkey', 'postgresql.key'],
} as const;

const ownParameters = ['ssl', 'sslmode', 'sslnegotiation', ...Object.values(files).map(([parameter]) => parameter)];

export interface TlsConfig {
  /** Without the parameters for TLS, which the driver reads differently from psql. */
  readonly url: string;
  readonly negotiation: string | undefined;
  /** The driver's `ssl` option for each try. It reads the files, so a renewed certificate needs no restart. */
  attempts(): (ConnectionOptions | false)[];
}

/** Reads `sslmode` and its files as libpq does: from the address, then the environment, then ~/.postgresql. */
export function parseTlsConfig(url: string): TlsConfig {
  const [, base = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  const setting = (name: string): string | undefined =>
    parameters.getAll(name).at(-1) || process.env[`PG${name.toUpperCase()}`] || undefined;
  const ssl = parameters.get('ssl');
  if (ssl && !parameters.has('sslmode')) parameters.set('sslmode', driverModes[ssl] ?? 'verify-full');
  const negotiation = setting('sslnegotiation');
  const systemRoots = setting('sslrootcert') === 'system';
  const mode = modes.get(setting('sslmode') ?? (systemRoots || negotiation === 'direct' ? 'verify-full' : 'prefer'));
  if (!mode) throw new SpecError(`The sslmode is unknown. Choose from: ${[...modes.keys()].join(', ')}.`);

  const verifies = mode.includes('issuer') || mode.includes('host');
  const read = ([parameter, name]: readonly [string, string]): Buffer | undefined => {
    const given = setting(parameter);
    const path = given ?? join(homedir(), '.postgresql', name);
    if (existsSync(path)) return readFileSync(path);
    if (given && verifies) throw new SpecError(`the ${parameter} file ${given} does not exist`);
    return undefined;
  };
  const optionsFor = (kind: (typeof mode)[number]): ConnectionOptions | false => {
    if (kind === 'plain') return false;
    const ca = systemRoots ? undefined : read(files.ca);
    const options = { ca, crl: read(files.crl), cert: read(files.cert), key: read(files.key) };
    if (kind === 'unchecked' || (kind === 'encrypted' && !ca && !systemRoots))
      return { ...options, rejectUnauthorized: false };
    // A public authority signs for anyone, so its certificate counts only if the host name matches too.
    return kind === 'host' || !ca ? options : { ...options, checkServerIdentity: () => undefined };
  };
  const rest = query.split('&').filter((pair) => pair && !ownParameters.includes(pair.split('=')[0] ?? ''));
  return { url: [base, rest.join('&')].filter(Boolean).join('?'), negotiation, attempts: () => mode.map(optionsFor) };
}
