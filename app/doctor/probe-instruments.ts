import { setTimeout as delay } from 'node:timers/promises';
import { classifyError, errorMessage, type FailureKind, RigError } from '../../core/base/errors';
import type { Capability, InstrumentConfig } from '../../core/devices/device';
import { ProfileInstrument } from '../../core/devices/instruments/bench/profile-instrument';
import type { RigInstrument } from '../../core/devices/rig-instrument';
import type { DriveConfig, Rig } from '../../core/rig/config/rig';
import { OpenRig } from '../../core/rig/session/open-rig';
import { Session } from '../../core/rig/session/session';

export interface InstrumentProbe {
  readonly name: string;
  readonly address?: string;
  /** What it gave. */
  readonly found?: string;
  readonly notes?: readonly string[];
  readonly problem?: { readonly blame: FailureKind; readonly message: string };
}

/** Longer than a tachometer's longest wait for standstill. */
const deadlineMs = 35_000;

async function probe(
  rig: OpenRig,
  drive: DriveConfig,
  name: string,
  config: InstrumentConfig,
): Promise<InstrumentProbe> {
  const about = { name, address: config.link?.address ?? config.replays };
  const session = new Session(rig, 1, () => rig.rig.drives, console.error);
  const overdue = async (): Promise<never> => {
    await delay(deadlineMs, undefined, { ref: false });
    throw new RigError('It gave no reading in time.');
  };
  try {
    await rig.reserve([{ ...drive, instruments: { config } }], { cannotWait: true });
    return { ...about, found: await Promise.race([session.instruments.get(drive, config).probe?.(), overdue()]) };
  } catch (error) {
    return { ...about, problem: { blame: classifyError(error), message: errorMessage(error) } };
  } finally {
    await session.close();
  }
}

/** An entry of the rig's `instruments`, whether or not a drive uses it. */
function toConfig(instrument: RigInstrument): InstrumentConfig {
  return { link: instrument.link, capabilities: [], open: (host) => new ProfileInstrument(instrument, host) };
}

function listNotes(instrument: RigInstrument, { drives }: Rig): string[] {
  const { name, profile } = instrument;
  const uses = drives
    .flatMap(({ instruments }) => Object.values(instruments))
    .filter((one) => one.uses?.instrument.name === name);
  if (uses.length === 0) return ['No drive uses it.'];
  const isOnlyRead =
    profile.role !== 'meter' &&
    !uses.some(({ worstCase }) => worstCase) &&
    uses.some(({ capabilities }) => capabilities.includes(profile.role as Capability));
  return isOnlyRead ? ['It lacks limits, so every scenario that commands it will be skipped.'] : [];
}

/** Tries every instrument of a rig that is not simulated, with reads only. */
export async function probeInstruments(described: Rig): Promise<InstrumentProbe[]> {
  const { drives, instruments = [] } = described;
  const rig = new OpenRig(described, { guarded: false });
  const ofRig = instruments
    .filter(({ link }) => link)
    .map(async (one) => ({
      ...(await probe(rig, drives[0] as DriveConfig, one.name, toConfig(one))),
      notes: listNotes(one, described),
    }));
  const ofDrives = drives.flatMap((drive) =>
    Object.entries(drive.instruments).flatMap(([key, config]) =>
      config.simulated || config.uses ? [] : probe(rig, drive, `${key} of ${drive.name}`, config),
    ),
  );
  return Promise.all([...ofRig, ...ofDrives]).finally(() => rig.close());
}
