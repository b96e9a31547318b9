import { SpecError } from '../../base/errors';
import { findByName } from '../../base/nearest';
import { once } from '../../base/once';
import type { InstrumentedDrive } from '../../devices/device';
import type { DriveLimits } from '../../devices/port';
import { type RigInstrument, readRigInstruments } from '../../devices/rig-instrument';
import { linkTypes, readHardwareLink } from '../../link/link-types';
import {
  choice,
  group,
  list,
  number,
  optional,
  quantity,
  readSettings,
  SettingError,
  type Settings,
  under,
  type Written,
} from '../../measure/setting';
import type { Simulator } from '../../simulator/simulator';
import { builtInFamily, type DriveFamily, familyNames, findBuiltInFamily } from './families';
import { benchKey, benchSettings, type Instrumentation, instrumentSettings, readInstruments } from './instruments';
import type { LinkConfig, SimulatedLink } from './link-config';
import { linkFaultSettings, readLinkFaults } from './link-faults';
import { namesFile, requireConnects, userFamily } from './user-family';

/** One drive of a rig, checked and with its defaults filled in. */
export interface DriveConfig extends InstrumentedDrive, Instrumentation {
  readonly family: DriveFamily;
  readonly options: Written;
  readonly link: LinkConfig;
  readonly busId: number | undefined;
  readonly limits: DriveLimits;
  /** As the rig file gives it. `findTorqueConstant` also knows a simulator's. */
  readonly torqueConstant: number | undefined;
  readonly allow: readonly string[];

  readonly stopTimeoutMs: number;

  readonly coastTimeMs: number;
  readonly watchdogMs: number | undefined;

  /** As it stands in the rig file. */
  readonly written: Written;
}

export interface Rig {
  readonly isBuiltIn?: boolean;
  readonly name: string;
  readonly drives: readonly DriveConfig[];
  readonly instruments?: readonly RigInstrument[];
}

export const watchdogSetting = optional(
  quantity(
    'time',
    'If drivespec hangs for this long while the motor may turn, the guardian ends it and stops the motor.',
    undefined,
    { min: 500 },
  ),
);

const commonSettings = {
  limits: group('What no spec may ask of the motor, in either direction.', {
    speed: optional(
      quantity('speed', 'On a real link, the motor moves only if this is given.', undefined, { above: 0 }),
    ),
    current: optional(quantity('current', 'The greatest current.', undefined, { above: 0 })),
    torque: optional(
      quantity('torque', 'The greatest torque. A current is held to it through torqueConstant.', undefined, {
        above: 0,
      }),
    ),
    position: optional(quantity('angle', 'The greatest angle from the zero position.', undefined, { above: 0 })),
  }),
  allow: list(
    choice('What a spec may do on a real link besides: rom-write covers ROM writes and id changes.', ['rom-write']),
  ),
  sampleInterval: quantity('time', 'How often a check over time reads its signal.', '20 ms', { min: 1, max: 60_000 }),
  stopTimeout: quantity('time', 'How long the safe stop waits for the shaft to come to rest.', '10 s', {
    min: 1000,
    max: 600_000,
  }),
  standstill: quantity('speed', 'The speed up to which the shaft counts as stopped.', '6 rpm', { min: 0 }),
  coastTime: quantity(
    'time',
    'How long the shaft takes to coast to rest. It is waited out where neither the drive nor a tachometer can see it.',
    '5 s',
    { min: 0, max: 600_000 },
  ),
  watchdog: watchdogSetting,
};

const scaleSettings = {
  torqueConstant: optional(
    number("Torque at the output shaft for one ampere, in N·m/A. A simulated drive has its motor's.", undefined, {
      above: 0,
    }),
  ),
};

/** Keys that a drive has unless its driver has an option of that name. */
export const yieldingSettings = { ...scaleSettings, ...benchSettings };

/** The keys that every drive has, besides `protocol` and `link`. */
export const driveSettings = { ...commonSettings, ...instrumentSettings };

/** The keys of a simulator link, besides `type`. */
export function simulatorSettings(simulator: Simulator, firmware: string): Settings & ReturnType<typeof buildSettings> {
  return { ...simulator.settings(firmware), ...buildSettings(simulator), ...linkFaultSettings };
}

const latency = quantity('time', 'How much later than due a reply may come.', '0 ms', { max: 10_000 });

function buildSettings({ firmwares, defects }: Simulator) {
  return {
    firmware: choice('The firmware to play.', firmwares, firmwares[0]),
    defects: list(
      choice(
        'Defects to build into the drive.',
        defects.map(({ name }) => name),
      ),
    ),
    latency,
  };
}

function readSimulatedLink(family: DriveFamily, written: Written): SimulatedLink {
  const build = once(() => {
    const { simulator } = family;
    if (!simulator) throw new SpecError(`There is no simulator for ${family.name}. Use a rig without that drive.`);
    const { firmware, defects } = readSettings(buildSettings(simulator), written);
    return { simulator, firmware, defects, settings: readSettings(simulator.settings(firmware), written) };
  });
  // A built-in simulator with no keys has nothing to check, and is not loaded unless a scenario uses it.
  if (family.file || Object.keys(written).length > 1) build();
  const link = {
    ...readLinkFaults(written, family.carries),
    simulated: true,
    address: 'simulator',
    latencyMs: readSettings({ latency }, written).latency,
  };
  for (const key of ['simulator', 'firmware', 'defects', 'settings'] as const)
    Object.defineProperty(link, key, { enumerable: true, get: () => build()[key] });
  return link as SimulatedLink;
}

function readLink(family: DriveFamily, written: Written): DriveConfig['link'] {
  if (written.type === 'simulator') return readSimulatedLink(family, written);
  const usable = linkTypes.filter(({ carries }) => carries === family.carries);
  const type = under('type', () => findByName(`link type for ${family.name}:`, String(written.type), usable));
  return readHardwareLink(type, written);
}

/** The built-in family of that name, or the user's own driver at that path. */
export function findFamily(protocol: unknown): DriveFamily {
  return under('protocol', () =>
    namesFile(protocol)
      ? userFamily(protocol, ['protocol', 'link', ...Object.keys(driveSettings)])
      : findBuiltInFamily(String(protocol)),
  );
}

export function readDrive(name: string, written: Written): DriveConfig {
  const family = findFamily(written.protocol);
  const { limits, allow, sampleInterval, stopTimeout, standstill, coastTime, watchdog } = readSettings(
    commonSettings,
    written,
  );
  const options = readSettings(family.options, written);
  const { file } = family;
  if (file) under('protocol', () => requireConnects(file, family, options));
  const link = under('link', () => readLink(family, written.link as Written));
  const drive = {
    name,
    family,

    options,
    busId: family.busId === undefined ? undefined : Number(options[family.busId]),
    link,
    limits,
    ...readSettings(scaleSettings, Object.fromEntries(Object.entries(written).filter(([key]) => !(key in options)))),
    allow,
    sampleIntervalMs: sampleInterval,
    stopTimeoutMs: stopTimeout,
    standstillRpm: standstill,
    coastTimeMs: coastTime,
    watchdogMs: watchdog,
    bench: readRigInstruments(written[benchKey]),
    instrumentedMotor: family.instrumentedMotor?.(options) ?? 1,
    written,
  };
  return { ...drive, ...readInstruments(written, drive, family) };
}

/** In N·m/A at the output shaft, if it is known. */
export function findTorqueConstant({ torqueConstant, link, family, options }: DriveConfig): number | undefined {
  if (torqueConstant !== undefined || !link.simulated) return torqueConstant;
  return Number(link.settings.torqueConstant) * (family.gearRatio?.(options) ?? 1);
}

/** Two drives that would take each other's replies cannot share a link. */
export function requireDistinct(drives: readonly DriveConfig[]): void {
  const real = drives.filter(({ link }) => !link.simulated);
  for (const [index, drive] of real.entries()) {
    const { name, link, busId } = drive;
    const other = real
      .slice(0, index)
      .find((earlier) => earlier.link.address === link.address && clash(earlier, drive));
    if (!other) {
      requireSameLink('drive', drive, real.find((first) => first.link.address === link.address) ?? drive);
      continue;
    }
    const place = `${link.address}${busId === undefined ? '' : ` with id ${busId}`}`;
    throw new SettingError(['drives', name, 'link'], `The drive "${other.name}" is on ${place} already.`);
  }
}

type OnLink = Pick<DriveConfig, 'name' | 'link'>;

/** A shared link is opened once, so its devices must agree on all but the latency that each allows. */
export function requireSameLink(kind: 'drive' | 'instrument', { name, link }: OnLink, first: OnLink): void {
  const listKeys = (one: DriveConfig['link']): Written => ({ type: one.simulated || one.type.name, ...one.settings });
  const own = listKeys(link);
  const shared = listKeys(first.link);
  const key = Object.keys(own).find((one) => one !== 'latency' && own[one] !== shared[one]);
  if (key === undefined) return;
  const reason = `The ${kind} "${first.name}" shares ${link.address}, with ${key} ${shared[key]}. Give both the same.`;
  throw new SettingError([`${kind}s`, name, 'link', key], reason);
}

function clash({ busId: one }: DriveConfig, { busId: other }: DriveConfig): boolean {
  return one === undefined || other === undefined || one === other;
}

/** The drives on the same link as `drive`, itself included. Simulated drives share a bus unless their ids clash. */
export function drivesOnBus(drive: DriveConfig, drives: readonly DriveConfig[]): DriveConfig[] {
  const buses: DriveConfig[][] = [];
  for (const one of new Map([...drives, drive].map((config) => [config.name, config])).values()) {
    const bus = buses.find((members) =>
      members.every(
        (member) =>
          member.link.address === one.link.address &&
          member.family.carries === one.family.carries &&
          !clash(member, one),
      ),
    );
    if (bus) bus.push(one);
    else buses.push([one]);
  }
  return buses.find((members) => members.includes(drive)) ?? [drive];
}

/** A simulator of each protocol. */
export function builtInRig(): Rig {
  const drives = familyNames.map((name) =>
    readDrive(name, { ...builtInFamily(name).builtInKeys, protocol: name, link: { type: 'simulator' } }),
  );
  return { name: 'built-in', drives, isBuiltIn: true };
}

export function findDrive(rig: Rig, name: string): DriveConfig {
  try {
    return findByName('drive', name, rig.drives);
  } catch (error) {
    throw new SpecError(`The rig "${rig.name}" has no such drive. ${(error as Error).message}`);
  }
}
