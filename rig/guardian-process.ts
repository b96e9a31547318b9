// The guardian: a process that outlives the runner just long enough to stop the drives that it left in use.
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
// Loaded now, so that no time goes on it when a motor is waiting.
import '../link/serial';
import '../link/slcan';
import '../link/socketcan';
import '../link/tcp';
import { messageOf } from '../measure/failure';
import type { GuardianReport, Order } from './guardian';
import { type Holder, lockAddress, tryLock } from './lock-socket';
import { restorePower } from './power';
import { type DriveConfig, readDrive } from './rig';
import { stopDrives } from './stop-drives';

const patienceMs = 3000;

/** A runner that is killed may leave half a line. */
function parse(line: string): Order | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** The locks go when this process does. Another guardian may have one for a moment, if its runner died as it gave the order. */
async function hold(keys: readonly string[], holder: Holder): Promise<void> {
  for (const key of keys) {
    // Whatever goes wrong with a lock, the drives are still to be guarded.
    while (!(await tryLock(lockAddress(key, 'guardian'), holder).catch(() => true))) await delay(50);
  }
  process.stdout.write('held\n');
}

async function guard(): Promise<void> {
  const drives = new Map<string, DriveConfig>();
  const armed = new Set<string>();
  const inPowerCycle = new Map<string, boolean>();
  const memories = new Map<string, object>();
  let holding = Promise.resolve();
  process.stdout.write('ready\n');
  for await (const line of createInterface({ input: process.stdin })) {
    const order = parse(line);
    if (!order) continue;
    if (order.order === 'know') drives.set(order.name, readDrive(order.name, order.written));
    else if (order.order === 'hold') holding = holding.then(() => hold(order.keys, order.holder));
    else if (order.order === 'remember') memories.set(order.name, order.memory);
    else if (order.order === 'cycle') inPowerCycle.set(order.name, order.underWay);
    else armed[order.order === 'arm' ? 'add' : 'delete'](order.name);
  }
  const left = [...drives.values()].filter(({ name }) => armed.has(name));
  const dark = left.filter(({ name }) => inPowerCycle.get(name));
  const lit = left.filter((drive) => !dark.includes(drive));
  // A motor that may be turning does not wait for another drive to boot.
  const outcomes = await stopDrives(lit, patienceMs, memories);
  for (const drive of dark)
    await restorePower(drive).catch(({ message }: Error) => console.error(`drivespec: ${message}`));
  outcomes.push(...(await stopDrives(dark, patienceMs, memories)));
  const report: GuardianReport = [...lit, ...dark].map(({ name }, index) => ({
    drive: name,
    problem: outcomes[index],
  }));
  for (const { drive, problem } of report)
    console.error(`drivespec: the run ended abruptly. ${problem ?? `Its guardian has stopped the drive "${drive}".`}`);
  const file = process.env.DRIVESPEC_GUARDIAN_REPORT;
  if (file) writeFileSync(file, JSON.stringify(report));
}

process.title = 'drivespec guardian';
// Whoever ends the runner may signal every process of the job, and may no longer be reading its output.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
// A stray error in a user's driver must not leave a motor running.
for (const event of ['uncaughtException', 'unhandledRejection']) process.on(event, (error) => console.error(error));
// The standard output is for answers to the runner, whatever a user's driver prints.
globalThis.console = new console.Console(process.stderr);
void guard().then(
  () => process.exit(),
  (error: unknown) => {
    console.error(`drivespec: the guardian failed. ${messageOf(error)}`);
    process.exit(1);
  },
);
