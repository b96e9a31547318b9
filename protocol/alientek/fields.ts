import { ValueError } from '../bytes';
import { numberTypes, readNumber, writeNumber } from '../numbers';

/** Only the mileage is a bigint. */
export type Value = number | bigint;

/** The layout of one value in a frame. */
export interface Format {
  readonly size: number;
  readonly min: number;
  readonly max: number;
  /** How many steps make one unit. Left out for a float. */
  readonly steps?: number;
  read(bytes: Uint8Array, at: number): Value;
  write(bytes: Uint8Array, at: number, value: Value): void;
}

export interface Field extends Format {
  readonly name: string;
  readonly unit?: string;
  /** For a field that holds a code. */
  readonly names?: Readonly<Record<string, number>>;
}

const view = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const unsignedAt = (bytes: Uint8Array, at: number): number => bytes[at] ?? 0;
const signedAt = (bytes: Uint8Array, at: number): number => (unsignedAt(bytes, at) << 24) >> 24;

export const byte = (offset = 0): Format => ({
  size: 1,
  min: offset,
  max: 255 + offset,
  steps: 1,
  read: (bytes, at) => unsignedAt(bytes, at) + offset,
  write(bytes, at, value) {
    bytes[at] = Math.round(Number(value)) - offset;
  },
});

/** Sixteen bits, high byte first. */
export function word(sign: 'signed' | 'unsigned', steps = 1): Format {
  const [high, lowest] = sign === 'signed' ? [signedAt, -32768] : [unsignedAt, 0];
  return {
    size: 2,
    min: lowest / steps,
    max: (lowest + 65535) / steps,
    steps,
    read: (bytes, at) => ((high(bytes, at) << 8) | unsignedAt(bytes, at + 1)) / steps,
    write(bytes, at, value) {
      const counts = Math.round(Number(value) * steps);
      bytes[at] = counts >> 8;
      bytes[at + 1] = counts;
    },
  };
}

/** Whole units, then hundredths. Firmware gives both bytes the sign of the value, though the manual does not. */
export function hundredths(min: number, max: number): Format {
  const part = min < 0 ? signedAt : unsignedAt;
  return {
    size: 2,
    min,
    max,
    steps: 100,
    read: (bytes, at) => (part(bytes, at) * 100 + part(bytes, at + 1)) / 100,
    write(bytes, at, value) {
      const counts = Math.round(Number(value) * 100);
      bytes[at] = Math.trunc(counts / 100);
      bytes[at + 1] = counts % 100;
    },
  };
}

const littleEndian = (type: 'f32' | 's32'): Format => ({
  ...numberTypes[type],
  read: (bytes, at) => readNumber(type, bytes, at),
  write: (bytes, at, value) => writeNumber(type, Number(value), bytes, at),
});

const maxFloat = 3.4028234663852886e38;

/** Firmware copies a float out of memory, so it is little-endian. */
export const float32: Format = { ...littleEndian('f32'), min: -maxFloat, max: maxFloat };

/** The manual gives no byte order, but describes it like the floats. */
export const int32: Format = { ...littleEndian('s32'), steps: 1 };

/** Big-endian, as the manual's list of bytes has it. Its formula is wrong. */
export const uint64: Format = {
  size: 8,
  min: 0,
  max: 2 ** 64,
  steps: 1,
  read: (bytes, at) => view(bytes).getBigUint64(at),
  write: (bytes, at, value) => view(bytes).setBigUint64(at, BigInt(value)),
};

/** The shortest decimal that is the same 32-bit float: 0.08 rather than 0.07999999821186066. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Throws unless the field can hold exactly this value. */
export function requireFits({ name, unit, min, max, steps }: Field, value: Value): void {
  const show = (shown: Value): string => (unit ? `${shown} ${unit}` : String(shown));
  if (!(value >= min && value <= max && value !== 2n ** 64n))
    throw new ValueError(`${show(value)} does not fit the field "${name}", which holds ${min} to ${show(max)}.`);
  if (steps === undefined || typeof value === 'bigint') return;
  if (Math.abs(value * steps - Math.round(value * steps)) > 1e-6)
    throw new ValueError(`${show(value)} does not fit the field "${name}", which goes in steps of ${show(1 / steps)}.`);
}
