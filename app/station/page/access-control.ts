import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { SpecError } from '../../../core/base/errors';
import { HttpError } from './http-error';

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family ? loopback.check(host, family === 4 ? 'ipv4' : 'ipv6') : host.toLowerCase() === 'localhost';
}

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Digests have one length, so the time taken gives away neither the secret nor its length. */
const matches = (given: string, secret: string): boolean => timingSafeEqual(sha256(given), sha256(secret));

/** Browsers share a host's cookies among its ports, and a machine may run several stations. */
const cookieName = ({ socket }: IncomingMessage): string => `drivespec-${socket.localPort}`;

/** Decides who may access a station. */
export class AccessControl {
  constructor(
    private readonly host: string,
    private readonly token: string | undefined,
  ) {
    if (token !== undefined && !/^[!-~]+$/.test(token)) {
      throw new SpecError('The token is empty, or has a space or a character outside ASCII. Choose another.');
    }
    if (token === undefined && !isLoopback(host)) {
      throw new SpecError(
        `The page starts motors, so it needs a token to listen on "${host}". Set one, or listen on 127.0.0.1.`,
      );
    }
  }

  /** Throws if the request was sent to another name, or on behalf of another site. */
  requireOwnSite({ headers, method }: IncomingMessage, path: string): void {
    const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(host) ?? [];
    if (!this.acceptsHost((bracketed ?? plain ?? '').toLowerCase())) {
      throw new HttpError(403, 'The station does not answer to this host name. Use its IP address.');
    }
    const followsLink = method === 'GET' && path === '/' && headers['sec-fetch-dest'] === 'document';
    const otherOrigin = origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`;
    if (otherOrigin || !(site === 'none' || site === 'same-origin' || followsLink)) {
      throw new HttpError(403, 'The station takes no requests from other sites. Use its own page.');
    }
  }

  isAuthorized(request: IncomingMessage): boolean {
    if (this.token === undefined) return true;
    const { authorization = '', cookie = '' } = request.headers;
    const [, bearer = ''] = /^Bearer +(\S+)$/i.exec(authorization) ?? [];
    const expected = this.makeCookie(request);
    return matches(bearer, this.token) || cookie.split(/; */).some((each) => matches(each, expected));
  }

  /** The cookie that admits a browser from now on, if it has given the token. */
  signIn(request: IncomingMessage, given: string): string | undefined {
    if (this.token === undefined || !matches(given, this.token)) return undefined;
    return `${this.makeCookie(request)}; Path=/; HttpOnly; SameSite=Lax`;
  }

  private makeCookie(request: IncomingMessage): string {
    return `${cookieName(request)}=${sha256(`cookie ${this.token}`).toString('hex')}`;
  }

  /** Another site can point a name of its own at this machine, but it cannot do that with an IP address. */
  private acceptsHost(name: string): boolean {
    if (isLoopback(name)) return true;
    if (isLoopback(this.host) || name === '') return false;
    const own = [this.host, hostname(), `${hostname()}.local`];
    return isIP(name) !== 0 || own.some((each) => each.toLowerCase() === name);
  }
}
