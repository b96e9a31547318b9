import { spawn } from 'node:child_process';
import { errorMessage, RigError, SpecError } from '../../base/errors';
import { formatAs } from '../../measure/quantity';
import { optional, type Setting } from '../../measure/setting';

const longestOutput = 500;
/** How long the output of a command that has ended may take to arrive. */
const outputDelayMs = 100;

/** A program and its arguments. */
export function commandSetting(about: string): Setting<string[] | undefined> {
  const parse = (written: unknown): string[] => {
    const words = Array.isArray(written) ? written.map(String) : [];
    if (words[0]) return words;
    throw new SpecError('Give the program and its arguments as a list, like [relay, 1, on]. No shell reads it.');
  };
  const schema = { type: 'array', items: { type: ['string', 'number', 'boolean'] } };
  return optional({ about, schema, parse });
}

/** Ends a command that may be running. A script's children go with it: one that switched later would undo the next command. */
export function endCommand(pid: number | undefined): void {
  try {
    if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // It has ended by itself.
  }
}

/** Runs a program with no shell, and gives its standard output. `timeoutKey` is where the rig file sets the timeout. */
export function runCommand(
  title: string,
  command: readonly string[],
  timeoutMs: number,
  timeoutKey: string,
  started?: (pid: number | undefined) => unknown,
): Promise<string> {
  const [program = '', ...args] = command;
  return new Promise<string>((resolve, reject) => {
    // Detached, it is not cut short by the Ctrl-C that ends the run.
    const child = spawn(program, args, { detached: true, windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] });
    started?.(child.pid);
    const streams = [child.stdout, child.stderr];
    let output = '';
    let stdout = '';
    let overdue = false;
    for (const stream of streams) {
      stream.setEncoding('utf8').on('data', (text) => {
        output = (output + text).slice(-longestOutput);
        if (stream === child.stdout) stdout = (stdout + text).slice(-longestOutput);
      });
    }
    const timer = setTimeout(() => {
      overdue = true;
      endCommand(child.pid);
    }, timeoutMs);
    child.on('error', (error) => {
      clearTimeout(timer);
      reject(new Error(`could not be started: ${error.message}. Check its path`));
    });
    child.on('exit', () => {
      clearTimeout(timer);
      // A program that it has left running may hold the pipes open.
      setTimeout(() => streams.map((stream) => stream.destroy()), outputDelayMs);
    });
    child.on('close', (code, signal) => {
      if (code === 0) return resolve(stdout.trim());
      const how = overdue
        ? `did not end within ${formatAs('time', timeoutMs)} (${timeoutKey})`
        : `ended with ${signal ?? `exit code ${code}`}`;
      reject(new Error(output.trim() ? `${how}, and said "${output.trim()}"` : how));
    });
  }).catch((error: unknown) => {
    throw new RigError(`${title} (${program}) ${errorMessage(error)}.`);
  });
}
