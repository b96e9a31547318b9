import { expect, test } from 'vitest';
import { formatCanFrame } from '../../../protocol/can';
import { canLogReader } from './can-log';

function read(...lines) {
  const reader = canLogReader();
  const entries = [...reader.push(Buffer.from(lines.join('\r\n'))), ...reader.end()];
  return entries.map((entry) => ('frame' in entry ? { ...entry, frame: formatCanFrame(entry.frame) } : entry));
}

test.each([
  ['(1700000000.123456)   can0 141#9A01 T', { frame: '141#9A01', time: 1700000000.123456, direction: 'to-drive' }],
  ['(1.5) can1 11FC1063#01.02', { frame: '11FC1063#0102', channel: 'can1', direction: undefined }],
  ['(1.5) can0 123#0102030405060708_C R', { frame: '123#0102030405060708', direction: 'from-drive' }],
  ['(1.5) can0 123#R4', { frame: '123#R', kind: 'remote frame' }],
  ['(1.5) can0 123##1010203040506070809101112', { frame: '123#010203040506070809101112', kind: 'CAN FD frame' }],
  ['(1.5) can0 45123#81:00:12345678#1122', { frame: '123#1122', kind: 'CAN XL frame' }],
  ['(1.5) can0 20000004#0004000000000000', { kind: 'error frame' }],
  ['  can0  141   [2]  9A 01', { frame: '141#9A01', channel: 'can0', time: undefined }],
  [" (000.250000)  can0  RX - -  141   [2]  27 41   ''A'", { frame: '141#2741', time: 0.25, direction: 'from-drive' }],
  [' (2026-01-02 03:04:05.000006)  can0  141   [0] ', { frame: '141#', time: '2026-01-02 03:04:05.000006' }],
  ['  can0  TX B -  141  [02]  9A 01', { kind: 'CAN FD frame', direction: 'to-drive' }],
  ['  can0  141   [2]  remote request', { kind: 'remote frame' }],
  ['  can0  141   [2]  10011010 00000001', { frame: '141#9A01' }],
  ['  can0  141   [2]  01`9A', { frame: '141#9A01' }],
  ['  can0  20000040   [1]  00   ERRORFRAME\n\tbus-off', { kind: 'error frame' }],
  ['  1.25 2  141x  Tx   d 2 9A 01  Length = 1 BitCount = 2 ID = 321x', { frame: '00000141#9A01', channel: '2' }],
  ['  1.25 1  Motor1  Rx   d 1 9A  Length = 1 BitCount = 2 ID = 321', { frame: '141#9A', time: 1.25 }],
  ['  1.25 1  3FF  Rx   d D 01 02 03 04 05 06 07 08', { frame: '3FF#0102030405060708' }],
  ['  1.25 1  141  Rx   r', { kind: 'remote frame' }],
  ['  1.25 1  ErrorFrame ECC: 10100010', { kind: 'error frame' }],
  ['  1.25 CANFD 1 Rx 141 Motor1 1 0 2 2 9A 01 102 130 3000 0 0 0 0 0', { frame: '141#9A01', kind: 'CAN FD frame' }],
  ['  1.25 CANFD 1 Rx 141 0 0 2 2 9A 01 102 130 0 0 0 0 0 0', { frame: '141#9A01', kind: undefined }],
])('%s is one frame', (line, entry) => {
  expect(read(line)).toMatchObject([entry]);
});

test("an ASC header sets the base and relative times, and the log's other events count towards the time", () => {
  expect(
    read(
      'date Sun Dec 20 12:00:00.000 2026',
      'base dec  timestamps relative',
      'no internal events logged',
      'Begin Triggerblock',
      ' 0.0 Start of measurement',
      ' 0.1 CAN 1 Status:chip status error active',
      ' 0.2 1  Statistic: D 0 R 0',
      ' 0.3 1 321 Rx d 2 154 16',
      'End TriggerBlock',
    ),
  ).toMatchObject([{ frame: '141#9A10', time: 0.6 }]);
});

test.each([
  '(1.5) can0 141#9A0',
  '(1.5) can0 841#9A',
  '(1.5) can0 141#010203040506070809',
  '  can0  141   [8]  9A 01',
  '  1.25 1  141  Rx   d 8 9A 01',
  '  1.25 1  141  Rx   d 1 9G',
  "DROPCOUNT: dropped 3 CAN frames on 'can0' socket (total drops 3)",
])('%s is reported with its number, and reading goes on', (line) => {
  expect(read('# a comment', line, '141#9A')).toMatchObject([
    { line: 2, remark: expect.stringContaining(line.trim()) },
    { frame: '141#9A' },
  ]);
});
