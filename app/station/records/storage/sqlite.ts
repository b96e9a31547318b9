import { existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type Libsql from 'libsql';
import { errorMessage, Failure, RigError, SpecError } from '../../../../core/base/errors';
import { applicationId } from './schema';

export type Sqlite = Libsql.Database;
/** `query` holds the parameters of an SQLite URI, such as `mode=ro`. */
export type OpenSqlite = (path: string, query: string) => Sqlite;

export async function loadSqlite(): Promise<OpenSqlite> {
  const { default: Database } = await import('libsql');
  // Always a file: URI, or libsql would take some names for a server's address or for a database in memory.
  return (path, query) => new Database(`${pathToFileURL(path).href.replace(/^file:\/\/(?!\/)/, 'file:////')}?${query}`);
}

/** libsql's `get` hides errors, so single values are read with `all` too. */
export function firstValue(statement: Libsql.Statement<unknown[]>, ...values: unknown[]): unknown {
  return (statement.raw().all(values) as unknown[][])[0]?.[0];
}

function notRecordsError(path: string): SpecError {
  return new SpecError(
    `${path} is not a database of drivespec records, and was left as it is. Name another with --db.`,
  );
}

export function damagedError(path: string, detail: string): RigError {
  return new RigError(
    `${path} is damaged (${detail}), and was left as it is. Restore it from a backup, or name a new file with --db.`,
  );
}

/** SQLite's primary result code, or the system's. libsql gives none for a file that it cannot open. */
export function sqliteCode(error: unknown): string | undefined {
  const { code } = error as { readonly code?: string };
  return code === '' ? 'SQLITE_CANTOPEN' : code?.replace(/^(SQLITE_[A-Z]+)_.*/, '$1');
}

const causes: readonly (readonly [codes: readonly string[], cause: string])[] = [
  [['SQLITE_FULL', 'ENOSPC'], 'the disk is full. Free some space'],
  [['SQLITE_BUSY', 'SQLITE_LOCKED'], 'another program keeps the database locked. Close that program'],
  [['SQLITE_READONLY', 'EACCES', 'EROFS'], 'the file or its folder is read-only. Check their permissions'],
  [['SQLITE_CANTOPEN'], 'the file cannot be opened. Check the path, and the permissions of the file and its folder'],
  [['SQLITE_IOERR'], 'the disk gave an error. Check that it is healthy and has free space'],
];

/** `action` is `read` or `write`. */
export function sqliteFailure(error: unknown, action: string, path: string): Failure {
  if (error instanceof Failure) return error;
  const code = sqliteCode(error) ?? '';
  if (code === 'SQLITE_CORRUPT') return damagedError(path, 'SQLite finds it malformed');
  const cause = causes.find(([codes]) => codes.includes(code))?.[1] ?? errorMessage(error);
  return new RigError(`Cannot ${action} the records in ${path}: ${cause}.`, { cause: error });
}

/** The schema version, 0 for an empty database. Refuses one that is not ours to read. */
export function readSchemaVersion(db: Sqlite, path: string, newest: number): number {
  let row: number[] | undefined;
  try {
    const sql = 'SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version';
    [row] = db.prepare(sql).raw().all() as number[][];
  } catch (error) {
    throw sqliteCode(error) === 'SQLITE_NOTADB' ? notRecordsError(path) : error;
  }
  const [id, version = 0, objects] = row ?? [];
  // SQLite takes a file of one byte for an empty one.
  if (id === 0 && version === 0 && objects === 0 && statSync(path).size !== 1) return 0;
  if (id !== applicationId || version < 1) throw notRecordsError(path);
  if (version <= newest) return version;
  throw new SpecError(
    `${path} was written by a newer drivespec (schema version ${version}; this one knows ${newest}), and was left as it is. Upgrade drivespec.`,
  );
}

/** A connection that cannot write, with the database's schema version. */
export function openReadOnly(open: OpenSqlite, path: string, newest: number): { db: Sqlite; version: number } {
  if (!statSync(path).isFile()) throw notRecordsError(path);
  const attempt = (query: string): { db: Sqlite; version: number } => {
    const db = open(path, query);
    try {
      db.exec('PRAGMA busy_timeout = 5000');
      return { db, version: readSchemaVersion(db, path, newest) };
    } catch (error) {
      db.close();
      throw error;
    }
  };
  try {
    return attempt('mode=ro');
  } catch (error) {
    // In a read-only folder SQLite cannot make the log's index. With no log, no station has the file open.
    if (error instanceof Failure || existsSync(`${path}-wal`) || existsSync(`${path}-journal`)) throw error;
    if (!['SQLITE_CANTOPEN', 'SQLITE_READONLY'].includes(sqliteCode(error) ?? '')) throw error;
    return attempt('immutable=1');
  }
}
