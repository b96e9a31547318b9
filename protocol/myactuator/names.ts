import { hexNumber } from '../numbers';

/** `v2` is V2.44 to V2.48. `v3` is V3.1 to V4.1, which pack six gains into a frame. `v4` is V4.2 and later. */
export const dialects = ['v2', 'v3', 'v4'] as const;
export type Dialect = (typeof dialects)[number];

/** In the order of V2's command bytes. `key` is the field of V3's packed frame, and `index` is V4's. */
export const gains = [
  { name: 'position Kp', key: 'positionKp', index: 7 },
  { name: 'position Ki', key: 'positionKi', index: 8 },
  { name: 'speed Kp', key: 'speedKp', index: 4 },
  { name: 'speed Ki', key: 'speedKi', index: 5 },
  { name: 'current Kp', key: 'currentKp', index: 1 },
  { name: 'current Ki', key: 'currentKi', index: 2 },
  { name: 'position Kd', key: 'positionKd', index: 9 },
] as const;
export type Gain = (typeof gains)[number];

export function dialectGains(dialect: Dialect): readonly Gain[] {
  return dialect === 'v4' ? gains : gains.slice(0, 6);
}

/** By the index of 0x42 and 0x43. V2 has one value for all four. */
export const accelerations = [
  'position acceleration',
  'position deceleration',
  'speed acceleration',
  'speed deceleration',
] as const;

/** The indexes of 0x20. */
export const functions = {
  'clear turn count': 1,
  'id filter': 2,
  'fault reports': 3,
  'keep turn count': 4,
  'set id': 5,
  'positive angle limit': 6,
  'negative angle limit': 7,
  'fault recovery': 8,
} as const;

export const modeNames = ['current', 'speed', 'position', 'none'] as const;
export type Mode = (typeof modeNames)[number];

/** What 0x70 reports. V3 and V4 name no value for a motor that is off: 0 is assumed. */
export const modes: Readonly<Record<Dialect, Readonly<Record<Mode, number>>>> = {
  v2: { current: 0, speed: 1, position: 2, none: 0xff },
  v3: { current: 1, speed: 2, position: 3, none: 0 },
  v4: { current: 1, speed: 2, position: 3, none: 0 },
};

export function modeName(dialect: Dialect, code: number): string {
  return modeNames.find((name) => modes[dialect][name] === code) ?? `unknown ${code}`;
}

export interface ErrorFlag {
  readonly bit: number;
  readonly name: string;
  /** The name that the fault has on every family, if it has one. */
  readonly portable?: string;
}

const commonFlags: readonly ErrorFlag[] = [
  { bit: 0x0002, name: 'stall', portable: 'stall' },
  { bit: 0x0004, name: 'low voltage', portable: 'under-voltage' },
  { bit: 0x0008, name: 'high voltage', portable: 'over-voltage' },
  { bit: 0x0010, name: 'over-current', portable: 'over-current' },
  { bit: 0x0100, name: 'over-speed', portable: 'over-speed' },
  { bit: 0x1000, name: 'motor overheat', portable: 'over-temperature' },
  { bit: 0x2000, name: 'encoder calibration', portable: 'sensor' },
];

const v3Flags: readonly ErrorFlag[] = [
  ...commonFlags,
  { bit: 0x0040, name: 'power overrun' },
  { bit: 0x0080, name: 'calibration write' },
];

/** The bits of the error word of 0x9A. */
export const errorFlags: Readonly<Record<Dialect, readonly ErrorFlag[]>> = {
  v2: [
    ...commonFlags,
    { bit: 0x0040, name: 'bus current', portable: 'over-current' },
    { bit: 0x0200, name: 'position overflow' },
    { bit: 0x0400, name: 'VDD' },
    { bit: 0x0800, name: 'DSP overheat', portable: 'over-temperature' },
  ],
  v3: v3Flags,
  v4: [
    ...v3Flags,
    { bit: 0x0800, name: 'component overheat', portable: 'over-temperature' },
    { bit: 0x4000, name: 'encoder data', portable: 'sensor' },
  ],
};

/** V2's second list: whole values of the error word, not bits. 0x00F2 is what firmware before V2.48 sends for 0x00F6. */
export const errorCodes = {
  'gain ROM protection': 0x00f0,
  'encoder ROM protection': 0x00f1,
  'mode switch': 0x00f2,
  'brake locked': 0x00f3,
  'motor ROM protection': 0x00f4,
  'unsafe mode switch': 0x00f6,
} as const;

/** V2 has retired bits 0x0020 and 0x0080, so a word of 0x00F0 to 0x00FF is never a set of flags. */
export function isErrorCode(word: number): boolean {
  return (word & 0xfff0) === 0x00f0;
}

/** What an error word says. A bit or a code that no list has is kept, as `error 0x8000`. */
export function decodeErrors(dialect: Dialect, word: number): ErrorFlag[] {
  const unknown = (bit: number): string => `error ${hexNumber(bit, 4)}`;
  if (dialect === 'v2' && isErrorCode(word)) {
    return [{ bit: word, name: Object.entries(errorCodes).find(([, code]) => code === word)?.[0] ?? unknown(word) }];
  }
  const found: ErrorFlag[] = [];
  for (let bit = 1; bit <= word; bit <<= 1) {
    if (word & bit) found.push(errorFlags[dialect].find((flag) => flag.bit === bit) ?? { bit, name: unknown(bit) });
  }
  return found;
}
