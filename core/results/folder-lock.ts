import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { RigError } from '../base/errors';

const advice = 'Give each run its own folder with --out.';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Distinguishes a process from a later one with the same pid, where the system allows. Undefined if it has ended. */
function readStartTime(pid: number): string | undefined {
  const [state, ...fields] = read(`/proc/${pid}/stat`)
    .replace(/^.*\) /s, '')
    .split(' ');
  if (state) return state === 'Z' ? undefined : fields[18];
  try {
    process.kill(pid, 0);
    return '';
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? '' : undefined;
  }
}

/**
 * Keeps two processes from writing reports to one folder. A lock is stale if its process has ended, or if it
 * came from another host or folder, as in a CI artifact. If that holder is alive after all, its next `check` throws.
 */
export class FolderLock {
  private readonly path: string;
  private readonly text: string;

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true });
    this.path = join(folder, '.drivespec.lock');
    const where = JSON.stringify([hostname(), realpathSync(folder)]);
    this.text = [process.pid, readStartTime(process.pid), where, randomUUID()].join('\n');
    try {
      writeFileSync(this.path, this.text, { flag: 'wx' });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      const [number, startTime, ownerWhere] = read(this.path).split('\n');
      const pid = Number(number);
      if (ownerWhere === where && pid > 0 && pid !== process.pid && readStartTime(pid) === startTime)
        throw new RigError(`Another drivespec (process ${pid}) is writing its reports to ${folder}. ${advice}`);
      writeFileSync(this.path, this.text);
    }
  }

  get held(): boolean {
    return read(this.path) === this.text;
  }

  check(): void {
    if (!this.held)
      throw new RigError(`The folder ${this.folder} was removed, or taken by another run, during this one. ${advice}`);
  }

  release(): void {
    if (this.held) rmSync(this.path, { force: true });
  }
}
