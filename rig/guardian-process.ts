// The guardian: a process that outlives the runner just long enough to stop the drives that it left in use.
import { createInterface } from 'node:readline';
// Loaded now, so that no time goes on it when a motor is waiting.
import '../link/serial';
import '../link/slcan';
import '../link/socketcan';
import '../link/tcp';
import type { Order } from './guardian';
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

async function guard(): Promise<void> {
  const drives = new Map<string, DriveConfig>();
  const armed = new Set<string>();
  const inPowerCycle = new Map<string, boolean>();
  const memories = new Map<string, object>();
  process.stdout.write('ready\n');
  for await (const line of createInterface({ input: process.stdin })) {
    const order = parse(line);
    if (!order) continue;
    if (order.order === 'know') drives.set(order.name, readDrive(order.name, order.written));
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
  for (const [index, { name }] of [...lit, ...dark].entries()) {
    console.error(
      `drivespec: the run ended abruptly. ${outcomes[index] ?? `Its guardian has stopped the drive "${name}".`}`,
    );
  }
}

process.title = 'drivespec guardian';
// Whoever ends the runner may signal every process of the job, and may no longer be reading its output.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
void guard().then(() => process.exit());
