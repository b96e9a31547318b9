import { ValueError } from '../bytes';
import { type NumberType, numberTypes, readNumber, writeNumber } from '../numbers';

export interface Field {
  readonly name: string;
  readonly type: NumberType;
  readonly unit?: string;
}

/** Little-endian. A value that does not fit is refused, never wrapped. */
export function fieldBytes({ name, type, unit }: Field, value: number): number[] {
  const { min, max } = numberTypes[type];
  if (!(value >= min && value <= max) || (type !== 'f32' && !Number.isInteger(value))) {
    const suffix = unit && !unit.includes('/') ? ` ${unit}` : '';
    const numbers = type === 'f32' ? 'numbers' : 'whole numbers';
    throw new ValueError(
      `${value}${suffix} does not fit ${name} (${type}). Use ${numbers} from ${min} to ${max}${suffix}.`,
    );
  }
  const bytes: number[] = [];
  writeNumber(type, value, bytes);
  return bytes;
}

export function payloadSize(fields: readonly Field[]): number {
  return fields.reduce((total, { type }) => total + numberTypes[type].size, 0);
}

export function encodeFields(fields: readonly Field[], values: readonly number[]): number[] {
  return fields.flatMap((field, index) => fieldBytes(field, values[index] ?? Number.NaN));
}

/** A field that the payload is too short for is NaN. */
export function decodeFields(fields: readonly Field[], payload: Uint8Array): number[] {
  let end = 0;
  return fields.map(({ type }) => {
    const start = end;
    end += numberTypes[type].size;
    return end <= payload.length ? readNumber(type, payload, start) : Number.NaN;
  });
}
