import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** The server writes this, and the exit code, to both streams when a command has ended. */
const endMark = randomUUID();
const endLine = new RegExp(`${endMark}(\\d+)\\n`, 'g');

const servers: Record<string, ChildProcess> = {};
let queue: Promise<unknown> = Promise.resolve();

function send(child: ChildProcess, args: string[], cwd: string) {
  return new Promise((resolve) => {
    const seen = { stdout: '', stderr: '', output: '' };
    const end = (code, signal) => {
      child.off('close', end);
      for (const name of ['stdout', 'stderr']) child[name].removeAllListeners('data');
      for (const name of Object.keys(seen)) seen[name] = seen[name].replace(endLine, '');
      resolve({ code, signal, ...seen });
    };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        seen[name] += text;
        seen.output += text;
        const codes = [seen.stdout, seen.stderr].map((all) => [...all.slice(-50).matchAll(endLine)][0]?.[1]);
        if (!codes.includes(undefined)) end(Number(codes[0]), null);
      });
    }
    child.on('close', end).send({ args: args.map(String), cwd });
  });
}

/** Runs a command in the process of that name, after those that are already waiting. */
export function runOnServer(name: string, main: string, args: string[], cwd: string) {
  let state = 'waiting';
  onTestFinished(() => {
    if (state === 'running') servers[name].kill('SIGKILL');
    state = 'cancelled';
  });
  queue = queue.then(async () => {
    if (state === 'cancelled') return undefined;
    if (!servers[name]?.connected)
      servers[name] = fork(join(__dirname, 'command-server.cjs'), [main, endMark], { silent: true, execArgv: [] });
    state = 'running';
    const result = await send(servers[name], args, cwd);
    state = 'ended';
    return result;
  });
  return queue;
}
