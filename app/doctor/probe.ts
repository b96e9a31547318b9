import { setTimeout as delay } from 'node:timers/promises';
import {
  classifyError,
  DriveFailure,
  type ErrorCode,
  errorMessage,
  Failure,
  type FailureKind,
} from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import { asReading } from '../../core/measure/reading';
import { signals } from '../../core/measure/signal';
import { findCapable } from '../../core/rig/config/instruments';
import { type DriveConfig, type Rig, readDrive } from '../../core/rig/config/rig';
import { unwatchedLimits, whySignalMissing } from '../../core/rig/safety/interlock';
import { OpenRig } from '../../core/rig/session/open-rig';
import { Session } from '../../core/rig/session/session';
import { latencyTimerNotes } from './host';

interface Contact {
  firmware?: string;
  /** The median of a few reads. Absent for a drive that pushes its readings unasked. */
  roundTripMs?: number;
  speedRpm?: number;
  /** Why the drive gives no speed as it stands. */
  noSpeed?: string;
  faults?: readonly string[];
  /** How many bytes, or CAN frames, arrived. */
  heard: number;
  problem?: { readonly blame: FailureKind; readonly code: ErrorCode; readonly message: string };
}

export interface Probe extends Readonly<Contact> {
  readonly name: string;
  readonly protocol: string;
  readonly address: string;
  readonly simulated: boolean;
  readonly notes: readonly string[];
}

const reads = 5;
/** Beyond a port's time to settle. A driver gives up well before, unless it is a user's own. */
const deadlineMs = 10_000;
/** A CAN interface queues only 10 frames. */
const idsAtOnce = 8;

async function read(session: Session, config: DriveConfig, count: number, contact: Contact): Promise<void> {
  const connection = await session.attach(config);
  connection.device.link.listen({
    message: (message) => {
      contact.heard += message instanceof Uint8Array ? message.length : 1;
    },
  });
  await connection.identify();
  contact.firmware = connection.device.identity?.firmware;
  const timesMs: number[] = [];
  for (let left = count; left > 0; left--) {
    const startMs = session.clock.now();
    // Not the connection's own read, which stops a motor that is beyond its limit.
    if (whySignalMissing(config, signals.speed.name)) await connection.driver.state();
    else {
      const reading = await connection.driver.read(signals.speed.name).catch(asReading);
      contact.speedRpm = typeof reading === 'number' ? reading : undefined;
      contact.noSpeed = typeof reading === 'number' ? undefined : reading.message;
    }
    const endMs = session.clock.now();
    const asked = session.trace.lines().findLast(({ direction }) => direction === 'sent');
    if (asked && asked.atMs >= startMs - 0.001) timesMs.push(endMs - asked.atMs);
  }
  contact.faults = count > 0 ? await connection.driver.faults().catch(() => undefined) : undefined;
  const medianMs = timesMs.sort((a, b) => a - b)[timesMs.length >> 1];
  contact.roundTripMs = medianMs === undefined ? undefined : Math.round(medianMs * 100) / 100;
}

/** Takes the drive's lock as a run would. No guardian is needed, since nothing is set moving. */
async function makeContact(rig: OpenRig, config: DriveConfig, count: number): Promise<Contact> {
  const contact: Contact = { heard: 0 };
  let fail = (_error: unknown): void => {};
  const failed = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const session = new Session(rig, 1, () => rig.rig.drives, fail);
  const limitMs = deadlineMs + Number(config.link.settings.settle ?? 0);
  const overdue = new DriveFailure(`The drive gave no usable answer within ${formatAs('time', limitMs)}.`);
  void delay(limitMs, overdue, { ref: false }).then(fail);
  const reserveAndRead = async (): Promise<void> => {
    await rig.reserve([{ ...config, instruments: {} }], { cannotWait: true });
    await read(session, config, count, contact);
  };
  await Promise.race([reserveAndRead(), failed]).catch((error: unknown) => {
    const blame = classifyError(error);
    contact.problem = { blame, code: error instanceof Failure ? error.code : blame, message: errorMessage(error) };
  });
  await session.close();
  return { ...contact };
}

/** The ids that answer on a drive's bus, of those that the rig does not name and no run holds. */
async function scanBus(rig: OpenRig, { name, link, family, written }: DriveConfig): Promise<number[]> {
  const { busId: idKey = '', busScan } = family;
  const named = rig.rig.drives.filter((drive) => drive.link.address === link.address).map(({ busId }) => busId);
  const ids = Array.from({ length: busScan?.highestId ?? 0 }, (_, index) => index + 1).filter(
    (id) => !named.includes(id),
  );
  const found: number[] = [];
  const tryId = async (id: number): Promise<void> => {
    const config = readDrive(`${name} as ${id}`, { ...written, ...busScan?.keys, [idKey]: id });
    const { problem } = await makeContact(rig, config, 0);
    // A drive that does not match its other keys has answered too.
    if (!problem || problem.blame === 'spec') found.push(id);
  };
  while (ids.length > 0) await Promise.allSettled(ids.splice(0, idsAtOnce).map(tryId));
  return found.sort((a, b) => a - b);
}

async function isSupplyOff(rig: OpenRig, config: DriveConfig): Promise<boolean> {
  const session = new Session(rig, 1, () => rig.rig.drives, console.error);
  const isOff = async (): Promise<boolean> => {
    await rig.reserve([config], { cannotWait: true });
    return session.instruments.withCapability(config, 'supply').isOff();
  };
  return isOff()
    .catch(() => false)
    .finally(() => session.close());
}

/** Other baud rates are not tried: at a wrong one, a read may arrive as anything. */
function serialCause({ link, family }: DriveConfig, heard: number): string {
  const baud = link.settings.baud ? `${link.settings.baud} baud` : "the serial server's baud rate";
  return heard === 0
    ? `Silence: not one byte came back. Check that the drive is powered, that TX and RX are crossed, that ground is shared, and that it uses ${baud}.`
    : `${heard} bytes came back, but no usable answer. Garbage usually means that the drive does not use ${baud}, or does not speak ${family.name}.`;
}

function busCause({ family }: DriveConfig, ids: readonly number[]): string {
  if (ids.length > 0)
    return `On this bus, id ${ids.join(', ')} answers and is not in the rig file. If that is this drive, write "${family.busId}: ${ids[0]}".`;
  return `${family.busScan ? 'No other free id answers either, so suspect' : 'Check'} the power, CAN H and L, the terminators or the bit rate.`;
}

function listNotes(config: DriveConfig, { roundTripMs = 0, speedRpm = 0, noSpeed, faults = [] }: Contact): string[] {
  const { link, limits, standstillRpm, watchdogMs, coastTimeMs } = config;
  if (link.simulated) return [];
  const notes: readonly (readonly [applies: boolean, note: string])[] = [
    [limits.speed === undefined, 'It has no limits.speed, so every scenario that moves the motor will be skipped.'],
    [
      roundTripMs > link.latencyMs,
      `A reply takes longer than the link's latency of ${formatAs('time', link.latencyMs)}. Raise latency, or timed checks may fail.`,
    ],
    [
      Math.abs(speedRpm) > standstillRpm,
      `THE MOTOR IS TURNING, at ${formatAs('speed', speedRpm)}. "drivespec stop" stops it.`,
    ],
    [faults.length > 0, `It reports ${faults.join(', ')}.`],
    [
      noSpeed !== undefined && !findCapable(config, 'speedSensor'),
      `${noSpeed} With no tachometer its rest cannot be observed, so each stop waits for coastTime, now ${formatAs('time', coastTimeMs)}. Set that to the shaft's longest coast.`,
    ],
    [
      limits.speed !== undefined && watchdogMs === undefined,
      'It has no watchdog, so a step that hangs would leave the motor unwatched. Add "watchdog: 2 s" to the rig file.',
    ],
  ];
  return [
    ...notes.flatMap(([applies, note]) => (applies ? note : [])),
    ...(typeof link.settings.path === 'string' ? latencyTimerNotes(link.settings.path) : []),
    ...unwatchedLimits({ name: '', drives: [config] }),
  ];
}

/** Asks every drive of a rig who it is and how fast it answers, side by side and with reads only. */
export async function probeRig(described: Rig): Promise<Probe[]> {
  const rig = new OpenRig(described, { guarded: false });
  const scans = new Map<string, Promise<number[]>>();
  const findCauses = async (config: DriveConfig, { problem, heard }: Contact): Promise<string[]> => {
    const { link, family } = config;
    if (problem?.blame !== 'drive' || link.simulated || problem.code === 'rig-file-mismatch') return [];
    if (await isSupplyOff(rig, config)) return ['Its supply is off. A run switches that on; the doctor does not.'];
    if (family.carries === 'bytes') return [serialCause(config, heard)];
    const ids = scans.get(link.address) ?? scanBus(rig, config);
    scans.set(link.address, ids);
    return [busCause(config, await ids)];
  };
  const probe = async (config: DriveConfig): Promise<Probe> => {
    const { name, family, link } = config;
    const contact = await makeContact(rig, config, reads);
    const notes = [...(await findCauses(config, contact)), ...listNotes(config, contact)];
    return { name, protocol: family.name, address: link.address, simulated: link.simulated, ...contact, notes };
  };
  try {
    return await Promise.all(described.drives.map(probe));
  } finally {
    await rig.close();
  }
}
