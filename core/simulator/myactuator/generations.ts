import { firmwareDay } from '../../../protocol/myactuator/messages';
import type { Dialect } from '../../../protocol/myactuator/names';

/** What a dialect's firmware does differently, beyond the layouts of its commands. */
export interface Traits {
  readonly dialect: Dialect;
  readonly firmwareDate: number;
  /** Whether speeds and angles on the wire are the rotor's. Otherwise they are the output shaft's. */
  readonly usesRotorUnits: boolean;
  /** Whether motion needs 0x88 first. Otherwise any set-point switches the output on. */
  readonly needsEnable: boolean;
  /** Whether ROM writes are refused while the output is on. */
  readonly protectsRom: boolean;
  /** The errors that go when their cause does. The others stay until 0x88 or a restart. */
  readonly selfClearingErrors: readonly string[];
  /** Whether 0x280 holds four torques. Otherwise it holds any command, for every motor. */
  readonly fourTorques: boolean;
  /** Whether an unknown command gets the previous reply again. Otherwise it gets none. */
  readonly repeatsLastReply: boolean;
  /** Whether an id set through 0x20 holds at once. Otherwise it needs a restart. */
  readonly takesIdAtOnce: boolean;
  /** By command, the firmware days that have it, if not all do: the first, and the one after the last. */
  readonly lifetimes: Readonly<Record<string, readonly [since: number, until: number]>>;
}

const v3: Traits = {
  dialect: 'v3',
  firmwareDate: 20230302,
  usesRotorUnits: false,
  needsEnable: false,
  protectsRom: false,
  selfClearingErrors: [
    'low voltage',
    'high voltage',
    'over-speed',
    'power overrun',
    'motor overheat',
    'component overheat',
  ],
  fourTorques: false,
  repeatsLastReply: false,
  takesIdAtOnce: false,
  lifetimes: {},
};

const v43 = 20250501;
const v44 = 20260301;

export const generations: Readonly<Record<Dialect, Traits>> = {
  v2: {
    ...v3,
    dialect: 'v2',
    firmwareDate: 20211230,
    usesRotorUnits: true,
    needsEnable: true,
    protectsRom: true,
    selfClearingErrors: [],
    fourTorques: true,
  },
  v3,
  v4: {
    ...v3,
    dialect: 'v4',
    firmwareDate: 2025070202,
    repeatsLastReply: true,
    takesIdAtOnce: true,
    lifetimes: {
      'read id': [0, v44],
      'write id': [0, v44],
      'read single-turn encoder': [0, v44],
      'move with torque limit': [v43, Infinity],
      'move with speed feedforward': [v44, Infinity],
      'move with torque feedforward': [v44, Infinity],
    },
  },
};

export function hasCommand({ lifetimes, firmwareDate }: Traits, name: string): boolean {
  const lifetime = lifetimes[name];
  const day = firmwareDay(firmwareDate);
  return !lifetime || (day >= lifetime[0] && day < lifetime[1]);
}
