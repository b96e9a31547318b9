import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { SpecError } from '../../base/errors';
import { detectEncoding } from '../logs/recording';
import { decodeText, readTextFile, type TextFileOptions } from '../text-file';

/** A text in pieces that may be cut anywhere, with lines that end in LF. Each iteration begins at its start. */
export type TextChunks = Iterable<string>;

const chunkBytes = 32_768;
const maxUnstreamedBytes = 2 ** 20;
const carriageReturn = 13;

/** Up to the last ASCII character but CR, so that neither a character nor a CRLF is cut in two. */
function wholeCharacters(bytes: Buffer, encoding: string): Buffer {
  const width = encoding === 'utf-8' ? 1 : 2;
  for (let end = bytes.length; end > 0; end -= width) {
    const code = bytes[encoding === 'utf-16be' ? 'readUIntBE' : 'readUIntLE'](end - width, width);
    if (code < 0x80 && code !== carriageReturn) return bytes.subarray(0, end);
  }
  return bytes;
}

function* readTextChunks(path: string): Generator<string> {
  const fd = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(chunkBytes);
    let encoding: string | undefined;
    for (let position = 0; ; ) {
      const read = buffer.subarray(0, readSync(fd, buffer, 0, chunkBytes, position));
      if (read.length === 0) return;
      encoding ??= detectEncoding(read);
      const bytes = read.length < chunkBytes ? read : wholeCharacters(read, encoding);
      position += bytes.length;
      const text =
        encoding === 'utf-8' ? decodeText(bytes) : new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
      if (text.includes('\0')) throw new SpecError('it is a binary file, not text. Check that it is the right file.');
      yield text;
    }
  } finally {
    closeSync(fd);
  }
}

/** A pipe can be read only once, and `readTextFile` gives the best message for a file that is rejected. */
function isStreamable(path: string, maxBytes: number): boolean {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size <= maxUnstreamedBytes || stats.size > maxBytes) return false;
    const [head] = readTextChunks(path);
    return head !== undefined;
  } catch {
    return false;
  }
}

/** Like `readTextFile`, but a large file is streamed. */
export function streamTextFile(path: string, options: TextFileOptions): TextChunks {
  if (isStreamable(path, options.maxBytes)) return { [Symbol.iterator]: () => readTextChunks(path) };
  return [readTextFile(path, options)];
}

/** Each line with its number, from 1. */
export function* numberedLines(chunks: TextChunks): Generator<readonly [line: number, text: string]> {
  let line = 1;
  let rest = '';
  for (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', start)) {
      yield [line++, rest + chunk.slice(start, end)];
      rest = '';
      start = end + 1;
    }
    rest += chunk.slice(start);
  }
  yield [line, rest];
}

export function countLines(chunks: TextChunks): number {
  let count = 1;
  for (const chunk of chunks) for (let at = chunk.indexOf('\n'); at >= 0; at = chunk.indexOf('\n', at + 1)) count++;
  return count;
}
