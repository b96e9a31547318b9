import { Timeline } from '../../core/base/clock';
import { type RigError, SpecError } from '../../core/base/errors';
import type { RigInstrument } from '../../core/devices/rig-instrument';
import type { Link } from '../../core/link/link';
import type { HardwareLink } from '../../core/link/link-types';
import { loopback } from '../../core/link/loopback';
import type { Written } from '../../core/measure/setting';
import { simulateDrive } from '../../core/rig/config/bench';
import { type DriveConfig, type Rig, simulatorSettings } from '../../core/rig/config/rig';
import { simulateInstrument } from '../../core/rig/session/simulated-bench';
import type { Plant } from '../../core/simulator/bench/plant';
import { type ServerAddress, servers } from './serve';
import { SimulatorHost } from './simulator-host';

export interface ServedRig {
  /** A line for each device: what it is, and where. */
  readonly devices: readonly string[];
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

/** The device's end of a link of the rig file. */
async function openFarEnd({ type, settings }: HardwareLink): Promise<Link<unknown>> {
  const { port, path, interface: socketcan } = settings;
  if ('baud' in settings && path === undefined) throw new SpecError('A simulator needs the "path" of its serial port.');
  const server = servers.find(({ flag }) => flag === type.name) as (typeof servers)[number];
  return server.open({ ...settings, tcp: port, serial: path, slcan: path, socketcan } as ServerAddress);
}

/** Each of `keys` goes to the drives whose simulators know it, and so does each defect. */
function simulateAll({ drives }: Rig, keys: Written): DriveConfig[] {
  const { defects = [], ...settings } = keys as { readonly defects?: readonly string[] };
  const unused = new Set([...Object.keys(settings), ...defects]);
  const simulated = drives.map((drive) => {
    const { simulator, name } = drive.family;
    if (!simulator) throw new SpecError(`There is no simulator for ${name}. Give its driver a "simulator".`);
    const known = simulatorSettings(simulator, simulator.firmwares[0] ?? '');
    const own = Object.entries(settings).filter(
      ([key, value]) => key in known && (key !== 'firmware' || simulator.firmwares.includes(String(value))),
    );
    const ownDefects = defects.filter((defect) => simulator.defects.some((one) => one.name === defect));
    for (const key of [...own.map(([one]) => one), ...ownDefects]) unused.delete(key);
    return simulateDrive(drive, { ...Object.fromEntries(own), ...(ownDefects.length > 0 && { defects: ownDefects }) });
  });
  const [unknown] = unused;
  if (unknown === undefined) return simulated;
  const what = unknown === 'firmware' ? `the firmware "${keys.firmware}"` : `a setting or defect "${unknown}"`;
  throw new SpecError(`No drive of the rig has a simulator with ${what}.`);
}

function groupByLink<Device>(
  devices: readonly Device[],
  linkOf: (device: Device) => HardwareLink | undefined,
): [HardwareLink, Device[]][] {
  const links = new Map(devices.flatMap((device) => linkOf(device) ?? []).map((link) => [link.address, link]));
  return [...links.values()].map((link) => [
    link,
    devices.filter((device) => linkOf(device)?.address === link.address),
  ]);
}

/** Plays every device of a rig that has a real link, at the far end of that link. A drive and its instruments share one plant. */
export async function serveRig(
  rig: Rig,
  keys: Written,
  seed: number,
  warn: (error: RigError) => void,
): Promise<ServedRig> {
  const simulated = simulateAll(rig, keys);
  const simulatedOf = (drive: DriveConfig): DriveConfig => simulated[rig.drives.indexOf(drive)] as DriveConfig;
  const host = new SimulatorHost(seed, warn);
  const plants = new Map<string, Plant>();
  const devices: string[] = [];
  const plugIn = (drives: readonly DriveConfig[], link: Link<unknown>): void => {
    for (const [index, plant] of host.powerOn(drives.map(simulatedOf), link).entries())
      plants.set(drives[index]?.name ?? '', plant);
  };
  try {
    for (const [link, drives] of groupByLink(rig.drives, (drive) => (drive.link.simulated ? undefined : drive.link))) {
      plugIn(drives, await host.open(() => openFarEnd(link)));
      devices.push(...drives.map(({ name, family }) => `${name} (${family.name}) on ${link.address}`));
    }
    for (const drive of rig.drives) {
      // Its instruments may be on real links all the same.
      if (drive.link.simulated) plugIn([drive], loopback<unknown>(new Timeline('real'), () => 0).device);
      const { link } = drive.instruments.tachometer ?? {};
      if (!link) continue;
      host.mountSprocket(host.watch(await openFarEnd(link)), simulatedOf(drive), plants.get(drive.name) as Plant);
      devices.push(`tachometer of ${drive.name} on ${link.address}`);
    }
    for (const [link, entries] of groupByLink(rig.instruments ?? [], (instrument) => instrument.link)) {
      const farEnd = await host.open(() => openFarEnd(link));
      simulateInstrument(entries as [RigInstrument], farEnd, simulated, ({ name }) => plants.get(name) as Plant);
      devices.push(...entries.map(({ name, profile }) => `${name} (${profile.name}) on ${link.address}`));
    }
    if (devices.length === 0)
      throw new SpecError(`The rig "${rig.name}" has no real link, so there is nothing to serve.`);
    return { devices, ended: host.ended, close: host.close };
  } catch (error) {
    await host.close();
    throw error;
  }
}
