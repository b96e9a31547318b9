// A lock is a listening socket: the operating system releases it however its process ends, and it can say who holds it.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname } from 'node:path';
import { errorMessage, RigError } from '../../base/errors';

export interface Holder {
  readonly pid: number;
  readonly command: string;
  readonly rig: string;
  /** ISO 8601. */
  readonly since: string;
}

export interface Lock {
  release(): void;
}

/** What a run locks, its guardian locks under a second name, which outlasts the run. */
export type Role = 'run' | 'guardian';

const answerMs = 1500;
const longestAnswer = 8192;
const abandonedMs = 5000;

const isFile = (address: string): boolean => address.startsWith('/');
const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

export function lockAddress(key: string, role: Role, platform = process.platform): string {
  const name = `${role}-${createHash('sha256').update(key).digest('hex').slice(0, 32)}`;
  // Some versions of Node pad an abstract name to its full length, and others do not.
  if (platform === 'linux') return `\0drivespec-${name}`.padEnd(108, '\0');
  // Not the temporary folder, of which macOS gives each user one.
  return platform === 'win32' ? `\\\\.\\pipe\\drivespec-${name}` : `/tmp/drivespec-locks/${name}`;
}

function parseHolder(text: string): Holder | 'silent' {
  try {
    const holder = JSON.parse(text);
    return Number.isInteger(holder.pid) ? holder : 'silent';
  } catch {
    return 'silent';
  }
}

/** `silent` is a holder that does not answer, such as a suspended process. */
export function askHolder(address: string): Promise<Holder | 'silent' | 'free'> {
  return new Promise((resolve) => {
    let text = '';
    const socket = connect(address).setEncoding('utf8');
    socket.setTimeout(answerMs, () => socket.destroy());
    socket.on('data', (more) => {
      text += more;
      if (text.length > longestAnswer) socket.destroy();
    });
    socket.on('error', (error) => ['ECONNREFUSED', 'ENOENT'].includes(errorCode(error) ?? '') && resolve('free'));
    socket.on('close', () => resolve(parseHolder(text)));
  });
}

/** A socket file outlasts a killed process. One process at a time may remove it, or one might remove another's new lock. */
async function removeIfDead(address: string): Promise<void> {
  const turn = `${address}.turn`;
  try {
    mkdirSync(turn);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    const takenAtMs = statSync(turn, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - takenAtMs > abandonedMs) rmSync(turn, { recursive: true, force: true });
    return;
  }
  try {
    if ((await askHolder(address)) === 'free') rmSync(address, { force: true });
  } finally {
    rmSync(turn, { recursive: true, force: true });
  }
}

async function listen(address: string, holder: Holder): Promise<Lock | undefined> {
  const server = createServer((socket) => {
    socket.on('error', () => {}).end(JSON.stringify(holder), () => socket.destroy());
  });
  try {
    await once(server.listen({ path: address, exclusive: true, writableAll: isFile(address) }), 'listening');
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
  server.on('error', () => {}).unref();
  return { release: () => void server.close() };
}

/** Undefined if another has it. */
export async function tryLock(address: string, holder: Holder): Promise<Lock | undefined> {
  try {
    if (isFile(address) && mkdirSync(dirname(address), { recursive: true })) chmodSync(dirname(address), 0o777);
    const lock = await listen(address, holder);
    if (lock || !isFile(address)) return lock;
    await removeIfDead(address);
    return await listen(address, holder);
  } catch (error) {
    const reason = errorMessage(error).replaceAll('\0', '');
    throw new RigError(`Cannot lock the rig against other runs: ${reason}. Let drivespec listen on local sockets.`);
  }
}
