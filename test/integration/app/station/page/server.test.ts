import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { AccessControl } from '../../../../../app/station/page/access-control';
import { servePage } from '../../../../../app/station/page/server';
import { RigError, SpecError } from '../../../../../core/base/errors';
import { fakeStation, serveFakeStation, unit } from '../../../../helpers/station/fake-station';

const json = { 'content-type': 'application/json' };
const patiently = { timeout: 30_000, interval: 10 };
const token = 's3cret+/=';

async function open(port, path, { method = 'GET', headers = {}, body = undefined } = {}) {
  const sent = request({ host: '127.0.0.1', port, path, method, headers, agent: false }).end(body);
  onTestFinished(() => void sent.destroy());
  const [response] = await once(sent, 'response');
  sent.on('error', () => {});
  const seen = { status: response.statusCode, headers: response.headers, text: '', response };
  response.setEncoding('utf8').on('error', () => {});
  response.on('data', (text) => {
    seen.text += text;
  });
  return seen;
}

async function ask(port, path, options = {}) {
  const seen = await open(port, path, options);
  if (!seen.response.readableEnded) await once(seen.response, 'end');
  return seen;
}

const post = (port, action, body, headers = {}) =>
  ask(port, `/api/v1/${action}`, { method: 'POST', headers: { ...json, ...headers }, body: JSON.stringify(body) });
const statesIn = ({ text }) =>
  [...text.matchAll(/^event: state\ndata: (.*)\n\n/gm)].map(([, data]) => JSON.parse(data));

describe('the routes', () => {
  it('pass each action on to the station', async () => {
    const { station, port, url } = await serveFakeStation();
    expect(url).toBe(`http://127.0.0.1:${port}/`);
    await post(port, 'shift', { operator: 'Zoë' });
    expect(JSON.parse((await post(port, 'scan', { serial: 'A1' })).text)).toMatchObject({ phase: 'testing' });
    await post(port, 'answer', { prompt: 3, text: 'yes' });
    await post(port, 'abort', undefined);
    await post(port, 'recover', {});
    expect(station.calls).toEqual([['shift', 'Zoë'], ['scan', 'A1'], ['answer', 3, 'yes'], ['abort'], ['recover']]);
  });

  it('answer a scan that waits with its verdict, and refuse another meanwhile', async () => {
    const { station, port } = await serveFakeStation();
    const waiting = post(port, 'scan', { serial: 'A1', wait: true });
    await vi.waitUntil(() => station.calls.length, patiently);
    expect(await post(port, 'scan', { serial: 'A2' })).toMatchObject({
      status: 409,
      text: '{"error":"A test is running."}\n',
    });
    station.end({ verdict: 'fail', measurements: [{ name: 'current', value: 2, unit: 'A', high: 1, pass: false }] });
    expect(JSON.parse((await waiting).text)).toMatchObject({
      serial: 'A1',
      verdict: 'fail',
      measurements: [{ value: 2, valueText: '2 A', limitsText: 'max 1 A' }],
    });
  });

  it('change nothing on any method but POST, and serve no other file', async () => {
    const { station, port } = await serveFakeStation();
    for (const method of ['GET', 'HEAD', 'PUT', 'OPTIONS']) {
      const answer = await ask(port, '/api/v1/scan?serial=A1', { method, headers: json });
      expect(answer).toMatchObject({ status: 405, headers: { allow: 'POST' } });
      expect(answer.headers).not.toHaveProperty('access-control-allow-origin');
    }
    for (const path of ['/../server.ts', '/package.json', '//', '/%', '/constructor']) {
      expect((await ask(port, path)).status, path).toBe(404);
    }
    expect(station.calls).toEqual([]);
  });

  it.each([
    ['{', 400],
    ['null', 400],
    ['["A1"]', 400],
    ['{}', 400],
    ['{"serial":1}', 400],
    ['{"serial":"A1","wait":"no"}', 400],
    ['{"serial":"A1","variant":"48V"}', 400],
    [Buffer.from('{"serial":"\xff"}', 'latin1'), 400],
    [JSON.stringify({ serial: 'A'.repeat(5000) }), 413],
  ])('refuse bad body %#', async (body, status) => {
    const { station, port } = await serveFakeStation();
    for (const headers of [json, { ...json, 'transfer-encoding': 'chunked' }]) {
      expect((await ask(port, '/api/v1/scan', { method: 'POST', headers, body })).status).toBe(status);
    }
    expect(station.calls).toEqual([]);
  });

  it('outlive a client that hangs up halfway through a body', async () => {
    const { station, port } = await serveFakeStation();
    const head =
      'POST /api/v1/scan HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 99';
    await once(connect(port, '127.0.0.1').end(`${head}\r\n\r\n{"serial":"A1"}`).resume(), 'close');
    expect((await ask(port, '/api/v1/state')).status).toBe(200);
    expect(station.calls).toEqual([]);
  });
});

describe('the guards', () => {
  it.each([
    [{ host: 'other.example' }, 403],
    [{ host: 'other.example', origin: 'http://other.example' }, 403],
    [{ host: '127.0.0.1.other.example' }, 403],
    [{ host: 'other.example@127.0.0.1' }, 403],
    [{ host: '192.0.2.1' }, 403],
    [{ origin: 'http://other.example' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'content-type': 'text/plain' }, 415],
    [{ 'content-type': 'text/plain; application/json' }, 415],
    [{ 'content-type': 'application/x-www-form-urlencoded' }, 415],
  ])('start no test for a request with %j', async (headers, status) => {
    const { station, port } = await serveFakeStation();
    expect((await post(port, 'scan', { serial: 'A1' }, headers)).status).toBe(status);
    expect((await ask(port, '/api/v1/state', { headers })).status).toBe(status === 403 ? 403 : 200);
    expect(station.calls).toEqual([]);
  });

  it('take every name of loopback, and any port, as a tunnel needs', async () => {
    const { port } = await serveFakeStation();
    for (const host of ['LocalHost:9000', '[::1]:9000', '127.0.0.1']) {
      expect((await post(port, 'abort', {}, { host, origin: `http://${host}` })).status, host).toBe(200);
    }
  });

  it('take IP addresses and the name that they listen on, beyond loopback, and still no other name', () => {
    const guard = new AccessControl('line-1.example', token);
    const visit = (host) => () => guard.requireOwnSite({ method: 'GET', headers: { host } }, '/');
    for (const host of ['192.0.2.1:80', '[2001:db8::1]', 'line-1.example']) expect(visit(host)).not.toThrow();
    for (const host of ['line-1.example.other.example', '', undefined]) expect(visit(host)).toThrow(/host name/);
  });

  it('let another site link to the page, but not frame it', async () => {
    const { port } = await serveFakeStation();
    const from = (dest) => ask(port, '/', { headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': dest } });
    expect((await from('iframe')).status).toBe(403);
    const { status, headers } = await from('document');
    expect([status, headers['x-frame-options']]).toEqual([200, 'DENY']);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  });

  it('need the token for everything, once there is one', async () => {
    const { station, port, url } = await serveFakeStation({ token });
    expect(url).not.toContain('s3cret');
    const wrong = ['', 'Bearer s3cret', `Bearer ${token}x`, `Basic ${token}`];
    for (const headers of [...wrong.map((authorization) => ({ authorization })), { cookie: `drivespec-${port}=` }]) {
      for (const path of ['/', '/?token=x', '/page.css', '/api/v1/events', `/api/v1/state?token=${token}`, '/none']) {
        const { status, text } = await ask(port, path, { headers });
        expect([status, /line-1|s3cret/.test(text)], path).toEqual([401, false]);
      }
      expect((await post(port, 'scan', { serial: 'A1' }, headers)).status).toBe(401);
    }
    expect(station.calls).toEqual([]);
    expect((await post(port, 'scan', { serial: 'A1' }, { authorization: `Bearer ${token}` })).status).toBe(200);
  });

  it('trade the token for a cookie, which is of no use to another site', async () => {
    const { port } = await serveFakeStation({ token });
    const { status, headers } = await ask(port, `/?token=${token}`);
    expect([status, headers.location]).toEqual([303, '/']);
    expect(headers['set-cookie'][0]).toMatch(/^drivespec-\d+=[\da-f]{64}; Path=\/; HttpOnly; SameSite=Lax$/);
    const cookie = `other=1; ${headers['set-cookie'][0].split(';')[0]}`;
    expect((await post(port, 'abort', {}, { cookie })).status).toBe(200);
    expect((await post(port, 'abort', {}, { cookie, origin: 'http://127.0.0.1:1' })).status).toBe(403);
  });

  it.each([
    { host: '0.0.0.0' },
    { host: '::' },
    { host: '' },
    { host: '127.example' },
    { token: '' },
    { token: 'a b' },
  ])('refuse to listen with %j', (options) =>
    expect(servePage(fakeStation(), { port: 0, ...options })).rejects.toThrow(SpecError),
  );

  it('blame the rig for a port that is in use', async () => {
    const { port } = await serveFakeStation();
    const station = fakeStation();
    await expect(servePage(station, { port })).rejects.toThrow(RigError);
    expect(station.watchers.size).toBe(0);
  });
});

describe('the events', () => {
  it('give the state at once, one state for a burst of changes, and a heartbeat', async () => {
    const { station, port } = await serveFakeStation();
    const stream = await open(port, '/api/v1/events');
    for (let index = 1; index <= 500; index++) station.set({ notice: `line\n\n${index}` });
    await vi.waitUntil(() => statesIn(stream).length > 1 && stream.text.includes('event: alive'), patiently);
    expect(statesIn(stream).map(({ notice }) => notice)).toEqual([undefined, 'line\n\n500']);
  });

  it('end with the last state when the station closes', async () => {
    const { station, port, close } = await serveFakeStation();
    const stream = await open(port, '/api/v1/events');
    station.set({ unit: unit('A1', { verdict: 'aborted' }) });
    await Promise.all([close(), once(stream.response, 'end')]);
    expect(statesIn(stream).at(-1).unit.verdict).toBe('aborted');
    expect(station.watchers.size).toBe(0);
  });

  it('leave a browser one of its six connections for Abort', async () => {
    const { port } = await serveFakeStation();
    const streams = [await open(port, '/api/v1/events', { headers: { 'user-agent': 'PLC' } })];
    for (let tab = 0; tab < 6; tab++) streams.push(await open(port, '/api/v1/events'));
    await vi.waitUntil(() => streams[1].response.destroyed, patiently);
    expect(streams.filter(({ response }) => response.destroyed)).toHaveLength(1);
  });
});
