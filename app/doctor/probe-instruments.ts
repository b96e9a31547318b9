import { setTimeout as delay } from 'node:timers/promises';
import { classifyError, errorMessage, type FailureKind, RigError } from '../../core/base/errors';
import type { InstrumentConfig } from '../../core/devices/device';
import type { DriveConfig, Rig } from '../../core/rig/config/rig';
import { OpenRig } from '../../core/rig/session/open-rig';
import { Session } from '../../core/rig/session/session';

export interface InstrumentProbe {
  readonly name: string;
  readonly address?: string;
  /** What it gave. */
  readonly found?: string;
  readonly problem?: { readonly blame: FailureKind; readonly message: string };
}

/** Longer than a tachometer's longest wait for standstill. */
const deadlineMs = 35_000;

async function probe(
  rig: OpenRig,
  drive: DriveConfig,
  key: string,
  config: InstrumentConfig,
): Promise<InstrumentProbe> {
  const about = { name: `${key} of ${drive.name}`, address: config.link?.address ?? config.replays };
  const session = new Session(rig, 1, () => rig.rig.drives, console.error);
  const overdue = async (): Promise<never> => {
    await delay(deadlineMs, undefined, { ref: false });
    throw new RigError('It gave no reading in time.');
  };
  try {
    await rig.reserve([{ ...drive, instruments: { [key]: config } }], { cannotWait: true });
    return { ...about, found: await Promise.race([session.instruments.get(drive, config).probe?.(), overdue()]) };
  } catch (error) {
    return { ...about, problem: { blame: classifyError(error), message: errorMessage(error) } };
  } finally {
    await session.close();
  }
}

/** Tries every instrument of a rig that is not simulated, with reads only. */
export async function probeInstruments(described: Rig): Promise<InstrumentProbe[]> {
  const rig = new OpenRig(described, { guarded: false });
  const probes = described.drives.flatMap((drive) =>
    Object.entries(drive.instruments).flatMap(([key, config]) =>
      config.simulated ? [] : probe(rig, drive, key, config),
    ),
  );
  return Promise.all(probes).finally(() => rig.close());
}
