import type { Direction } from '../../../protocol/decoder';
import {
  autoDetectReader,
  detectEncoding,
  type LineFormat,
  type LogReader,
  lineReader,
  type Remark,
  unreadable,
} from './recording';

export interface Bytes {
  readonly bytes: Uint8Array;
  /** From a label such as `TX:`. */
  readonly direction?: Direction;
}

const plain = /^[\da-f]{2}(?: ?[\da-f]{2})* ?$/i;
const comment = /#|\/\/|^\s*;|;\s*(?!0x)[\da-f]*[g-z]/i;
const timestamp =
  /^\s*(?:\[[^\]]*\d:\d\d:\d\d\.\d[^\]]*\]|\[(?:[\d/-]+[ T])?\d\d?:\d\d:\d\d\]|[[(]\s*\d+\.\d+[\])]|(?:[\d/-]+[ T])?\d\d?:\d\d:\d\d[.,]\d+(?: ->)?):?/;
const label = /^\s*\[?(?:(tx|sent|send|->|>+|→|发→◇)|rx|received|recv|<-|<+|←|收←◆)\]?\s*[:：]?/i;
const xxdRow = /^([\da-f]{7,8}): ((?:[\da-f]{2})+(?: (?:[\da-f]{2})+)*)(?: {2}.*|\s*)$/i;
const offsetRow = /^([\da-f]{4,8})(:?)((?: {1,3}[\da-f]{2}(?=\s|$)){1,32})(?:\s+([|>].*[|<]))?\s*$/i;
/** Plain `hexdump` prints 16-bit words, low byte last. */
const wordRow = /^([\da-f]{7})((?: [\da-f]{4}){1,8})\s*$/i;
const maxRepeatBytes = 2 ** 20;

function parseHexBytes(text: string): Buffer | undefined {
  if (plain.test(text)) return Buffer.from(text.replaceAll(' ', ''), 'hex');
  let digits = '';
  for (const word of text.replace(/0x|\\x|\$/gi, ' ').split(/\bb['"]|[\s,，、;:|'"{}[\]()-]+/)) {
    const [, hex] = /^((?:[\da-f]{2})*|[\da-f])h?$/i.exec(word ?? '') ?? [];
    if (hex === undefined) return undefined;
    digits += hex.length === 1 ? `0${hex}` : hex;
  }
  return Buffer.from(digits, 'hex');
}

/** Hex as people save and paste it, and the dumps of xxd, hexdump and od. A line is read whole or not at all. */
class HexTextFormat implements LineFormat<Bytes> {
  private direction: Direction | undefined;
  /** The last row of a dump, and whether a `*` has said that it repeats. */
  private row: { offset: string; bytes: Buffer; radix: number; repeats?: boolean } | undefined;

  read(text: string, line: number, into: (Bytes | Remark)[]): void {
    if (this.readDump(text.trimStart(), line, into)) return;
    let [rest = ''] = text
      .replace(/\/\*.*?\*\//g, ' ')
      .replace(timestamp, '')
      .split(comment, 1);
    const labelled = label.exec(rest);
    if (labelled) {
      this.direction = labelled[1] ? 'to-drive' : 'from-drive';
      rest = rest.slice(labelled[0].length);
    }
    const bytes = parseHexBytes(rest);
    if (!bytes) into.push(unreadable(line, text, 'hex bytes'));
    else if (bytes.length > 0) into.push({ bytes, direction: this.direction });
  }

  split(text: string): [string, string] {
    if (comment.test(text)) return [text, '#'];
    const word = /[^\s,;:-]*$/.exec(text.slice(-64))?.[0] ?? '';
    const backslash = word.lastIndexOf('\\');
    const run = text.length - 1 - Math.max(...[...' \t,;:-xX'].map((mark) => text.lastIndexOf(mark)));
    const keep = backslash >= 0 ? word.length - backslash : word.length < 64 ? word.length : run % 2;
    return [text.slice(0, text.length - keep), text.slice(text.length - keep)];
  }

  private readDump(text: string, line: number, into: (Bytes | Remark)[]): boolean {
    const { row } = this;
    if (row && text.trim() === '*') {
      row.repeats = true;
      return true;
    }
    const xxd = xxdRow.exec(text);
    const words = wordRow.exec(text);
    const spaced = offsetRow.exec(text);
    const isEnd = row && text.trim().length === row.offset.length && /^0[\da-f]+\s*$/i.test(text);
    const offset = (xxd ?? words ?? spaced)?.[1] ?? (isEnd ? text.trim() : undefined);
    if (offset === undefined) return false;
    // A bare number could as well be bytes, unless it is the zero that starts a dump or follows such a row.
    const marked = xxd || words || spaced?.[2] || spaced?.[4];
    if (!marked && offset.length !== row?.offset.length && !/^0+$/.test(offset)) return false;
    if (row?.repeats) {
      const size = Number.parseInt(offset, row.radix) - Number.parseInt(row.offset, row.radix) - row.bytes.length;
      if (size > 0 && size <= maxRepeatBytes) into.push({ bytes: Buffer.alloc(size, row.bytes) });
      else into.push({ line, remark: 'the rows that * stands for are left out. Dump with -v, or give the raw file' });
    }
    const bytes = Buffer.from((xxd?.[2] ?? words?.[2] ?? spaced?.[3] ?? '').replaceAll(' ', ''), 'hex');
    if (words) bytes.swap16();
    // od counts in octal.
    this.row = bytes.length > 0 ? { offset, bytes, radix: offset.length === 7 && spaced ? 8 : 16 } : undefined;
    if (bytes.length > 0) into.push({ bytes });
    return true;
  }
}

const rawReader: LogReader<Bytes> = { push: (bytes) => [{ bytes }], end: () => [] };

/** Undefined while all that has come is text with no hex in it: a title, or a drive's greeting. */
function looksLikeHex(head: Buffer, final: boolean): boolean | undefined {
  const reader = lineReader(detectEncoding(head), new HexTextFormat());
  const entries = reader.push(head).concat(final ? reader.end() : []);
  const count = entries.reduce((sum, entry) => sum + ('bytes' in entry ? entry.bytes.length : 0), 0);
  const text = new TextDecoder(detectEncoding(head)).decode(head, { stream: true });
  // biome-ignore lint/suspicious/noControlCharactersInRegex: nearly every frame has one of these, and text has none
  if (/[\0-\x08\x0e-\x19]/.test(text)) return count * 6 > text.length;
  if (count >= 3) return true;
  return final ? !text.includes('\ufffd') : undefined;
}

/** A recording of a serial line. With no `format`, its start decides. */
export function byteLogReader(format?: 'hex' | 'raw'): LogReader<Bytes> {
  if (format === 'raw') return rawReader;
  return autoDetectReader((head, final) => {
    const isHex = format === 'hex' || looksLikeHex(head, final);
    if (isHex === undefined) return undefined;
    return isHex ? lineReader(detectEncoding(head), new HexTextFormat()) : rawReader;
  });
}
