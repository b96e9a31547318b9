import { isAscii, isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { errorMessage, SpecError } from '../base/errors';

export interface TextFileOptions {
  /** For messages: `rig file`, `limits file`. */
  readonly what: string;
  readonly maxBytes: number;
}

const chunkBytes = 65_536;
const missing = 'it does not exist. Check the path.';
const forbidden = 'permission is denied. Make it readable to this user.';
const causes: Readonly<Record<string, string>> = {
  ENOENT: missing,
  ENOTDIR: missing,
  EACCES: forbidden,
  EPERM: forbidden,
  EBUSY: 'another program has locked it. Close it there.',
};

/** Matched against the file's bytes, read as Latin-1. */
const formats: readonly (readonly [signature: string, inside: string, name: string])[] = [
  ['PK\x03\x04', 'xl/workbook', 'an Excel workbook (xlsx). Save it as CSV'],
  ['PK\x03\x04', 'word/document', 'a Word document (docx). Save it as plain text'],
  ['PK\x03\x04', '', 'a zip archive or an office document (xlsx, docx). Unpack it, or save it as CSV or plain text'],
  ['\xD0\xCF\x11\xE0', '', 'an Office document (xls, doc). Save it as CSV or plain text'],
  ['%PDF-', '', 'a PDF. Copy its text into a plain text file'],
  ['{\\rtf', '', 'rich text (RTF). Save it as plain text'],
];

function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte order mark, the zero high bytes of ASCII characters identify it: no other text has zeroes.
  const head = bytes.subarray(0, 4096);
  if (bytes.length % 2 === 1 || !head.includes(0)) return undefined;
  const zeroesAt = (parity: number): number => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeroesAt(0), zeroesAt(1)];
  if (Math.abs(even - odd) < head.length / 32) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decode(bytes: Buffer): string {
  const encoding =
    utf16Order(bytes) ?? (isUtf8(bytes) || bytes.toString('hex', 0, 3) === 'efbbbf' ? 'utf-8' : undefined);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  // Node 20's TextDecoder takes Windows-1252 for Latin-1, and so loses €, dashes and curly quotes.
  const iconv: typeof import('iconv-lite') = require('iconv-lite');
  // A line pasted from another program must not garble the lines that are UTF-8.
  const lines = bytes
    .toString('latin1')
    .split(/(?<=\n)/)
    .map((line) => Buffer.from(line, 'latin1'));
  const nonAscii = lines.filter((line) => !isAscii(line));
  if (nonAscii.filter((line) => isUtf8(line)).length * 2 < nonAscii.length) return iconv.decode(bytes, 'windows-1252');
  return lines.map((line) => (isUtf8(line) ? line.toString() : iconv.decode(line, 'windows-1252'))).join('');
}

/** Reads UTF-8 or UTF-16, with or without a byte order mark, or else Windows-1252. Lines end in LF. */
export function decodeText(bytes: Uint8Array): string {
  return decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).replace(/\r\n?/g, '\n');
}

/** Stops once past `maxBytes`: the size that a pipe reports says nothing. */
function readStart(path: string, maxBytes: number): Buffer {
  const stats = statSync(path);
  if (stats.isDirectory()) throw new Error('it is a folder. Name a file in it');
  // Merely opening a serial port can reset the board on it.
  if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error('it is a device. Name a text file');
  const fd = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= maxBytes; ) {
      const chunk = Buffer.allocUnsafe(chunkBytes);
      const length = readSync(fd, chunk);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(fd);
  }
}

function isBinary(text: string): boolean {
  const head = text.slice(0, 4096);
  const controls = head.match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  return text.includes('\0') || controls > 2 + head.length / 20;
}

const sizeUnits = Object.entries({ MiB: 2 ** 20, MB: 1e6, KiB: 1024 });

function formatSize(bytes: number): string {
  const [unit, size] = sizeUnits.find(([, size]) => bytes >= size && bytes % size === 0) ?? ['bytes', 1];
  return `${bytes / size} ${unit}`;
}

/** Reads a user's text file, whatever program saved it. All such files are read through here. */
export function readTextFile(path: string, { what, maxBytes }: TextFileOptions): string {
  const readError = (reason: string, cause?: unknown): SpecError =>
    new SpecError(`Cannot read the ${what} ${path}: ${reason}`, { cause });
  let bytes: Buffer;
  try {
    bytes = readStart(path, maxBytes);
  } catch (error) {
    throw readError(causes[(error as NodeJS.ErrnoException).code ?? ''] ?? `${errorMessage(error)}.`, error);
  }
  const start = bytes.toString('latin1', 0, 8);
  const format = formats.find(([signature, inside]) => start.startsWith(signature) && bytes.includes(inside));
  if (format) throw readError(`it looks like ${format[2]}.`);
  if (bytes.length > maxBytes)
    throw readError(`it is larger than ${formatSize(maxBytes)}. Check that it is the right file.`);
  const text = decodeText(bytes);
  if (isBinary(text)) throw readError('it is a binary file, not text. Check that it is the right file.');
  return text;
}
