import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { errorMessage, RigError } from '../base/errors';
import { BaseLink, drainDeadlineMs, succeedsWithin } from './base-link';
import type { ByteLink } from './link';

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
}

const connectDeadlineMs = 2000;
/** A client's new connection can arrive before the end of its previous one. */
const handoverMs = 500;
/** A client that stops reading loses bytes beyond this, as it would on a wire. */
const maxUnsentBytes = 1 << 20;
const socketOptions = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 1000 };

const unknownHost = 'the host name is unknown. Check its spelling, or give an IP address.';
const unreachable = 'the host cannot be reached. Check the address, the network and that the host is on.';
const badPort = 'there is no such port. Ports go up to 65535.';
type Causes = Readonly<Record<string, string>>;
const connectCauses: Causes = {
  ECONNREFUSED: 'the connection was refused. Start the serial server or "drivespec sim" there, and check the port.',
  ETIMEDOUT: `no answer within ${connectDeadlineMs / 1000} s. Check the address, the firewall and that the host is on.`,
  ENOTFOUND: unknownHost,
  EAI_AGAIN: unknownHost,
  EHOSTUNREACH: unreachable,
  ENETUNREACH: unreachable,
  ERR_SOCKET_BAD_PORT: badPort,
};
const listenCauses: Causes = {
  EADDRINUSE: 'the port is in use. Stop the program that has it, or choose another port.',
  EACCES: 'permission is denied. Choose a port above 1023.',
  EADDRNOTAVAIL: 'this machine has no such address. Use one of its own, such as 127.0.0.1.',
  ENOTFOUND: unknownHost,
  EAI_AGAIN: unknownHost,
  ERR_SOCKET_BAD_PORT: badPort,
};

function formatAddress({ host, port }: TcpAddress): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function socketError(action: string, causes: Causes, error: unknown): RigError {
  const reason = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? `${errorMessage(error)}. Check the address.`;
  return new RigError(`Cannot ${action}: ${reason}`, { cause: error });
}

/** Waiting for the other end to close too means that it has read everything, and is free for the next client. */
async function closeSocket(socket: Socket): Promise<void> {
  if (!socket.destroyed) await succeedsWithin(drainDeadlineMs, once(socket.end(), 'close'));
  socket.destroy();
}

function toUint8Array(chunk: Buffer): Uint8Array {
  return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
}

class TcpClientLink extends BaseLink<Uint8Array> {
  constructor(
    name: string,
    private readonly socket: Socket,
  ) {
    super(name);
    const lose = (cause?: Error): void => {
      const what = cause ? `broke (${cause.message})` : 'was closed by the other end';
      const fix = 'Check the network, that the server is still running, and that no other program is connected to it.';
      this.markLost(new RigError(`The connection to ${name} ${what}. ${fix}`, { cause }));
    };
    socket.on('data', (chunk) => this.deliver(toUint8Array(chunk)));
    socket.on('error', lose).on('end', lose);
  }

  protected transmit(bytes: Uint8Array): void {
    this.socket.write(Buffer.from(bytes));
  }

  protected async release(drain: boolean): Promise<void> {
    if (drain) await closeSocket(this.socket);
    else this.socket.destroy();
  }
}

/** Connects to a raw TCP serial server, such as ser2net or `drivespec sim`. */
export async function openTcp(address: TcpAddress): Promise<ByteLink> {
  const name = formatAddress(address);
  let socket: Socket | undefined;
  const abort = (): unknown =>
    socket?.connecting && socket.destroy(Object.assign(new Error('Timed out'), { code: 'ETIMEDOUT' }));
  const timeout = setTimeout(() => setImmediate(abort), connectDeadlineMs);
  try {
    socket = connect({ host: address.host, port: address.port, ...socketOptions });
    await once(socket, 'connect');
    return new TcpClientLink(name, socket);
  } catch (error) {
    throw socketError(`connect to ${name}`, connectCauses, error);
  } finally {
    clearTimeout(timeout);
  }
}

class TcpServerLink extends BaseLink<Uint8Array> {
  private client: Socket | undefined;
  private readonly waiting = new Set<Socket>();

  constructor(
    private readonly server: Server,
    host: string,
    readonly port: number,
  ) {
    super(formatAddress({ host, port }));
    server.on('connection', (socket) => this.accept(socket));
    server.on('error', (error) => this.markLost(socketError(`go on listening on ${this.name}`, listenCauses, error)));
  }

  protected transmit(bytes: Uint8Array): void {
    const { client } = this;
    if (client?.writable && client.writableLength < maxUnsentBytes) client.write(Buffer.from(bytes));
  }

  protected async release(): Promise<void> {
    this.server.close();
    for (const socket of this.waiting) socket.destroy();
    this.waiting.clear();
    if (this.client) await closeSocket(this.client);
  }

  private accept(socket: Socket): void {
    const onDisconnect = (): void => {
      this.waiting.delete(socket);
      if (this.client !== socket) return;
      this.client = undefined;
      this.serveNext();
    };
    socket.on('error', onDisconnect).on('end', onDisconnect).on('close', onDisconnect);
    this.waiting.add(socket);
    this.serveNext();
    // A client's bytes are read only once it is served, so a rejected client never reaches the drive.
    const reject = (): unknown => this.waiting.delete(socket) && socket.destroy();
    if (this.client !== socket) setTimeout(() => setImmediate(reject), handoverMs).unref();
  }

  private serveNext(): void {
    const [next] = this.waiting;
    if (this.client || !next) return;
    this.waiting.delete(next);
    this.client = next;
    next.on('data', (chunk) => this.deliver(toUint8Array(chunk))).resume();
  }
}

/** Resolves with the port, which port 0 leaves to the system. */
export async function listen(server: Server, address: TcpAddress): Promise<number> {
  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (error) {
    throw socketError(`listen on ${formatAddress(address)}`, listenCauses, error);
  }
  return (server.address() as AddressInfo).port;
}

/**
 * The device's end of a serial port behind a TCP server. It outlives its clients and serves one at a time;
 * what is sent while there is none is dropped. Port 0 picks a free port.
 */
export async function serveTcp(address: TcpAddress): Promise<ByteLink & { readonly port: number }> {
  const server = createServer({ ...socketOptions, pauseOnConnect: true });
  return new TcpServerLink(server, address.host, await listen(server, address));
}
