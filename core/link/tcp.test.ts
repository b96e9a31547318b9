import dns from 'node:dns';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { byteTraffic, eventually, linkContract, record } from '../../test/helpers/link-contract';
import { RigError } from '../base/errors';
import { openTcp, serveTcp } from './tcp';

const host = '127.0.0.1';

async function serve() {
  const server = await serveTcp({ host, port: 0 });
  onTestFinished(() => server.close());
  const join = async () => {
    const link = await openTcp({ host, port: server.port });
    onTestFinished(() => link.close());
    return { link, ...record(link, byteTraffic) };
  };
  return { server, join, atServer: record(server, byteTraffic) };
}

/** The server has a client only once it has accepted it, which its first byte proves. */
async function connected() {
  const { server, join, atServer } = await serve();
  const { link } = await join();
  link.send(Uint8Array.of(0));
  await atServer.receives([0]);
  return { server, client: link };
}

linkContract('a TCP client', {
  traffic: byteTraffic,
  losable: true,
  open: async () => {
    const { server, client } = await connected();
    return { near: client, far: server, cut: () => server.close() };
  },
});

linkContract('a TCP server', {
  traffic: byteTraffic,
  losable: false,
  open: async () => {
    const { server, client } = await connected();
    return { near: server, far: client };
  },
});

const rigError = (message: RegExp) =>
  expect.objectContaining({ name: 'RigError', message: expect.stringMatching(message) });

describe('connecting', () => {
  /** The real connect, with a name service of the test's own. */
  function resolveWith(lookup: (name: string, options: unknown, done: (error: Error) => void) => void) {
    const spy = vi.spyOn(dns, 'lookup').mockImplementation(lookup as never);
    onTestFinished(() => spy.mockRestore());
  }

  it('names a port that refuses, and the fix', async () => {
    const { server } = await serve();
    await server.close();
    await expect(openTcp({ host, port: server.port })).rejects.toEqual(
      rigError(new RegExp(`127.0.0.1:${server.port}: .*refused.*drivespec sim`)),
    );
  });

  it('names a host that is unknown', async () => {
    resolveWith((_name, _options, done) => setImmediate(done, Object.assign(new Error('no'), { code: 'ENOTFOUND' })));
    await expect(openTcp({ host: 'rack.invalid', port: 4001 })).rejects.toEqual(rigError(/rack.invalid:4001.*unknown/));
  });

  it('gives up when nothing answers', async () => {
    resolveWith(() => undefined);
    await expect(openTcp({ host: 'rack.invalid', port: 4001 })).rejects.toEqual(rigError(/no answer within 2 s/));
  });

  it('refuses a port number that cannot exist', async () => {
    await expect(openTcp({ host, port: 70_000 })).rejects.toEqual(rigError(/65535/));
    await expect(serveTcp({ host, port: 70_000 })).rejects.toEqual(rigError(/65535/));
  });
});

describe('a client of another server', () => {
  async function clientOf() {
    const server = createServer({ pauseOnConnect: true });
    await once(server.listen(0, host), 'listening');
    const accepted = once(server, 'connection');
    const link = await openTcp({ host, port: (server.address() as AddressInfo).port });
    const [socket] = (await accepted) as [Socket];
    onTestFinished(() => {
      socket.destroy();
      server.close();
    });
    return { link, socket };
  }

  it('reports a reset as a loss', async () => {
    const { link, socket } = await clientOf();
    const { losses } = record(link, byteTraffic);
    socket.resetAndDestroy();
    await eventually(() => expect(losses).toEqual([rigError(/broke.*ECONNRESET/)]));
  });

  it('closes even if the server never reads', async () => {
    const { link } = await clientOf();
    link.send(new Uint8Array(20_000_000));
    await expect(link.close()).resolves.toBeUndefined();
  });
});

describe('serving', () => {
  it('refuses a port that is in use', async () => {
    const { server } = await serve();
    const second = serveTcp({ host, port: server.port });
    await expect(second).rejects.toThrow(RigError);
    await expect(second).rejects.toThrow(`127.0.0.1:${server.port}: the port is in use`);
  });

  it('outlives its clients, and drops what is sent between them', async () => {
    const { server, join, atServer } = await serve();
    for (const turn of [1, 2, 3]) {
      server.send(Uint8Array.of(99));
      const client = await join();
      client.link.send(Uint8Array.of(turn));
      await atServer.receives([1, 2, 3].slice(0, turn));
      server.send(Uint8Array.of(turn));
      await client.receives([turn]);
      await client.link.close();
    }
    expect(atServer.losses).toEqual([]);
  });

  it('turns a second client away unheard while the first lives', async () => {
    const { server, join, atServer } = await serve();
    const [first, second] = [await join(), await join()];
    second.link.send(Uint8Array.of(2));
    await eventually(() => expect(second.losses).toEqual([rigError(/no other program is connected/)]));
    first.link.send(Uint8Array.of(1));
    server.send(Uint8Array.of(3));
    await atServer.receives([1]);
    await first.receives([3]);
    expect(second.bytes()).toEqual([]);
  });

  it.each(['destroy', 'resetAndDestroy'] as const)(
    'hands over to a client that came just before the last died (%s)',
    async (die) => {
      const { server, join, atServer } = await serve();
      const first = connect({ host, port: server.port });
      first.write(Uint8Array.of(1));
      await atServer.receives([1]);
      const second = await join();
      second.link.send(Uint8Array.of(2));
      first[die]();
      await atServer.receives([1, 2]);
      server.send(Uint8Array.of(3));
      await second.receives([3]);
    },
  );
});
