import { existsSync } from 'node:fs';
import { SpecError } from '../../../../core/base/errors';
import { migrations } from './schema';
import { connect, serverVersion } from './server';
import { looksLikeServerAddress, parseServerAddress } from './server-address';
import { loadSqlite, openReadOnly, sqliteFailure } from './sqlite';
import { StationLocks } from './station-locks';

/** Records to read, in a file or on a server. Parameters are written `$1`, `$2`… for both. */
export interface RecordSource {
  /** Safe to print. */
  readonly name: string;
  query<Row>(sql: string, values?: readonly unknown[]): Promise<Row[]>;
  /** SQL for the text of a JSON array of these expressions. */
  jsonArray(expressions: string): string;
  /** SQL that joins all rows' texts with commas. */
  concatRows(expression: string): string;
  /** Whether the station that began a test is still running. */
  isAlive(owner: string): boolean;
  close(): Promise<void>;
}

/** Never creates, migrates or writes the database, and holds no lock between queries. */
export async function openFile(path: string): Promise<RecordSource> {
  if (looksLikeServerAddress(path))
    throw new SpecError("Records are copied from a station's file. Name one with --db.");
  if (!existsSync(path)) throw new SpecError(`There is no file ${path}. Name a station's database with --db.`);
  try {
    const open = await loadSqlite();
    const { db, version } = openReadOnly(open, path, migrations.length);
    if (version === 0) {
      db.close();
      throw new SpecError(`${path} is empty: no station has used it. Name a station's database with --db.`);
    }
    const locks = new StationLocks(open, path);
    // libsql frees a statement only when it is collected, so each is made once.
    const statements = new Map<string, ReturnType<typeof db.prepare<unknown[]>>>();
    return {
      name: path,
      async query<Row>(sql: string, values: readonly unknown[] = []) {
        try {
          const statement = statements.get(sql) ?? db.prepare<unknown[]>(sql.replace(/\$(?=\d)/g, '?'));
          statements.set(sql, statement);
          return statement.all([...values]) as Row[];
        } catch (error) {
          throw sqliteFailure(error, 'read', path);
        }
      },
      jsonArray: (expressions) => `json_array(${expressions})`,
      concatRows: (expression) => `group_concat(${expression}, ',')`,
      isAlive: (owner) => locks.isAlive(owner),
      close: async () => void db.close(),
    };
  } catch (error) {
    throw sqliteFailure(error, 'read', path);
  }
}

async function openServer(url: string): Promise<RecordSource> {
  const server = await connect(parseServerAddress(url));
  try {
    // One snapshot, since stations commit in another order than that of their rows.
    await server.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    if ((await serverVersion(server)) === 0) {
      throw new SpecError(`${server.name} holds no drivespec records. Copy some there with "drivespec records sync".`);
    }
  } catch (error) {
    await server.close();
    throw error;
  }
  return {
    ...server,
    jsonArray: (expressions) => `json_build_array(${expressions})::text`,
    concatRows: (expression) => `string_agg(${expression}, ',')`,
    isAlive: () => false,
  };
}

export function openSource(fileOrUrl: string): Promise<RecordSource> {
  return looksLikeServerAddress(fileOrUrl) ? openServer(fileOrUrl) : openFile(fileOrUrl);
}
