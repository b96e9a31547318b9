// The guardian: a process that outlives the runner just long enough to stop the drives that it left in use.
import { createInterface } from 'node:readline';
// Loaded now, so that no time goes on it when a motor is waiting.
import '../link/serial';
import '../link/slcan';
import '../link/socketcan';
import '../link/tcp';
import type { Order } from './guardian';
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
  const memories = new Map<string, object>();
  process.stdout.write('ready\n');
  for await (const line of createInterface({ input: process.stdin })) {
    const order = parse(line);
    if (!order) continue;
    if (order.order === 'know') drives.set(order.name, readDrive(order.name, order.written));
    else if (order.order === 'remember') memories.set(order.name, order.memory);
    else armed[order.order === 'arm' ? 'add' : 'delete'](order.name);
  }
  const left = [...drives.values()].filter(({ name }) => armed.has(name));
  const outcomes = await stopDrives(left, patienceMs, memories);
  for (const [index, { name }] of left.entries()) {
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
