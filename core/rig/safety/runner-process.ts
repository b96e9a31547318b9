import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Runner } from './watchdog';

function readProcessState(pid: number): string {
  if (process.platform === 'win32') return '';
  if (process.platform !== 'linux') return execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' });
  // The state follows the program's name, which may itself hold brackets.
  return readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/^.*\)/s, '');
}

/** A process that has just gone is neither suspended nor in need of a signal. */
function unlessGone<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function runnerProcess(pid: number): Runner {
  return {
    isSuspended: () => /^\s*t/i.test(unlessGone(() => readProcessState(pid)) ?? ''),
    interrupt: () => unlessGone(() => process.kill(pid, 'SIGCONT') && process.kill(pid, 'SIGTSTP')),
    kill: () => unlessGone(() => process.kill(pid, 'SIGKILL')),
  };
}
