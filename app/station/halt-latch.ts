import { createHash } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, openSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorMessage, RigError } from '../../core/base/errors';
import { usesHardware } from '../../core/rig/config/instruments';
import type { DriveConfig } from '../../core/rig/config/rig';
import { stopDrives } from '../../core/rig/session/stop-drives';

const reopenMs = 500;

/** A new file survives a power cut only once its folder is flushed too. Windows cannot flush a folder. */
function writeDurably(path: string, text: string): void {
  writeFileSync(path, text, { flush: true });
  if (process.platform === 'win32') return;
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

function remove(paths: readonly string[]): void {
  try {
    for (const path of paths) rmSync(path, { force: true });
  } catch {
    // A file that stays only makes the next start more careful.
  }
}

/**
 * Keeps a halt across restarts, in files beside the database. A real drive has a file, which is empty, for as long as
 * it is under test. A halt writes its reason there, and in a file for the station's name, so that neither a new name
 * nor a new port ends it.
 */
export class HaltLatch {
  private readonly realDrives: readonly DriveConfig[];
  private readonly driveFiles: readonly string[];
  private readonly allFiles: readonly string[];

  /** The drives must be locked: then no running station owns their files. */
  constructor(db: string, station: string, drives: readonly DriveConfig[]) {
    const fileFor = (...key: unknown[]): string =>
      `${realpathSync(db)}-halt-${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 16)}`;
    this.realDrives = drives.filter(usesHardware);
    this.driveFiles = this.realDrives.map(({ link, busId }) => fileFor('drive', link.address, busId));
    const kind = this.realDrives.length > 0 ? 'station' : 'simulated station';
    this.allFiles = [...this.driveFiles, fileFor(kind, station)];
  }

  /** The halt that an earlier process left, if any. If it ended in mid-test, the drives are stopped first. */
  async restore(): Promise<string | undefined> {
    const reasons = this.allFiles.filter(existsSync).map((file) => readFileSync(file, 'utf8'));
    if (reasons.length === 0) return undefined;
    const stored = reasons.find(Boolean);
    if (stored) return stored;
    const problem = await this.recover();
    const haltedBy = problem && `The last test was cut off. ${problem}`;
    this.endTest(haltedBy);
    return haltedBy;
  }

  /** Throws if it cannot be stored, and then no test may start. */
  beginTest(): void {
    try {
      for (const file of this.driveFiles) writeDurably(file, '');
    } catch (error) {
      throw new RigError(`Cannot write beside the database: ${errorMessage(error)}.`, { cause: error });
    }
  }

  endTest(haltedBy: string | undefined): void {
    try {
      if (haltedBy) for (const file of this.allFiles) writeDurably(file, haltedBy);
      else remove(this.driveFiles);
    } catch {
      // On a full disk the empty files stay, so the next start still needs a confirmed stop.
    }
  }

  /** Stops the drives, and clears the halt if they all confirm it. Otherwise gives what went wrong. */
  async recover(): Promise<string | undefined> {
    const problem = (await stopDrives(this.realDrives, reopenMs)).find((result) => result.problem)?.problem;
    if (!problem) remove(this.allFiles);
    return problem;
  }
}
