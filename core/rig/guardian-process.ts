// The guardian: a process that outlives the runner just long enough to stop the drives that it left in use.
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
// Loaded now, so that no time goes on it when a motor is waiting.
import '../link/serial';
import '../link/slcan';
import '../link/socketcan';
import '../link/tcp';
import { errorMessage } from '../base/errors';
import { unblockOutput } from '../base/output';
import type { Changes } from '../devices/device';
import { type DriveConfig, readDrive } from './config/rig';
import { type Holder, lockAddress, tryLock } from './locks/lock-socket';
import type { GuardianMessage, GuardianReport } from './safety/guardian';
import { runnerProcess } from './safety/runner-process';
import { heartbeatMs, Watchdog } from './safety/watchdog';
import type { Inherited } from './session/attached-device';
import { stopDrives } from './session/stop-drives';

const retryForMs = 3000;

/** A runner that is killed may leave half a line. */
function parse(line: string): GuardianMessage | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** The locks go when this process does. Another guardian may have one for a moment, if its runner died as it sent the message. */
async function hold(keys: readonly string[], holder: Holder): Promise<void> {
  for (const key of keys) {
    // Whatever goes wrong with a lock, the drives are still to be guarded.
    while (!(await tryLock(lockAddress(key, 'guardian'), holder).catch(() => true))) await delay(50);
  }
  process.stdout.write('held\n');
}

/** What the runner has said of one drive. */
interface Guarded extends Inherited {
  config: DriveConfig;
  armed?: boolean;
  readonly instruments: Map<string, Changes>;
  memory?: object;
  readonly settings: Map<string, object>;
  /** The settings that a user's driver puts back with a function, which dies with the runner. */
  readonly lost: Set<string>;
}

/** Reads the runner's messages until it has gone. */
async function listen(watchdog: Watchdog): Promise<Guarded[]> {
  const drives = new Map<string, Guarded>();
  let holding = Promise.resolve();
  const ticks = setInterval(() => watchdog.tick(), heartbeatMs);
  process.stdout.write('ready\n');
  for await (const line of createInterface({ input: process.stdin })) {
    const message = parse(line);
    watchdog.heartbeat();
    if (message?.type === 'hold') holding = holding.then(() => hold(message.keys, message.holder));
    if (!message || !('name' in message)) continue;
    const { name } = message;
    const drive = drives.get(name);
    if (message.type === 'register') {
      const config = readDrive(name, message.written);
      // This loads the driver, so that no time goes on that when a motor is waiting.
      void config.family.connect;
      drives.set(name, { settings: new Map(), lost: new Set(), instruments: new Map(), ...drive, config });
    } else if (!drive) continue;
    else if (message.type === 'memory') drive.memory = message.memory;
    else if (message.type === 'changes' && message.changes) drive.instruments.set(message.key, message.changes);
    else if (message.type === 'changes') drive.instruments.delete(message.key);
    else if (message.type === 'save' && message.saved) drive.settings.set(message.key, message.saved);
    else if (message.type === 'save') drive.lost.add(message.key);
    else if (message.type === 'keep') drive.settings.delete(message.key);
    else if (message.type === 'watch') watchdog.watch(name, drive.config.watchdogMs);
    else if (message.type === 'arm') drive.armed = true;
    else {
      drives.set(name, { ...drive, armed: false, settings: new Map(), lost: new Set() });
      watchdog.release(name);
    }
  }
  clearInterval(ticks);
  return [...drives.values()].filter(({ armed, instruments }) => armed || instruments.size > 0);
}

async function stop(drives: readonly Guarded[]): Promise<GuardianReport> {
  const configs = drives.map(({ config }) => config);
  const results = await stopDrives(configs, retryForMs, new Map(drives.map((drive) => [drive.config.name, drive])));
  return drives.map(({ config, lost, armed, instruments }, index) => {
    const { problem, notes = [] } = results[index] ?? {};
    const unrestored = lost.size > 0 ? [`It could not put back: ${[...lost].join(', ')}.`] : [];
    const bench =
      !problem && [...instruments.keys()].some((key) => key !== 'power')
        ? ['Its instruments have been made safe.']
        : [];
    return { drive: config.name, problem, notes: [...notes, ...unrestored, ...bench], wasIdle: !armed };
  });
}

async function guard(): Promise<void> {
  const watchdog = new Watchdog(runnerProcess(process.ppid));
  const report = await stop(await listen(watchdog));
  const file = process.env.DRIVESPEC_GUARDIAN_REPORT;
  if (file) writeFileSync(file, JSON.stringify(report));
  const lines = report.map(({ drive, wasIdle, problem, notes = [] }) => {
    const done = wasIdle ? `The drive "${drive}" needed no stop.` : `Its guardian has stopped the drive "${drive}".`;
    return ['the run ended abruptly.', watchdog.cause ?? [], problem ?? done, notes].flat().join(' ');
  });
  for (const line of lines) console.error(`drivespec: ${line}`);
}

process.title = 'drivespec guardian';
// Whoever ends the runner may signal every process of the job, and may no longer be reading its output.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
// A terminal that is paused must not hold up a stop, whatever a user's driver prints.
unblockOutput([process.stderr]);
// A stray error in a user's driver must not leave a motor running.
for (const event of ['uncaughtException', 'unhandledRejection']) process.on(event, (error) => console.error(error));
// The standard output is for answers to the runner, whatever a user's driver prints.
globalThis.console = new console.Console(process.stderr);
void guard().then(
  () => process.stderr.write('', () => process.exit()),
  (error: unknown) => {
    console.error(`drivespec: the guardian failed. ${errorMessage(error)}`);
    process.exit(1);
  },
);
