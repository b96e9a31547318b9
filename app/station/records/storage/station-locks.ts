import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type OpenSqlite, type Sqlite, sqliteCode } from './sqlite';

/**
 * Tells which of the stations that write a database are alive. Each holds a lock on an empty file beside it, which the
 * system drops however the process ends. Unlike a process id, that holds across reboots and between containers.
 */
export class StationLocks {
  private readonly prefix: string;

  constructor(
    private readonly open: OpenSqlite,
    path: string,
  ) {
    this.prefix = `${realpathSync(path)}-live-`;
  }

  /** Call it, like `removeStale`, inside a write transaction: a file that is not yet locked must not be removed. */
  claim(): { owner: string; release(): void } {
    const owner = randomBytes(8).toString('hex');
    const lock = this.open(this.prefix + owner, 'mode=rwc');
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    const release = (): void => {
      lock.close();
      rmSync(this.prefix + owner, { force: true });
    };
    return { owner, release };
  }

  isAlive(owner: string): boolean {
    if (!existsSync(this.prefix + owner)) return false;
    let probe: Sqlite | undefined;
    try {
      probe = this.open(this.prefix + owner, 'mode=ro');
      probe.exec('SELECT 1 FROM sqlite_schema');
      return false;
    } catch (error) {
      // A file that this user may not open could be anyone's.
      return sqliteCode(error) === 'SQLITE_BUSY' || existsSync(this.prefix + owner);
    } finally {
      probe?.close();
    }
  }

  /** Removes the files of stations that were killed. */
  removeStale(): void {
    const start = basename(this.prefix);
    for (const name of readdirSync(dirname(this.prefix))) {
      const owner = name.startsWith(start) ? name.slice(start.length) : '';
      if (/^[0-9a-f]{16}$/.test(owner) && !this.isAlive(owner)) rmSync(this.prefix + owner, { force: true });
    }
  }
}
