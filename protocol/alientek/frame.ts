import type { Direction } from '../decoder';
import { type Category, categories } from './categories';
import { requireFits, type Value } from './fields';

export const head = 0xc5;
export const tail = 0x5c;
/** Head, category, two bytes of CRC, and tail. */
export const overhead = 5;
export const maxFrameLength = 32 + overhead;

/** The CRC goes high byte first, unlike Modbus RTU. Early firmware sends it the other way. */
export const crcOrders = ['high-first', 'low-first'] as const;
export type CrcOrder = (typeof crcOrders)[number];

export interface Frame {
  readonly category: Category;
  readonly bytes: Uint8Array;
}

const crcTable = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  return crc;
});

/** CRC-16/MODBUS */
export function crc16(bytes: Uint8Array, from = 0, to = bytes.length): number {
  let crc = 0xffff;
  for (let at = from; at < to; at++) crc = (crc >>> 8) ^ (crcTable[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0);
  return crc;
}

export function otherOrder(order: CrcOrder): CrcOrder {
  return order === 'high-first' ? 'low-first' : 'high-first';
}

export function crcMatches(bytes: Uint8Array, from: number, to: number, order: CrcOrder): boolean {
  const first = bytes[to - 3] ?? 0;
  const second = bytes[to - 2] ?? 0;
  return crc16(bytes, from, to - 3) === (order === 'high-first' ? (first << 8) | second : (second << 8) | first);
}

const byCode = (direction: Direction): (Category | undefined)[] =>
  Array.from({ length: 256 }, (_, wanted) => categories[direction].find(({ code }) => code === wanted));

export const categoryByCode: Readonly<Record<Direction, readonly (Category | undefined)[]>> = {
  'to-drive': byCode('to-drive'),
  'from-drive': byCode('from-drive'),
};

/** What starts at `at`, if it has the head, category, length and tail of a frame, whatever its CRC. */
export function findFrameAt(bytes: Uint8Array, at: number, direction: Direction): Frame | undefined {
  const category = bytes[at] === head ? categoryByCode[direction][bytes[at + 1] ?? 0] : undefined;
  if (!category) return undefined;
  const to = at + category.size + overhead;
  return bytes[to - 1] === tail ? { category, bytes: bytes.subarray(at, to) } : undefined;
}

/** Every such frame, even one inside another, since firmware executes both. Sorted by where they end. */
export function findFrames(bytes: Uint8Array, direction: Direction): (Frame & { readonly end: number })[] {
  const found: (Frame & { end: number })[] = [];
  for (let at = bytes.indexOf(head); at >= 0; at = bytes.indexOf(head, at + 1)) {
    const frame = findFrameAt(bytes, at, direction);
    if (frame) found.push({ ...frame, end: at + frame.bytes.length });
  }
  return found.sort((a, b) => a.end - b.end);
}

/** Rounds each value to its field's step, and trusts it to be in range. */
export function packFrame({ code, size, fields }: Category, values: readonly Value[], order: CrcOrder): Uint8Array {
  const bytes = new Uint8Array(size + overhead);
  bytes[0] = head;
  bytes[1] = code;
  let at = 2;
  let index = 0;
  for (const field of fields) {
    field.write(bytes, at, values[index++] ?? 0);
    at += field.size;
  }
  const crc = crc16(bytes, 0, at);
  bytes[at] = order === 'high-first' ? crc >> 8 : crc;
  bytes[at + 1] = order === 'high-first' ? crc : crc >> 8;
  bytes[at + 2] = tail;
  return bytes;
}

/** Throws a ValueError for a value that its field cannot hold. */
export function encodeFrame(category: Category, values: readonly Value[], order: CrcOrder = 'high-first'): Uint8Array {
  for (const [index, field] of category.fields.entries()) requireFits(field, values[index] ?? Number.NaN);
  return packFrame(category, values, order);
}

/** In the manual's units, a value for each field. */
export function decodeValues({ category, bytes }: Frame): Value[] {
  let at = 2;
  return category.fields.map((field) => {
    at += field.size;
    return field.read(bytes, at - field.size);
  });
}

export function decodeNumber({ category: { fields }, bytes }: Frame, index = 0): number {
  let at = 2;
  for (let before = 0; before < index; before++) at += fields[before]?.size ?? 0;
  return Number(fields[index]?.read(bytes, at));
}
