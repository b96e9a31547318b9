import { resolve } from 'node:path';
import { OutOfRange, Skip } from '../base/errors';
import { findByName } from '../base/nearest';
import type { Profile } from '../files/profiles/profile';
import { loadProfile, namesProfileFile } from '../files/profiles/profile-file';
import { type HardwareLink, linkTypes, readHardwareLink } from '../link/link-types';
import { formatAs } from '../measure/quantity';
import {
  anything,
  group,
  integer,
  optional,
  quantity,
  readEach,
  readStrictly,
  type Setting,
  SettingError,
  type Settings,
  text,
  under,
  type ValuesOf,
  type Written,
} from '../measure/setting';
import type { Kind } from '../measure/unit';

const limit = (kind: Kind, about: string): Setting<number | undefined> =>
  optional(quantity(kind, about, undefined, { above: 0 }));

const limitSettings = {
  voltage: limit('voltage', 'The highest voltage of a supply. Without it, a real supply is only read.'),
  current: limit('current', 'The highest current limit of a supply.'),
  torque: limit('torque', 'The greatest torque of a load. Without it, a real load is only read.'),
  speed: limit('speed', 'The highest speed at which a load may drive the shaft. Without it, a real load only brakes.'),
};
export type InstrumentLimits = ValuesOf<typeof limitSettings>;

/** The keys of an instrument, besides `link` and the options of its profile. */
export const rigInstrumentSettings = {
  protocol: text('The name of a shipped profile, or the path of your own.'),
  channel: integer('Which of its channels.', 1, { min: 1 }),
  serialNumber: optional(text('For the reports. If the instrument gives another, nothing is written to it.')),
  limits: group('What no spec may ask of it. For real switches, `limits: {}` allows them to be used.', limitSettings),
};

export const instrumentLinkTypes = linkTypes.filter(({ carries }) => carries === 'bytes');

/** One entry of a rig's `instruments`. */
export interface RigInstrument {
  readonly name: string;
  readonly profile: Profile;
  readonly channel: number;
  /** Undefined if it is simulated. */
  readonly link: HardwareLink | undefined;
  readonly limits: Partial<InstrumentLimits>;
  /** Whether the rig file gives it `limits` at all. */
  readonly hasLimits: boolean;
  readonly serialNumber?: string;
  /** The profile for another of its channels. */
  profileOf(channel: number): Profile;
}

const usableLimits = { supply: ['voltage', 'current'], load: ['torque', 'speed'], meter: [], switch: [] } as const;

function readInstrument(written: unknown, name: string): RigInstrument {
  const keys = written as Written;
  const file = under('protocol', () => loadProfile(String(keys.protocol)));
  const table: Settings = { link: anything(''), ...rigInstrumentSettings, ...file.options };
  const { channel, limits, serialNumber } = readStrictly(table, written) as ValuesOf<typeof rigInstrumentSettings>;
  const profile = under('protocol', () => file.build(keys));
  const misplaced = Object.keys(keys.limits ?? {}).find(
    (key) => !(usableLimits[profile.role] as readonly string[]).includes(key),
  );
  if (misplaced) throw new SettingError(['limits', misplaced], `A ${profile.role} has no such limit.`);
  const linkKeys = keys.link as Written;
  const readLink = (): HardwareLink =>
    readHardwareLink(findByName('link type', String(linkKeys.type), instrumentLinkTypes), linkKeys);
  const link = linkKeys.type === 'simulator' ? undefined : under('link', readLink);
  const profileOf = (other: number): Profile => file.build({ ...keys, channel: other });
  return { name, profile, channel, link, limits, hasLimits: keys.limits !== undefined, serialNumber, profileOf };
}

export const readRigInstruments = (written: unknown): RigInstrument[] => [
  ...readEach(written, readInstrument).values(),
];

/** The guardian and a rack's processes get the instruments as they are written, but not the rig file's folder. */
export function withProfilePaths(
  instruments: Readonly<Record<string, Written>>,
  folder: string,
): Record<string, Written> {
  const entries = Object.entries(instruments).map(([name, keys]) => {
    const protocol = String(keys.protocol);
    return [name, { ...keys, protocol: namesProfileFile(protocol) ? resolve(folder, protocol) : protocol }];
  });
  return Object.fromEntries(entries);
}

/** What a simulated drive has unless its rig names another. Its profile is read when it is first needed. */
export function defaultInstrument(drive: string, role: 'supply' | 'load'): RigInstrument {
  const profileOf = (): Profile => loadProfile(`simulated-${role}`).build({});
  return {
    name: `${drive} ${role}`,
    get profile() {
      return profileOf();
    },
    channel: 1,
    link: undefined,
    limits: {},
    hasLimits: false,
    profileOf,
  };
}

/** Whether it may be sent more than reads. `needed` is the limit that a real one must have for that. */
export function mayCommand({ link, limits, hasLimits }: RigInstrument, needed?: keyof InstrumentLimits): boolean {
  return !link || (needed ? limits[needed] !== undefined : hasLimits);
}

/** The interlock. Throws a Skip if the instrument may only be read, and an OutOfRange beyond its limit. */
export function permitSetting(instrument: RigInstrument, quantityName: keyof InstrumentLimits, value: number): void {
  const { name, limits } = instrument;
  const highest = limits[quantityName] ?? Infinity;
  if (!mayCommand(instrument, quantityName))
    throw new Skip(`It commands the instrument "${name}", and the rig gives that no limits.${quantityName}.`, {
      code: 'instrument-limits',
    });
  if (Math.abs(value) <= highest) return;
  throw new OutOfRange(
    `Refused: this asks for ${formatAs(quantityName, value)}, beyond the limit of ${formatAs(quantityName, highest)} that the rig sets for the instrument "${name}" (limits.${quantityName}). Ask for less, or raise the limit.`,
    'instrument-limits',
  );
}
