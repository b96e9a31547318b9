import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { SpecError } from '../base/errors';
import { decodeText, readTextFile } from './text-file';

const utf8 = (text: string) => Buffer.from(text);
const utf16le = (text: string) => Buffer.from(text, 'utf16le');
const utf16be = (text: string) => utf16le(text).swap16();
const latin1 = (text: string) => Buffer.from(text, 'latin1');

describe('decoding', () => {
  const texts = ['Given 25 °C ± 2 €\n', '功能: 一台电机的转速测试\n场景: 启动\n', 'a', '🙂 ok', ''];

  it.each(Object.entries({ utf8, utf16le, utf16be }))('reads %s with and without a byte order mark', (_, encode) => {
    for (const text of texts) {
      expect(decodeText(encode(text))).toBe(text);
      expect(decodeText(encode(`\ufeff${text}`))).toBe(text);
    }
  });

  it('reads anything else as Windows-1252, not Latin-1', () => {
    expect(decodeText(latin1('\x80 \x93a\x94 \x965 \xb0C \xb1 \xb5s \x9f'))).toBe('€ “a” –5 °C ± µs Ÿ');
  });

  it('ends every line in LF', () => {
    expect(decodeText(utf16le('a\r\nb\rc\n\r\nd'))).toBe('a\nb\nc\n\nd');
  });

  it('reads only the part of a buffer that it is given', () => {
    expect(decodeText(Uint8Array.of(0, 65, 66, 0).subarray(1, 3))).toBe('AB');
  });
});

describe('reading a file', () => {
  const folder = mkdtempSync(join(tmpdir(), 'drivespec-text-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const read = (path: string, maxBytes = 1024) => readTextFile(path, { what: 'limits file', maxBytes });
  const file = (bytes: Uint8Array) => {
    writeFileSync(join(folder, 'file'), bytes);
    return join(folder, 'file');
  };
  const refuses = (path: string, reason: string) => {
    expect(() => read(path)).toThrow(SpecError);
    expect(() => read(path)).toThrow(`limits file ${path}: ${reason}`);
  };

  it('takes a file of exactly the limit, and not a byte more', () => {
    const text = 'speed\t±\n'.repeat(20_000);
    expect(read(file(utf8(text)), 180_000)).toBe(text);
    expect(() => read(file(utf8(text)), 179_999)).toThrow('larger than 179999 bytes');
  });

  it('takes an empty file', () => expect(read(file(utf8('')))).toBe(''));

  it('refuses a missing file and a folder', () => {
    refuses(join(folder, 'missing'), 'it does not exist');
    refuses(folder, 'it is a folder');
  });

  it('refuses a file too large to hold in memory', () => {
    const path = file(utf8('a'));
    truncateSync(path, 2 ** 33);
    refuses(path, 'it is larger than 1 KiB');
  });

  it.each([
    ['PK\x03\x04\x14\0xl/workbook.xml', 'it looks like an Excel workbook'],
    [`PK\x03\x04\x14\0word/document.xml${'\0'.repeat(5000)}`, 'it looks like a Word document'],
    ['PK\x03\x04\x14\0', 'it looks like a zip archive'],
    ['%PDF-1.7\n', 'it looks like a PDF'],
    ['\xD0\xCF\x11\xE0\xA1\xB1', 'it looks like an Office document'],
    ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'it is a binary file'],
    ['\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0', 'it is a binary file'],
    ['\x01\x02\x03\x04\x05\x06', 'it is a binary file'],
  ])('says what a file that is not text is (%#)', (bytes, reason) => refuses(file(latin1(bytes)), reason));
});
