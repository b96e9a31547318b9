import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { Timeline } from '../../../core/base/clock';
import { errorMessage, Failure } from '../../../core/base/errors';
import { listen } from '../../../core/link/tcp';
import type { StationControls } from '../view';
import { AccessControl } from './access-control';
import { actions, perform } from './actions';
import { EventFeed } from './event-feed';
import { HttpError } from './http-error';
import { stationState } from './state';

export interface PageOptions {
  /** 127.0.0.1 by default. Any but a loopback address needs a token. */
  readonly host?: string;
  /** 0 picks a free one. */
  readonly port: number;
  readonly token?: string;
}

export interface ServedPage {
  /** Never holds the token, so it is safe to print. */
  readonly url: string;
  close(): Promise<void>;
}

const policy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];
const securityHeaders = {
  'content-security-policy': policy.join('; '),
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};
const scripts = ['page', 'connection', 'display', 'keyboard'].map((name) => `${name}.browser.js`);
const assets = ['page.css', 'verdict.css', ...scripts];
const types: Readonly<Record<string, string>> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
/** How long the last answers get to leave, when the station ends. */
const lingerMs = 200;

type Reader = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

async function sendFile(response: ServerResponse, status: number, name: string): Promise<void> {
  const content = await readFile(join(__dirname, 'browser', name));
  response.writeHead(status, { 'content-type': `${types[extname(name)]}; charset=utf-8` }).end(content);
}

/** With its length, because a PLC's HTTP client may not read chunks. */
function sendJson(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  const text = `${JSON.stringify(body)}\n`;
  const content = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) };
  response.writeHead(status, { ...content, ...headers }).end(text);
}

function sendError(response: ServerResponse, error: unknown): void {
  const httpError =
    error instanceof HttpError ? error : new HttpError(error instanceof Failure ? 409 : 500, errorMessage(error));
  if (response.headersSent) response.destroy();
  else sendJson(response, httpError.status, { error: httpError.message }, httpError.headers);
}

function router(controls: StationControls, access: AccessControl, feed: EventFeed): Reader {
  const readers = new Map<string, Reader>([
    ['/', (_, response) => sendFile(response, 200, 'page.html')],
    ...assets.map((name): [string, Reader] => [`/${name}`, (_, response) => sendFile(response, 200, name)]),
    ['/api/v1/state', (_, response) => sendJson(response, 200, stationState(controls.view))],
    ['/api/v1/events', (request, response) => feed.add(request, response)],
  ]);
  return async (request, response) => {
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') ?? [];
    access.requireOwnSite(request, path);
    if (path === '/' && request.method === 'GET') {
      // A token may hold a plus sign, which a form escapes and a person does not.
      const cookie = access.signIn(request, new URLSearchParams(query.replaceAll('+', '%2B')).get('token') ?? '');
      if (cookie) return void response.writeHead(303, { 'set-cookie': cookie, location: '/' }).end();
      if (!access.isAuthorized(request))
        return sendFile(response.setHeader('www-authenticate', 'Bearer'), 401, 'token.html');
    }
    if (!access.isAuthorized(request)) {
      const message = 'This station needs its token. Send "Authorization: Bearer TOKEN", or reload the page.';
      throw new HttpError(401, message, { 'www-authenticate': 'Bearer' });
    }
    const reader = readers.get(path);
    const action = actions.get(path);
    if (reader && request.method === 'GET') return reader(request, response);
    if (action && request.method === 'POST') return sendJson(response, 200, await perform(action, controls, request));
    if (!reader && !action) throw new HttpError(404, 'There is no such route. docs/operator-page.md lists them.');
    const allow = reader ? 'GET' : 'POST';
    throw new HttpError(405, `Use ${allow} for ${path}.`, { allow });
  };
}

/** Serves the operator's page, and the routes behind it. */
export async function servePage(controls: StationControls, options: PageOptions): Promise<ServedPage> {
  const { host = '127.0.0.1', token } = options;
  const access = new AccessControl(host, token);
  const server = createServer({ requestTimeout: 10_000, headersTimeout: 10_000, connectionsCheckingInterval: 5000 });
  const port = await listen(server, { host, port: options.port });
  const clock = new Timeline('real');
  const feed = new EventFeed(controls, clock);
  const route = router(controls, access, feed);
  // A connection that cannot be accepted must not end a process that has a motor to stop.
  server.on('error', () => {});
  server.on('request', async (request, response) => {
    for (const [name, value] of Object.entries(securityHeaders)) response.setHeader(name, value);
    try {
      await route(request, response);
    } catch (error) {
      sendError(response, error);
    }
  });
  const name = ['', '0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return {
    url: `http://${name}:${port}/`,
    async close(): Promise<void> {
      feed.close();
      const cutOff = clock.after(lingerMs, () => server.closeAllConnections());
      await new Promise((resolve) => server.close(resolve));
      cutOff.cancel();
    },
  };
}
