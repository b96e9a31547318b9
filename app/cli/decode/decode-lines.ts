import { escapeControlChars, oneLine } from '../../../core/base/plain-text';
import type { CanEntry } from '../../../core/files/logs/can-entry';
import type { Decoded, DecodedValue } from '../../../protocol/decoder';
import { memoizeUtf8, type OutputBuffer } from './decode-buffer';

type Found = Omit<Decoded<unknown>, 'message'>;

/** Writes one frame as a line. `can` is the line of the log that it came from. */
export type LineWriter = (out: OutputBuffer, bytes: Uint8Array, found: Found, can?: CanEntry) => void;

function addId(out: OutputBuffer, { frame }: CanEntry): OutputBuffer {
  return out.hexDigits(frame.id, frame.extended ? 8 : 3);
}

const plain = memoizeUtf8(oneLine);
const arrows = { 'to-drive': Buffer.from('→ '), 'from-drive': Buffer.from('← '), unknown: Buffer.from('  ') };

function addText(out: OutputBuffer, value: DecodedValue): void {
  if (typeof value === 'number') {
    // Scaling leaves 48.300000000000004.
    const rounded = Math.round(value * 1e6) / 1e6;
    out.number(Math.abs(rounded - value) <= Math.abs(value) * 1e-12 ? rounded : Number(value.toPrecision(12)));
  } else if (typeof value !== 'object') out.add(plain(String(value)));
  else if (value.length === 0) out.ascii('none');
  else for (const [index, each] of value.entries()) addText(index > 0 ? out.ascii(' | ') : out, each);
}

/** `← C5 11 05 DC 24 6E 5C     speed: speed 1500 rpm` */
export const textLine: LineWriter = (out, bytes, { name, direction, values, units }, can) => {
  if (typeof can?.time === 'number') out.number(can.time, 6).ascii('  ');
  else if (can?.time) out.add(plain(can.time)).ascii('  ');
  if (can?.channel) out.add(plain(can.channel)).ascii('  ');
  out.add(arrows[direction ?? 'unknown']);
  if (can) addId(out, can).ascii('  ');
  out.hex(bytes, 23).ascii('  ').add(plain(name));
  let separator = ': ';
  for (const key in values) {
    addText(out.ascii(separator).add(plain(key)).ascii(' '), values[key] as DecodedValue);
    const unit = units[key];
    if (unit) out.ascii(' ').add(plain(unit));
    separator = ', ';
  }
  out.ascii('\n');
};

/** JSON leaves some characters as they are that a terminal acts on. */
function toSafeJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (character) =>
    escapeControlChars(character) === character
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const quoted = memoizeUtf8(toSafeJson);
const keyPart = memoizeUtf8((key) => `${toSafeJson(key)}:`);
const namePart = memoizeUtf8((name) => `","name":${toSafeJson(name)},"values":{`);
const directionPart = memoizeUtf8((direction) => `,"direction":"${direction}"`);
const channelPart = memoizeUtf8((channel) => `,"channel":${toSafeJson(channel)}`);
const unitParts = new WeakMap<object, Uint8Array>();
const noUnits = Buffer.from('},"units":{}');

/** Decoders give one table of units for all frames of a kind. */
function unitsPart(units: Found['units']): Uint8Array {
  let part = unitParts.get(units);
  if (part) return part;
  if (Object.keys(units).length === 0) return noUnits;
  part = Buffer.from(`},"units":${toSafeJson(units)}`);
  unitParts.set(units, part);
  return part;
}

function addJson(out: OutputBuffer, value: DecodedValue): void {
  if (typeof value === 'number' && Number.isFinite(value)) out.number(value);
  else if (typeof value === 'boolean') out.ascii(String(value));
  else if (typeof value !== 'object') out.add(quoted(String(value)));
  else {
    out.ascii('[');
    for (const [index, each] of value.entries()) addJson(index > 0 ? out.ascii(',') : out, each);
    out.ascii(']');
  }
}

export const jsonLine: LineWriter = (out, bytes, { name, direction, values, units }, can) => {
  out.ascii('{"bytes":"').hex(bytes).add(namePart(name));
  let separator = '';
  for (const key in values) {
    addJson(out.ascii(separator).add(keyPart(key)), values[key] as DecodedValue);
    separator = ',';
  }
  out.add(unitsPart(units));
  if (direction) out.add(directionPart(direction));
  if (can) addId(out.ascii(',"id":"0x'), can).ascii('"');
  if (can?.time !== undefined) addJson(out.ascii(',"time":'), can.time);
  if (can?.channel) out.add(channelPart(can.channel));
  out.ascii('}\n');
};
