import { SpecError } from '../../../../core/base/errors';
import { parseTlsConfig, type TlsConfig } from './server-tls';

export interface ServerAddress extends TlsConfig {
  /** May hold a password: it goes to the driver and nowhere else. */
  readonly url: string;
  /** Safe to print. */
  readonly name: string;
}

/** Whether text was meant as a server's address, however badly written. Such text is never printed. */
export function looksLikeServerAddress(text: string): boolean {
  return /:\/\/|^\s*postgres(ql)?:|password\s*=|^[^\\/]*:[^\\/].*@/i.test(text);
}

/** For a message that quotes a mistyped command line. */
export function redactAddresses(message: string, args: readonly string[]): string {
  return args
    .map((arg) => arg.replace(/^--(?!password)[\w-]+=/, ''))
    .filter(looksLikeServerAddress)
    .reduce((text, address) => text.replaceAll(address, '…'), message);
}

export function parseServerAddress(url: string): ServerAddress {
  // An address with a user and no host names a socket's folder in its query.
  const whole = url.replace('@/', '@localhost/');
  const parsed = /^postgres(ql)?:\/\//i.test(url) && URL.canParse(whole) ? new URL(whole) : undefined;
  // A "/", "?" or "#" in a password would turn part of it into the host's or the database's name.
  const isMisparsed = ({ pathname, search, searchParams, host }: URL): boolean =>
    /[@=]/.test(host + pathname) ||
    /#|%(?![0-9a-f]{2})/i.test(url) ||
    search.includes('@') ||
    [...searchParams].some(([key, value]) => !key.endsWith('password') && /password=/i.test(value));
  if (!parsed || isMisparsed(parsed)) {
    throw new SpecError(
      "The server's address is malformed (it is not shown, as it may hold a password). Write postgres://USER@HOST:PORT/DATABASE, and give the password in PGPASSWORD or percent-encode it.",
    );
  }
  const host = parsed.searchParams.get('host') ?? parsed.host;
  return { ...parseTlsConfig(url), name: `postgres://${host}${parsed.pathname}` };
}
