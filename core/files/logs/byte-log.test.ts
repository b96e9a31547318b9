import { expect, test } from 'vitest';
import { byteLogReader } from './byte-log';

function read(content, size = 4096, format = undefined) {
  const [reader, bytes] = [byteLogReader(format), Buffer.from(content)];
  const entries = [];
  for (let at = 0; at < bytes.length; at += size) entries.push(...reader.push(bytes.subarray(at, at + size)));
  return [...entries, ...reader.end()];
}
const hexOf = (entries) => entries.map(({ bytes, remark }) => remark ?? Buffer.from(bytes).toString('hex')).join('');
const frame = 'c51105dc246e5c';

test.each([
  'C5 11 05 DC 24 6E 5C',
  'c51105dc\r\n246e5c\r\n',
  '\ufeff# at 1500 rpm\nC5,11,05,DC, // speed\r24\t6E 5C ; the end',
  '{ 0xC5, 0x11, 0x5, 0xDC, /* CRC */ 0x24, 0x6E, 0x5C };',
  '\\xc5\\x11\\x05\\xdc\\x24\\x6e\\x5c',
  'C5:11:05:DC:24:6E:5C',
  'C5;11;05;DC;24;6E;5C',
  '[12:00:01.250] RX: C5-11-05-DC-24-6E-5C',
  '00000000: c511 05dc 246e 5c                        ....$n\\\n',
  '00000000  c5 11 05 dc 24 6e 5c                              |....$n\\|\n00000007\n',
  '0000000 c5 11 05 dc 24 6e 5c\n0000007\n',
  Buffer.from('\ufeffC5 11 05 DC 24 6E 5C\r\n', 'utf16le'),
  Buffer.from('C5 11 05 DC 24 6E 5C\r\n', 'utf16le').swap16(),
  Buffer.from(frame, 'hex'),
])('%j gives the frame, whole or a byte at a time', (content) => {
  expect([hexOf(read(content)), hexOf(read(content, 1))]).toEqual([frame, frame]);
});

test("plain hexdump's words are swapped, and its repeated rows are filled in", () => {
  const dump = `0000000${' 0201'.repeat(8)}\n*\n0000030 11c5\n0000032\n`;
  expect(hexOf(read(dump))).toBe(`${'0102'.repeat(24)}c511`);
});

test('a first word that could be an offset or bytes is bytes', () => {
  expect(hexOf(read('C51105DC 24 6E 5C'))).toBe(frame);
});

test('a line that is not hex is reported by number, and gives no bytes', () => {
  expect(read('Bad face of a cafe\r\nC5 11 05\r\nC5 1G\r\n')).toMatchObject([
    { line: 1, remark: 'not hex bytes: Bad face of a cafe' },
    { bytes: Buffer.from('c51105', 'hex') },
    { line: 3 },
  ]);
});

test.each(['c5', 'C5 ', '0xC5,', '\\xc5'])('one very long line of %j is read in pieces', (word) => {
  const entries = read(word.repeat(50_000), 4099);
  expect(entries.length).toBeGreaterThan(3);
  expect(hexOf(entries)).toBe('c5'.repeat(50_000));
});

test('raw bytes may start with printed text, and a format overrides what is detected', () => {
  expect(hexOf(read(Buffer.from(`626f6f740d0a${frame}`, 'hex'), 1))).toBe(`626f6f740d0a${frame}`);
  expect(hexOf(read('C5 11 05', 1, 'raw'))).toBe('4335203131203035');
});

test('TX and RX give the direction', () => {
  expect(read('TX: 06 00 06\nRX: F0 00\nF0').map(({ direction }) => direction)).toEqual([
    'to-drive',
    'from-drive',
    'from-drive',
  ]);
});
