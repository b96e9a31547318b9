import { type CanEntry, decodeHexDigits, toCanFrame } from './can-entry';

const logLine =
  /^\s*(?:\(([^)]*)\)\s+)?(?:(\S+)\s+)?([\da-f]{3}|[\da-f]{8})#(?:(R[0-8]?)|(#[\da-f])?([\da-f.]*))(?:_[9a-f])?(?:\s+([TR]))?\s*$/i;
const xlLine = /^\s*(?:\(([^)]*)\)\s+)?(\S+)\s+(?:[\da-f]{2})?([\da-f]{3})#[\da-f:]{14}#([\da-f.]*)(?:\s+([TR]))?\s*$/i;
const screenLine =
  /^\s*(?:\(([^)]*)\)\s+)?(?:(\S+)\s+)??(?:([TR])X\s+[B-]\s+[E-]\s+)?(?:<0x)?([\da-f]{3}|[\da-f]{8})>?\s+[[{]([\da-f]|\d\d)[\]}](.*)$/i;
const errorFlag = 0x20000000;

function parseDirection(flag: string | undefined): CanEntry['direction'] {
  return flag === undefined ? undefined : flag === 'T' || flag === 't' ? 'to-drive' : 'from-drive';
}

function createEntry(
  timestamp: string | undefined,
  channel: string | undefined,
  flag: string | undefined,
  digits: string,
  data: Uint8Array,
  given: CanEntry['kind'],
): CanEntry | undefined {
  const id = Number.parseInt(digits, 16);
  const kind = id >>> 29 === errorFlag >>> 29 ? 'error frame' : given;
  const frame = toCanFrame(id, digits.length === 8, data, kind);
  const seconds = Number(timestamp);
  const direction = parseDirection(flag);
  return frame && { frame, kind, time: Number.isFinite(seconds) ? seconds : timestamp, channel, direction };
}

function parsePackedHex(text: string): Uint8Array | undefined {
  const digits = text.includes('.') ? text.replaceAll('.', '') : text;
  return digits.length % 2 === 0 ? decodeHexDigits(digits) : undefined;
}

/** What nearly every line of a long log is. */
const commonLine = /^\((\d{1,10})\.(\d{6})\) (\S+) ([0-7][\dA-F]{2})#((?:[\dA-F]{2}){0,8})(?: ([TR]))?$/;

function parseDigits(digits: string): number {
  let value = 0;
  for (let index = 0; index < digits.length; index++) value = value * 10 + digits.charCodeAt(index) - 48;
  return value;
}

/** `(1700000000.123456) can0 141#9A00000000000000 T`, as `candump -l` and `-L` write. */
export function readLogLine(text: string): CanEntry | undefined {
  const common = commonLine.exec(text);
  if (common) {
    const frame = { id: Number.parseInt(common[4] as string, 16), data: decodeHexDigits(common[5] as string) };
    const time = (parseDigits(common[1] as string) * 1e6 + parseDigits(common[2] as string)) / 1e6;
    return { frame, kind: undefined, time, channel: common[3], direction: parseDirection(common[6]) };
  }
  const match = logLine.exec(text);
  if (match) {
    const data = parsePackedHex(match[6] ?? '');
    const kind = match[4] ? 'remote frame' : match[5] ? 'CAN FD frame' : undefined;
    return data && createEntry(match[1], match[2], match[7], match[3] as string, data, kind);
  }
  const [, timestamp, channel, id, digits = '', flag] = xlLine.exec(text) ?? [];
  const data = parsePackedHex(digits);
  return id && data ? createEntry(timestamp, channel, flag, id, data, 'CAN XL frame') : undefined;
}

/** Bytes in hex, in binary (`-i`), or last first and joined by backticks (`-S`). */
function parseScreenBytes(text: string): Uint8Array | undefined {
  if (/^[\da-f]{2}(?: [\da-f]{2})*$/i.test(text)) return decodeHexDigits(text, 3);
  const words = text.split(/[\s`]+/).filter(Boolean);
  const radix = words.every((word) => /^[01]{8}$/.test(word)) ? 2 : 16;
  if (radix === 16 && !words.every((word) => /^[\da-f]{2}$/i.test(word))) return undefined;
  return Uint8Array.from(text.includes('`') ? words.reverse() : words, (word) => Number.parseInt(word, radix));
}

/** `can0  141   [8]  9A 00 00 00 00 00 00 00`, with whatever candump's options add. */
export function readScreenLine(text: string): CanEntry | undefined {
  const [, timestamp, channel, flag, id, length = '', rest = ''] = screenLine.exec(text) ?? [];
  if (id === undefined) return undefined;
  if (rest.trim() === 'remote request')
    return createEntry(timestamp, channel, flag, id, new Uint8Array(0), 'remote frame');
  const data = parseScreenBytes(rest.replace(/\s(?:'.*'|`.*`|ERRORFRAME)\s*$/, '').trim());
  // The length of an FD frame has two digits. A classic frame's may be above 8, and it still carries 8 bytes.
  const isFd = length.length === 2;
  if (data?.length !== (isFd ? Number(length) : Math.min(Number.parseInt(length, 16), 8))) return undefined;
  return createEntry(timestamp, channel, flag, id, data, isFd ? 'CAN FD frame' : undefined);
}
