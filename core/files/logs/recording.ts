import { createReadStream, statSync } from 'node:fs';
import { errorMessage, SpecError } from '../../base/errors';

/** A note on a line that contained no traffic. */
export interface Remark {
  readonly line: number;
  readonly remark: string;
}

/** Turns the bytes of a recording, cut anywhere, into its entries. */
export interface LogReader<Entry> {
  push(chunk: Buffer): (Entry | Remark)[];
  end(): (Entry | Remark)[];
}

export function unreadable(line: number, text: string, expected: string): Remark {
  const shown = text.trim();
  return { line, remark: `not ${expected}: ${shown.length > 100 ? `${shown.slice(0, 100)}…` : shown}` };
}

const pieceBytes = 16_384;
const causes: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist. Check the path',
  EACCES: 'permission is denied. Make it readable to this user',
  EISDIR: 'it is a folder. Name a file in it',
};

/** The chunks of a file, or of standard input for `-`, read no faster than they are taken. */
export async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    const piped = path === '-' || path === '/dev/stdin';
    // Merely opening a serial port can reset the board on it.
    if (!piped && statSync(path).isCharacterDevice())
      throw new Error('it is a device. Pipe its traffic in, and give - as the file');
    // Large reads need few waits. Small pieces keep the objects made from them short-lived, which is cheap to collect.
    for await (const chunk of piped ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 }))
      for (let at = 0; at < chunk.length; at += pieceBytes) yield chunk.subarray(at, at + pieceBytes);
  } catch (error) {
    const reason = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? errorMessage(error);
    throw new SpecError(`Cannot read the recording ${path}: ${reason}.`, { cause: error });
  }
}

/** Raw frames are full of zeroes too, so UTF-16 must show as ASCII characters with a zero beside each. */
export function detectEncoding(head: Buffer): string {
  const pairs = Math.min(head.length >> 1, 2048);
  for (const [encoding, read] of [
    ['utf-16le', 'readUInt16LE'],
    ['utf-16be', 'readUInt16BE'],
  ] as const) {
    const units = Array.from({ length: pairs }, (_, index) => head[read](2 * index));
    const ascii = units.filter((unit) => (unit >= 32 && unit < 127) || unit === 10 || unit === 13).length;
    if (ascii > pairs * (units[0] === 0xfeff ? 0.25 : 0.8)) return encoding;
  }
  return 'utf-8';
}

/** Buffers the start of a recording until `choose` returns a reader, which it must do once `final` is set. */
export function autoDetectReader<Entry>(
  choose: (head: Buffer, final: boolean) => LogReader<Entry> | undefined,
): LogReader<Entry> {
  let head: Buffer = Buffer.alloc(0);
  let reader: LogReader<Entry> | undefined;
  const start = (final: boolean): (Entry | Remark)[] => {
    reader = final || head.length >= 4 ? choose(head, final) : undefined;
    return reader?.push(head) ?? [];
  };
  return {
    push(chunk) {
      if (reader) return reader.push(chunk);
      head = Buffer.concat([head, chunk]);
      return start(head.length >= 65_536);
    },
    end: () => (reader ? [] : start(true)).concat(reader?.end() ?? []),
  };
}

export interface LineFormat<Entry> {
  read(text: string, line: number, into: (Entry | Remark)[]): void;
  /** Splits a line that has grown long into what can be read now and what to keep. */
  split(text: string): readonly [now: string, keep: string];
}

const maxLineLength = 16_384;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours, and the end-of-file mark of DOS
const ignoredChars = /\x1b\[[\d;]*m|[\x1a\ufeff\u200b]/g;

/** Lines may end in LF, CRLF or CR. */
export function lineReader<Entry>(encoding: string, format: LineFormat<Entry>): LogReader<Entry> {
  const decoder = new TextDecoder(encoding);
  let rest = '';
  let line = 1;
  let afterCr = false;
  const read = (more: string): (Entry | Remark)[] => {
    const entries: (Entry | Remark)[] = [];
    const text = rest + (afterCr && more.startsWith('\n') ? more.slice(1) : more);
    if (more) afterCr = more.endsWith('\r');
    const lines = text.replace(ignoredChars, '').split(text.includes('\r') ? /\r*\n|\r/ : '\n');
    rest = lines.pop() as string;
    for (const each of lines) format.read(each, line++, entries);
    if (rest.length > maxLineLength) {
      const [now, keep] = format.split(rest);
      format.read(now, line, entries);
      rest = keep;
    }
    return entries;
  };
  return {
    push: (chunk) => read(decoder.decode(chunk, { stream: true })),
    end: () => read(`${decoder.decode()}\n`),
  };
}
