import { resolve } from 'node:path';
import { type RigError, SpecError } from '../../core/base/errors';
import { unknownName } from '../../core/base/nearest';
import type { ByteLink, Link } from '../../core/link/link';
import type { SerialOptions } from '../../core/link/serial';
import { type DriveFamily, findBuiltInFamily } from '../../core/rig/config/families';
import { type DriveConfig, findFamily, readDrive, simulatorSettings } from '../../core/rig/config/rig';
import { namesFile } from '../../core/rig/config/user-family';
import { SimulatorHost } from './simulator-host';
import { describeTachometer, openTachometerPort, servedTachometer, type TachometerAddress } from './tachometer-server';

/** Where `drivespec sim` is to listen. */
export interface ServerAddress extends TachometerAddress, Pick<SerialOptions, 'dataBits' | 'parity' | 'stopBits'> {
  readonly serial?: string;
  readonly baud: number;
  readonly tcp?: number;
  readonly host: string;
  readonly slcan?: string;
  readonly socketcan?: string;
}

export interface Served {
  readonly name: string;
  /** How and where the first drive's sprocket is served, if it is. */
  readonly tachometer?: string;
  /** Resolves after `close`, and rejects if the link is lost. */
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

async function openPort(path: string, { baud, dataBits, parity, stopBits }: ServerAddress): Promise<ByteLink> {
  return (await import('../../core/link/serial')).openSerial({ path, baud, dataBits, parity, stopBits });
}

export const servers = [
  {
    flag: 'serial',
    carries: 'bytes',
    open: (address: ServerAddress) => openPort(address.serial ?? '', address),
  },
  {
    flag: 'tcp',
    carries: 'bytes',
    open: async ({ tcp = 0, host }: ServerAddress) =>
      (await import('../../core/link/tcp')).serveTcp({ host, port: tcp }),
  },
  {
    flag: 'slcan',
    carries: 'can',
    open: async (address: ServerAddress) => {
      const { SlcanAdapter } = await import('../../core/link/slcan-adapter');
      return new SlcanAdapter(await openPort(address.slcan ?? '', address));
    },
  },
  {
    flag: 'socketcan',
    carries: 'can',
    open: async ({ socketcan = '' }: ServerAddress) =>
      (await import('../../core/link/socketcan')).openSocketCan(socketcan),
  },
] as const satisfies readonly {
  flag: keyof ServerAddress;
  carries: string;
  open(address: ServerAddress): Promise<Link<unknown>>;
}[];

/** A built-in family, or a user's driver by its path from the working folder. */
export function findServedFamily(protocol: string): DriveFamily {
  return namesFile(protocol) ? findFamily(resolve(protocol)) : findBuiltInFamily(protocol);
}

/** A simulated drive from keys that may be the drive's own or its simulator's. */
export function simulatedDrive(protocol: string, keys: readonly (readonly [string, unknown])[]): DriveConfig {
  const { name, file, options, simulator } = findServedFamily(protocol);
  if (!simulator) throw new SpecError(`There is no simulator for ${name}. Give its driver a "simulator".`);
  const own = Object.keys(options);
  const simulated = Object.keys(simulatorSettings(simulator, simulator.firmwares[0] ?? ''));
  const [unknown] =
    keys.find(([key]) => !own.includes(key) && !simulated.includes(key) && !key.startsWith('tachometer.')) ?? [];
  if (unknown !== undefined) throw new SpecError(unknownName('setting', unknown, [...own, ...simulated]));
  const pick = (names: string[]): object => Object.fromEntries(keys.filter(([key]) => names.includes(key)));
  return readDrive(name, {
    ...pick(own),
    protocol: file ?? name,
    tachometer: servedTachometer(keys),
    link: { ...simulator.servedDefaults, ...pick(simulated), type: 'simulator' },
  });
}

/** Puts simulated drives of one protocol on a real link, in real time. `warn` is told of replies that did not go out. */
export async function serve(
  drives: readonly [DriveConfig, ...DriveConfig[]],
  address: ServerAddress,
  seed: number,
  warn: (error: RigError) => void,
): Promise<Served> {
  const [drive] = drives;
  const duplicate = drives.find(({ busId }, index) => drives.slice(0, index).some((other) => other.busId === busId));
  if (duplicate) throw new SpecError(`The id ${duplicate.busId} is given twice. Each drive on a bus needs its own.`);
  const usable = servers.filter(({ carries }) => carries === drive.family.carries);
  const [server, ...others] = servers.filter(({ flag }) => address[flag] !== undefined);
  if (!server || others.length > 0 || !usable.includes(server)) {
    throw new SpecError(
      `Say where the ${drive.family.name} drive is to listen, with one of ${usable.map(({ flag }) => `--${flag}`).join(', ')}.`,
    );
  }
  const host = new SimulatorHost(seed, warn);
  try {
    const link = await host.open(() => server.open(address));
    const tachometer = await openTachometerPort(address);
    if (tachometer) host.watch(tachometer);
    const [plant] = host.powerOn(drives, link);
    if (tachometer && plant) host.mountSprocket(tachometer, drive, plant);
    return {
      name: link.name,
      tachometer: tachometer && `(${describeTachometer(drive)}) on ${tachometer.name}`,
      ended: host.ended,
      close: host.close,
    };
  } catch (error) {
    await host.close();
    throw error;
  }
}
