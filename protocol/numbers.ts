/** The number types of binary protocols. */
export const numberTypes = {
  u8: { size: 1, min: 0, max: 0xff },
  s8: { size: 1, min: -0x80, max: 0x7f },
  u16: { size: 2, min: 0, max: 0xffff },
  s16: { size: 2, min: -0x8000, max: 0x7fff },
  u32: { size: 4, min: 0, max: 0xffffffff },
  s32: { size: 4, min: -0x80000000, max: 0x7fffffff },
  f32: { size: 4, min: -3.4e38, max: 3.4e38 },
} as const;

export type NumberType = keyof typeof numberTypes;

const float = new DataView(new ArrayBuffer(4));

/** Little-endian. A missing byte reads as 0. */
export function readNumber(type: NumberType, bytes: Uint8Array, offset = 0): number {
  const { size, min, max } = numberTypes[type];
  let value = 0;
  for (let index = offset + size - 1; index >= offset; index--) value = value * 256 + (bytes[index] ?? 0);
  if (type !== 'f32') return value > max ? value + 2 * min : value;
  float.setUint32(0, value);
  return float.getFloat32(0);
}

/** Little-endian. The caller has checked that the value fits the type. */
export function writeNumber(type: NumberType, value: number, bytes: Uint8Array | number[], offset = 0): void {
  if (type === 'f32') float.setFloat32(0, value);
  const bits = type === 'f32' ? float.getUint32(0) : value;
  for (let index = 0; index < numberTypes[type].size; index++) bytes[offset + index] = (bits >> (8 * index)) & 0xff;
}

export type Names = Readonly<Record<string, number>>;

/** `0x0A` */
export function hexNumber(value: number, digits = 2): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}

/** The name of a value, or the value in hex if it has none. */
export function lookUpName(names: Names, value: number): string {
  for (const name in names) if (names[name] === value) return name;
  return hexNumber(value);
}
