import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { runOnServer } from './command-client';

export const root = join(__dirname, '../..');
export const main = join(root, 'dist/app/cli/main.js');

/** A folder with these files in it, for the length of the test. An object is written as JSON. */
export function project(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'drivespec '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const plain = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), plain ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

/** Starts a program, which is killed at the end of the test if it still runs. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, options);
  const seen = { stdout: '', stderr: '', output: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
      seen.output += text;
    });
  }
  const ended = new Promise((resolve) => child.on('close', (code, signal) => resolve({ code, signal, ...seen })));
  onTestFinished(() => void child.kill('SIGKILL'));
  /** Resolves with the match once the output has it, and rejects if the program ends first. */
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(seen.output) && resolve(pattern.exec(seen.output));
      for (const stream of [child.stdout, child.stderr]) stream?.on('data', look);
      look();
      void ended.then(() => reject(new Error(`It ended without printing ${pattern}:\n${seen.output}`)));
    });
  return { child, seen, ended, printed };
}

export const start = (args, options) => launch(process.execPath, [main, ...args], options);

/** Which reused process can run a command in this folder, if any. */
function serverFor(command, folder) {
  const names = readdirSync(folder, { recursive: true });
  const has = (files, pattern = /^/) =>
    names.some((name) => files.test(name) && pattern.test(readFileSync(join(folder, name), 'utf8')));
  // An ES module cannot be unloaded.
  if (has(/\.([cm]?ts|mjs)$/) || has(/\.js$/, /^\s*(import|export)\b/m)) return undefined;
  // These may end their process, and a user's file leaves hooks in the loader. The other commands are spared both.
  const realLink = /^[^#\n]*\btype"?: "?(tcp|serial|slcan|socketcan)/m;
  if (['rack', 'station'].includes(command) || has(/\.(ya?ml|json)$/, realLink)) return 'short-lived';
  return has(/\.c?js$/) ? 'user code' : 'plain';
}

/** Runs the command to its end. Where it can, `npm test` reuses a process for it; `start` never does. */
export function drivespec(args, { cwd = project(), ...others } = {}) {
  const server = inject('reuseProcess') && Object.keys(others).length === 0 && cwd !== root && serverFor(args[0], cwd);
  return server ? runOnServer(server, main, args, cwd) : start(args, { cwd, ...others }).ended;
}

/** `drivespec sim`, once it is ready. `port` is the one that `--tcp 0` picked. */
export async function startSim(...args) {
  const sim = start(['sim', ...args]);
  const [line] = await sim.printed(/^ready.*\n/m);
  return { ...sim, port: Number(/:(\d+)\s*$/.exec(line)?.[1]) };
}

/** What a run left in its folder. `scenarios` have their steps and traces. */
export function readReports(out) {
  const read = (name) => (existsSync(join(out, name)) ? readFileSync(join(out, name), 'utf8') : undefined);
  const entries = (read('journal.jsonl') ?? '')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return {
    out,
    run: JSON.parse(read('run.json') ?? 'null'),
    scenarios: entries.flatMap(({ scenario }) => scenario ?? []),
  };
}

/** A feature with a scenario for each list of steps. */
export function feature(...scenarios) {
  return `Feature: Test\n${scenarios.map((steps, index) => `Scenario: ${index + 1}\n${[steps].flat().join('\n')}\n`).join('')}`;
}

/** Runs the text of a feature, or with `paths` existing files, on a rig given as text or as an object. */
export async function runFeature(text, { rig = undefined, args = [], files = {}, paths = ['test.feature'] } = {}) {
  const cwd = project({ 'test.feature': text, ...(rig ? { 'rig.yaml': rig } : {}), ...files });
  const ended = await drivespec(['run', ...paths, ...(rig ? ['--rig', 'rig.yaml'] : []), ...args], { cwd });
  return { ...ended, cwd, ...readReports(join(cwd, 'reports')) };
}

/** Runs ready-made specs, such as `features/stm32-mcp`. */
export const runReadyMade = (folder, options = {}) => runFeature('', { ...options, paths: [join(root, folder)] });

/** Runs a line in a POSIX shell in which `drivespec` and `npx drivespec` are this build. */
export function shell(line, { cwd, env = {} }) {
  const commands = 'drivespec() { "$NODE" "$MAIN" "$@"; }; npx() { "$@"; }';
  return launch('/bin/sh', ['-c', `${commands}; ${line}`], {
    cwd,
    env: { ...process.env, ...env, NODE: process.execPath, MAIN: main },
  }).ended;
}
