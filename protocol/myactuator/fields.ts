import { ValueError } from '../bytes';

/** One number in the 8 data bytes of a frame, low byte first. */
export interface Field {
  readonly at: number;
  readonly type: keyof typeof types;
  /** Counts for each unit. */
  readonly countsPerUnit: number;
  readonly unit: string;
  /** What the manual allows, in the unit, where that is less than the type holds. */
  readonly range?: readonly [low: number, high: number];
}

export type Fields = Readonly<Record<string, Field>>;

/** By field name, each in its field's unit. */
export type Values = Readonly<Record<string, number>>;

const types = {
  u8: { size: 1, low: 0, high: 0xff },
  i8: { size: 1, low: -0x80, high: 0x7f },
  u16: { size: 2, low: 0, high: 0xffff },
  i16: { size: 2, low: -0x8000, high: 0x7fff },
  u32: { size: 4, low: 0, high: 0xffffffff },
  i32: { size: 4, low: -0x80000000, high: 0x7fffffff },
  f32: { size: 4, low: -3.4e38, high: 3.4e38 },
} as const;

const float = new DataView(new ArrayBuffer(4));

export function field(at: number, type: Field['type'], unit = '', countsPerUnit = 1, range?: Field['range']): Field {
  return { at, type, countsPerUnit, unit, ...(range && { range }) };
}

/** The least and the most that a field takes, in its unit. */
export function fieldBounds({ type, countsPerUnit, range }: Field): readonly [low: number, high: number] {
  return range ?? [types[type].low / countsPerUnit, types[type].high / countsPerUnit];
}

export function readField(data: Uint8Array, { at, type, countsPerUnit }: Field): number {
  const { size, high, low } = types[type];
  let counts = 0;
  for (let index = at + size - 1; index >= at; index--) counts = counts * 256 + (data[index] ?? 0);
  if (type !== 'f32') return (counts > high ? counts + 2 * low : counts) / countsPerUnit;
  float.setUint32(0, counts);
  return float.getFloat32(0);
}

export function readFields(data: Uint8Array, fields: Fields): Values {
  const values: Record<string, number> = {};
  for (const name in fields) values[name] = readField(data, fields[name] as Field);
  return values;
}

/** Rounds to the nearest count. A value left out is sent as zeros; one that does not fit throws. */
export function writeFields(data: Uint8Array, fields: Fields, values: Values): Uint8Array {
  for (const name in fields) {
    const [value, spec] = [values[name], fields[name] as Field];
    if (value === undefined) continue;
    let counts = toCounts(name, spec, value);
    for (let index = 0; index < types[spec.type].size; index++, counts >>= 8) data[spec.at + index] = counts & 0xff;
  }
  return data;
}

function toCounts(name: string, spec: Field, value: number): number {
  const [low, high] = fieldBounds(spec);
  const counts = Math.sign(value) * Math.round(Math.abs(value) * spec.countsPerUnit);
  const rounded = spec.type === 'f32' ? value : counts / spec.countsPerUnit;
  if (!(rounded >= low && rounded <= high)) {
    const show = (number: number): string => `${Number(number.toPrecision(10))} ${spec.unit}`.trim();
    const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    throw new ValueError(`The ${words} cannot be ${show(value)}. Use ${show(low)} to ${show(high)}.`);
  }
  if (spec.type !== 'f32') return counts;
  float.setFloat32(0, value);
  return float.getUint32(0);
}
