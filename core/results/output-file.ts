import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { errorMessage, Failure, RigError, SpecError } from '../base/errors';

const flushLength = 1 << 16;

const otherFolder = 'Name another folder with --out.';
const folderErrors: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  EEXIST: 'a file is in the way',
  ENOTDIR: 'a file is in the way',
  ENAMETOOLONG: 'the name is too long',
};

const spaceErrors: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space.',
  EDQUOT: 'the disk is full, or its quota is used up. Free some space.',
  EFBIG: 'a file has reached the largest size allowed. Raise the limit (ulimit -f), or use another disk.',
};

/** Runs `write`, and turns what the file system throws into a failure that names the cause and the fix. */
export function explainWriteErrors<T>(folder: string, write: () => T): T {
  try {
    return write();
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === undefined || cause instanceof Failure) throw cause;
    const prefix = `Cannot write the reports to ${folder}`;
    if (folderErrors[code]) throw new SpecError(`${prefix}: ${folderErrors[code]}. ${otherFolder}`, { cause });
    const reason = spaceErrors[code] ?? `${errorMessage(cause)}. ${otherFolder}`;
    throw new RigError(`${prefix}: ${reason}`, { cause });
  }
}

/** Writes a file piece by piece under another name, so that no reader ever sees half of it. */
export function writeAtomically(path: string, pieces: Iterable<string>): void {
  const partial = `${path}.partial`;
  const file = openSync(partial, 'w');
  try {
    try {
      let pending = '';
      for (const piece of pieces) {
        pending += piece;
        if (pending.length < flushLength) continue;
        writeFileSync(file, pending);
        pending = '';
      }
      writeFileSync(file, pending);
    } finally {
      closeSync(file);
    }
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
