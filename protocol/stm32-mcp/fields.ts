import { ValueError } from '../bytes';

export const fieldTypes = {
  u8: { size: 1, min: 0, max: 0xff },
  s8: { size: 1, min: -0x80, max: 0x7f },
  u16: { size: 2, min: 0, max: 0xffff },
  s16: { size: 2, min: -0x8000, max: 0x7fff },
  u32: { size: 4, min: 0, max: 0xffffffff },
  s32: { size: 4, min: -0x80000000, max: 0x7fffffff },
  f32: { size: 4, min: -3.4e38, max: 3.4e38 },
} as const;

export type FieldType = keyof typeof fieldTypes;

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly unit?: string;
}

const float = new DataView(new ArrayBuffer(4));

/** Little-endian. The caller has checked that the bytes are there. */
export function readField(type: FieldType, bytes: Uint8Array, offset = 0): number {
  const { size, max } = fieldTypes[type];
  let value = 0;
  for (let index = size - 1; index >= 0; index--) value = value * 256 + (bytes[offset + index] ?? 0);
  if (type !== 'f32') return value > max ? value - 256 ** size : value;
  float.setUint32(0, value);
  return float.getFloat32(0);
}

/** Little-endian. A value that does not fit is refused, never wrapped. */
export function fieldBytes({ name, type, unit }: Field, value: number): number[] {
  const { size, min, max } = fieldTypes[type];
  if (!(value >= min && value <= max) || (type !== 'f32' && !Number.isInteger(value))) {
    const suffix = unit && !unit.includes('/') ? ` ${unit}` : '';
    const numbers = type === 'f32' ? 'numbers' : 'whole numbers';
    throw new ValueError(
      `${value}${suffix} does not fit ${name} (${type}). Use ${numbers} from ${min} to ${max}${suffix}.`,
    );
  }
  if (type === 'f32') float.setFloat32(0, value);
  const bits = type === 'f32' ? float.getUint32(0) : value;
  const bytes = [];
  for (let index = 0; index < size; index++) bytes.push((bits >> (8 * index)) & 0xff);
  return bytes;
}

export function payloadSize(fields: readonly Field[]): number {
  return fields.reduce((total, { type }) => total + fieldTypes[type].size, 0);
}

export function encodeFields(fields: readonly Field[], values: readonly number[]): number[] {
  return fields.flatMap((field, index) => fieldBytes(field, values[index] ?? Number.NaN));
}

/** A field that the payload is too short for is NaN. */
export function decodeFields(fields: readonly Field[], payload: Uint8Array): number[] {
  let end = 0;
  return fields.map(({ type }) => {
    const start = end;
    end += fieldTypes[type].size;
    return end <= payload.length ? readField(type, payload, start) : Number.NaN;
  });
}
