import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { SpecError } from '../../../../core/base/errors';
import type { UnitEnd, UnitStart, UnitTicket } from '../../record';
import { interruptedEnd, packMeasurements, storable, storedJson } from './row';
import { applicationId, migrations } from './schema';
import { looksLikeServerAddress } from './server-address';
import {
  damagedError,
  firstValue,
  loadSqlite,
  type OpenSqlite,
  openReadOnly,
  readSchemaVersion,
  type Sqlite,
  sqliteCode,
  sqliteFailure,
} from './sqlite';
import { StationLocks } from './station-locks';

/** A call that returns has reached the disk. One that fails throws a RigError and has stored nothing. */
export interface Store {
  begin(start: UnitStart): UnitTicket;
  finish(id: string, end: UnitEnd): void;
  close(): void;
}

// Reading every page of a larger file would hold up each start by seconds.
const maxCheckedBytes = 64 * 2 ** 20;

/** Runs before anything is written, so that a rejected file stays unchanged. */
function checkDatabase(open: OpenSqlite, path: string, newest: number): void {
  let db: Sqlite | undefined;
  try {
    ({ db } = openReadOnly(open, path, newest));
    if (statSync(path).size > maxCheckedBytes) return;
    if (firstValue(db.prepare('PRAGMA quick_check(1)')) !== 'ok') throw damagedError(path, "it fails SQLite's check");
  } catch (error) {
    // A kill while the file was being made leaves a journal, which only a writer can roll back.
    if (!(sqliteCode(error) === 'SQLITE_READONLY' && existsSync(`${path}-journal`))) throw error;
  } finally {
    db?.close();
  }
}

function transaction<T>(db: Sqlite, work: () => T): T {
  db.exec('BEGIN IMMEDIATE');
  try {
    const result = work();
    db.exec('COMMIT');
    return result;
  } finally {
    if (db.inTransaction) db.exec('ROLLBACK');
  }
}

/** When two stations make the same new file at once, SQLite rejects one without waiting. */
function enableWal(db: Sqlite): void {
  for (let triesLeft = 5; ; triesLeft--) {
    try {
      db.exec('PRAGMA journal_mode = WAL');
      return;
    } catch (error) {
      if (triesLeft === 0 || sqliteCode(error) !== 'SQLITE_BUSY') throw error;
      transaction(db, () => {});
    }
  }
}

function migrate(db: Sqlite, path: string, steps: readonly string[]): void {
  const pending = steps.slice(readSchemaVersion(db, path, steps.length));
  for (const step of pending) db.exec(step);
  if (pending.length > 0) db.exec(`PRAGMA application_id = ${applicationId}; PRAGMA user_version = ${steps.length}`);
}

/** The two writes, each to be called in a transaction. */
function createWriter(db: Sqlite): { begin(start: UnitStart, owner: string): UnitTicket; finish: Store['finish'] } {
  const earlier = db.prepare('SELECT count(*) FROM starts WHERE serial = ?');
  const unfinished = db.prepare('SELECT seq FROM tests WHERE id = ? AND verdict IS NULL');
  const addStart = db.prepare(`INSERT INTO starts (id, serial, variant, station, operator, plan, plan_hash, limits_hash,
    tool_version, owner, started_at, attempt, simulated) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`);
  const addLayout = db.prepare(
    'INSERT INTO layouts (layout, checks) SELECT ?1, ?2 WHERE NOT EXISTS (SELECT 1 FROM layouts WHERE layout = ?1)',
  );
  const addEnd = db.prepare(`INSERT INTO ends (seq, verdict, reason, failure, ended_at, firmware, layout, readings)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?)`);
  const addDetails = db.prepare('INSERT INTO details (seq, scenarios, trace) VALUES (?, ?, ?)');
  // Times are compared as text, so all must have one form.
  const utc = (time: string): string => new Date(time).toISOString();
  return {
    begin({ serial, variant, station, operator, plan, planHash, limitsHash, toolVersion, ...start }, owner) {
      const id = randomUUID();
      const attempt = Number(firstValue(earlier, storable(serial))) + 1;
      const texts = [id, serial, variant, station, operator, plan, planHash, limitsHash, toolVersion, owner];
      addStart.run([...texts.map(storable), utc(start.startedAt), attempt, Number(start.simulated)]);
      return { id, attempt };
    },
    finish(id, { verdict, reason, failure, endedAt, firmware, scenarios, trace }) {
      const seq = firstValue(unfinished, id);
      if (seq === undefined) throw new Error(`the test ${id} was not begun, or already has a verdict`);
      const { layout, checks, readings } = packMeasurements(scenarios);
      const texts = [verdict, reason, failure, utc(endedAt)].map(storable);
      addLayout.run([layout, checks]);
      addEnd.run([seq, ...texts, firmware === undefined ? null : storable(firmware), layout, readings]);
      addDetails.run([seq, storedJson(scenarios), storedJson(trace)]);
    },
  };
}

/** Copies the log into the file itself. The records are safe in the log whether or not this works. */
function checkpoint(db: Sqlite, mode: 'PASSIVE' | 'TRUNCATE'): void {
  try {
    db.exec(`PRAGMA wal_checkpoint(${mode})`);
  } catch {}
}

function createStore(db: Sqlite, path: string, locks: StationLocks, steps: readonly string[]): Store {
  db.exec('PRAGMA busy_timeout = 5000; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON');
  enableWal(db);
  const { writer, owner, release } = transaction(db, () => {
    migrate(db, path, steps);
    const writer = createWriter(db);
    const open = db.prepare('SELECT id, owner, started_at FROM starts WHERE seq NOT IN (SELECT seq FROM ends)');
    for (const [id, owner, startedAt] of open.raw().all() as [string, string, string][]) {
      if (!locks.isAlive(owner)) writer.finish(id, interruptedEnd(startedAt));
    }
    locks.removeStale();
    return { writer, ...locks.claim() };
  });
  const identity = (): string =>
    [path, `${path}-wal`].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino).join();
  const opened = identity();
  const write = <T>(work: () => T): T => {
    try {
      if (!db.open) throw new Error('the database has been closed');
      // SQLite would go on writing to a file that no longer has a name.
      if (identity() !== opened) throw new Error('the file was moved, replaced or deleted. Start the station again');
      return transaction(db, work);
    } catch (error) {
      throw sqliteFailure(error, 'write', path);
    }
  };
  return {
    begin: (start) => write(() => writer.begin(start, owner)),
    finish(id, end) {
      write(() => writer.finish(id, end));
      checkpoint(db, 'PASSIVE');
    },
    close() {
      if (!db.open) return;
      db.exec('PRAGMA busy_timeout = 0');
      checkpoint(db, 'TRUNCATE');
      db.close();
      release();
    },
  };
}

/** Creates or migrates the database, and ends as aborted the tests of stations that are no longer alive. */
export async function openStore(path: string, steps = migrations): Promise<Store> {
  if (path === '' || looksLikeServerAddress(path)) {
    throw new SpecError('A station keeps its records in a file, which can be synced to a server. Name one with --db.');
  }
  let db: Sqlite | undefined;
  try {
    const open = await loadSqlite();
    if (existsSync(path)) checkDatabase(open, path, steps.length);
    else mkdirSync(dirname(path), { recursive: true });
    db = open(path, 'mode=rwc');
    return createStore(db, realpathSync(path), new StationLocks(open, path), steps);
  } catch (error) {
    db?.close();
    throw sqliteFailure(error, 'write', path);
  }
}
