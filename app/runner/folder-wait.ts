import { setTimeout as delay } from 'node:timers/promises';
import { RigError } from '../../core/base/errors';
import { escapeControlChars } from '../../core/base/plain-text';
import { FolderLock } from '../../core/results/folder-lock';
import { explainWriteErrors } from '../../core/results/output-file';

const pollMs = 100;

export function printWaitMessage(message: string): void {
  process.stderr.write(`${escapeControlChars(message)}\n`);
}

/** Locks the output folder, which is often held by the same run as the ports. Gives what is left of `waitMs`. */
export async function waitForFolder(folder: string, waitMs = 0): Promise<number> {
  const deadlineMs = performance.now() + waitMs;
  for (let waited = false; ; waited = true) {
    const taken = explainWriteErrors(folder, () => {
      try {
        return new FolderLock(folder);
      } catch (error) {
        if (!(error instanceof RigError) || performance.now() >= deadlineMs) throw error;
        if (!waited) printWaitMessage(`Waiting: ${error.message}`);
        return undefined;
      }
    });
    if (taken) return waited ? Math.max(1, Math.round(deadlineMs - performance.now())) : waitMs;
    await delay(pollMs);
  }
}
