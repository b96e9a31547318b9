import { Socket } from 'node:net';
import type { Client, ClientConfig } from 'pg';
import { errorMessage, Failure, RigError, SpecError } from '../../../../core/base/errors';
import { applicationId } from './schema';
import type { ServerAddress } from './server-address';
import { serverMigrations } from './server-schema';

export interface Server {
  readonly name: string;
  query<Row>(sql: string, values?: readonly unknown[]): Promise<Row[]>;
  close(): Promise<void>;
}

export interface ServerOptions {
  /** The connection does not keep the process alive. */
  readonly background?: boolean;
  /** Drops the connection, whatever it is waiting for. */
  readonly signal?: AbortSignal;
}

const connectTimeoutMs = 10_000;
const queryTimeoutMs = 60_000;

const advice: readonly (readonly [RegExp, string])[] = [
  [/client password must be/, 'it asks for a password. Give it in PGPASSWORD'],
  [/ECONNREFUSED/, 'the connection was refused. Check the host and port, and that the server runs'],
  [/ENOTFOUND|EAI_AGAIN/, 'the host was not found. Check its name'],
  [/^28P01/, 'it refused the user or the password. Check both'],
  [/^3D000/, 'there is no such database. Create it, or check its name'],
  [/^22P05/, "the database's encoding lacks a character. Use a database that is encoded in UTF8"],
  [/ECONNRESET|EPIPE|^57P01|Connection terminated|not queryable/, 'the connection was lost. Try again'],
];

/** The SQLSTATE classes of a value that the server cannot store: data exception, constraint, and a limit exceeded. */
const rejectionCodes = /^(22|23|54)...$/;

/** The server works, but does not take these values. */
export class ValueRejected extends RigError {
  constructor(
    server: string,
    readonly rejection: string,
  ) {
    super(`Cannot use ${server}: ${rejection}.`);
  }
}

const errorCode = (error: unknown): string => String((error as { code?: string }).code);

function findAdvice(error: unknown): string | undefined {
  return advice.find(([pattern]) => pattern.test(`${errorCode(error)} ${errorMessage(error)}`))?.[1];
}

function serverFailure(error: unknown, name: string): Failure {
  if (error instanceof Failure) return error;
  // No `cause`: the driver's errors can carry the address.
  const cause = findAdvice(error) ?? errorMessage(error);
  if (rejectionCodes.test(errorCode(error))) return new ValueRejected(name, cause);
  return new RigError(`Cannot use ${name}: ${cause}.`);
}

/** Tries with and without TLS as the sslmode says, for as long as the server answers. */
export async function connect(address: ServerAddress, options: ServerOptions = {}): Promise<Server> {
  const { Client } = await import('pg');
  const errors: unknown[] = [];
  try {
    const isUnixSocket = new Client(address.url).host.startsWith('/');
    for (const ssl of isUnixSocket ? [false] : address.attempts()) {
      const socket = new Socket();
      let answered = false;
      socket.once('data', () => {
        answered = true;
      });
      const client = new Client({
        connectionString: address.url,
        ssl,
        sslnegotiation: ssl ? (address.negotiation as ClientConfig['sslnegotiation']) : 'postgres',
        stream: () => socket,
        fallback_application_name: 'drivespec',
      });
      try {
        return await openConnection(client, socket, address.name, options);
      } catch (error) {
        errors.push(error);
        if (!answered) break;
      }
    }
  } catch (error) {
    errors.push(error);
  }
  throw serverFailure(errors.findLast(findAdvice) ?? errors.at(-1), address.name);
}

async function openConnection(client: Client, socket: Socket, name: string, options: ServerOptions): Promise<Server> {
  const drop = (): void => void socket.destroy();
  const removeAbortListener = (): void => options.signal?.removeEventListener('abort', drop);
  socket.on('error', () => {}).on('timeout', () => socket.destroy(new Error('it does not answer')));
  if (options.background) socket.unref();
  try {
    options.signal?.throwIfAborted();
    options.signal?.addEventListener('abort', drop);
    // The query that is waiting, or the next one, reports it.
    client.on('error', () => {});
    socket.setTimeout(connectTimeoutMs);
    await client.connect();
    await client.query("SET search_path = drivespec; SET default_transaction_isolation = 'read committed'");
    socket.setTimeout(0);
    return {
      name,
      async query<Row>(sql: string, values: readonly unknown[] = []) {
        socket.setTimeout(queryTimeoutMs);
        try {
          return (await client.query(sql, [...values])).rows as Row[];
        } catch (error) {
          throw serverFailure(error, name);
        } finally {
          socket.setTimeout(0);
        }
      },
      async close() {
        // Sends the terminate message, but does not wait for a server that may be gone.
        client.end().catch(() => {});
        await new Promise(setImmediate);
        removeAbortListener();
        drop();
      },
    };
  } catch (error) {
    removeAbortListener();
    drop();
    throw error;
  }
}

/** 0 if nothing has been synced to it yet. */
export async function serverVersion(server: Server): Promise<number> {
  const tables = await server.query(
    "SELECT 1 FROM pg_tables WHERE schemaname = 'drivespec' AND tablename = 'versions'",
  );
  if (tables.length === 0) return 0;
  const [row] = await server.query<{ version: number }>('SELECT max(version) AS version FROM drivespec.versions');
  const version = row?.version ?? 0;
  if (version <= serverMigrations.length) return version;
  throw new SpecError(
    `${server.name} was set up by a newer drivespec (schema version ${version}; this one knows ${serverMigrations.length}). Upgrade drivespec.`,
  );
}

export async function migrateServer(server: Server): Promise<void> {
  if ((await serverVersion(server)) === serverMigrations.length) return;
  // Stations that start together take turns. The timeout frees the lock if its holder loses power.
  await server.query(`BEGIN; SET LOCAL idle_in_transaction_session_timeout = '30s';
    SELECT pg_advisory_xact_lock(${applicationId})`);
  const version = await serverVersion(server);
  for (const [index, step] of serverMigrations.entries()) {
    if (index >= version) await server.query(`${step}; INSERT INTO drivespec.versions VALUES (${index + 1})`);
  }
  await server.query('COMMIT');
}
