import type { CanEntry } from '../link/logs/can-entry';
import { toHex } from '../protocol/bytes';
import type { Decoded, DecodedValue } from '../protocol/decoder';
import { harmless, oneLine } from '../results/plain-text';

type Found = Omit<Decoded<unknown>, 'message'>;

/** Writes one frame as a line. `can` is the line of the log that it came from. */
export type LineWriter = (bytes: Uint8Array, found: Found, can?: CanEntry) => string;

function idOf({ frame }: CanEntry): string {
  const digits = frame.id.toString(16).toUpperCase();
  return digits.padStart(frame.extended ? 8 : 3, '0');
}

function textOf(value: DecodedValue): string {
  if (typeof value === 'object') return value.map(textOf).join(' ') || 'none';
  return String(typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(12)) : value);
}

const arrows = { 'to-drive': '→', 'from-drive': '←', unknown: ' ' };

/** `← C5 11 05 DC 24 6E 5C     speed: speed 1500 rpm` */
export const textLine: LineWriter = (bytes, { name, direction, values, units }, can) => {
  let meaning = name;
  let separator = ': ';
  for (const key in values) {
    const unit = units[key];
    meaning += `${separator}${key} ${textOf(values[key] as DecodedValue)}${unit ? ` ${unit}` : ''}`;
    separator = ', ';
  }
  const time = typeof can?.time === 'number' ? can.time.toFixed(6) : can?.time;
  const place = (time ? `${time}  ` : '') + (can?.channel ? `${can.channel}  ` : '');
  const data = `${can ? `${idOf(can)}  ` : ''}${toHex(bytes).padEnd(23)}`;
  return `${oneLine(place)}${arrows[direction ?? 'unknown']} ${data}  ${oneLine(meaning)}\n`;
};

/** JSON leaves some characters as they are that a terminal acts on. */
const escapeForJson = (character: string): string =>
  harmless(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const jsonLine: LineWriter = (bytes, { name, direction, values, units }, can) => {
  const line = JSON.stringify({
    bytes: toHex(bytes),
    name,
    values,
    units,
    direction,
    id: can && `0x${idOf(can)}`,
    time: can?.time,
    channel: can?.channel,
  });
  return `${line.replace(/[\x7f-\x9f\u2028-\u2069]/g, escapeForJson)}\n`;
};
