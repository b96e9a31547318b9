import { ValueError } from '../bytes';
import { type NumberType, numberTypes, readNumber, writeNumber } from '../numbers';

/** One number in the 8 data bytes of a frame, low byte first. */
export interface Field {
  readonly at: number;
  readonly type: NumberType;
  /** Counts for each unit. */
  readonly countsPerUnit: number;
  readonly unit: string;
  /** What the manual allows, in the unit, where that is less than the type holds. */
  readonly range?: readonly [low: number, high: number];
}

export type Fields = Readonly<Record<string, Field>>;

/** By field name, each in its field's unit. */
export type Values = Readonly<Record<string, number>>;

export function field(at: number, type: Field['type'], unit = '', countsPerUnit = 1, range?: Field['range']): Field {
  return { at, type, countsPerUnit, unit, ...(range && { range }) };
}

/** The minimum and maximum of a field, in its unit. */
export function fieldBounds({ type, countsPerUnit, range }: Field): readonly [low: number, high: number] {
  return range ?? [numberTypes[type].min / countsPerUnit, numberTypes[type].max / countsPerUnit];
}

export function readField(data: Uint8Array, { at, type, countsPerUnit }: Field): number {
  return readNumber(type, data, at) / countsPerUnit;
}

export function readFields(data: Uint8Array, fields: Fields): Values {
  const values: Record<string, number> = {};
  for (const name in fields) values[name] = readField(data, fields[name] as Field);
  return values;
}

/** Rounds to the nearest count. A value left out is sent as zeros; one that does not fit throws. */
export function writeFields(data: Uint8Array, fields: Fields, values: Values): Uint8Array {
  for (const name in fields) {
    const value = values[name];
    const spec = fields[name] as Field;
    if (value !== undefined) writeNumber(spec.type, toCounts(name, spec, value), data, spec.at);
  }
  return data;
}

function toCounts(name: string, spec: Field, value: number): number {
  const [low, high] = fieldBounds(spec);
  const counts = spec.type === 'f32' ? value : Math.sign(value) * Math.round(Math.abs(value) * spec.countsPerUnit);
  const rounded = counts / spec.countsPerUnit;
  if (!(rounded >= low && rounded <= high)) {
    const show = (number: number): string => `${Number(number.toPrecision(10))} ${spec.unit}`.trim();
    const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    throw new ValueError(`The ${words} cannot be ${show(value)}. Use ${show(low)} to ${show(high)}.`);
  }
  return counts;
}
