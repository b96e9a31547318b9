import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, start } from '../../../../helpers/drivespec';

const speed = 'C5 11 05 DC 24 6E 5C';
const decode = (protocol, content, ...flags) =>
  drivespec(['decode', protocol, 'capture', ...flags], { cwd: project({ capture: content }) });
const framesOf = ({ stdout }) => stdout.trim().split('\n').map(JSON.parse);

test('--json prints a line for each frame, and tells of noise and bad lines on standard error', async () => {
  const result = await decode('alientek', `55 AA ${speed}\noops \x1b]0;x\n`, '--json');
  expect(framesOf(result)).toEqual([
    { bytes: speed, name: 'speed', values: { speed: 1500 }, units: { speed: 'rpm' }, direction: 'from-drive' },
  ]);
  expect(result.stderr).toBe('capture: noise: 55 AA\ncapture, line 2: not hex bytes: oops \\x1b]0;x\n');
  expect(result.code).toBe(0);
});

test('a recording in the other CRC order is exit 2 with the option that reads it', async () => {
  const swapped = 'C5 11 05 DC 6E 24 5C';
  expect(await decode('alientek', swapped)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--crc-order low-first'),
  });
  expect((await decode('alientek', swapped, '--crc-order', 'low-first')).stdout).toContain('speed 1500 rpm');
});

test("a drive's text cannot steer the terminal", async () => {
  const recording = '0C 00 0C F0 02 1B 9B A9';
  expect((await decode('stm32-mcp', recording)).stdout).toContain('version \\x1b\\x9b');
  expect((await decode('stm32-mcp', recording, '--json')).stdout).toContain('"version":"\\u001b\\u009b"');
});

test('CAN frames keep the order, id, time and channel of the log', async () => {
  const log = '(1.0) can0 141#9A00000000000000\n(1.5) can1 123#R\n(2.0) can0 141#9A3200F401000000\n';
  expect(framesOf(await decode('myactuator', log, '--json'))).toMatchObject([
    { id: '0x141', time: 1, channel: 'can0', direction: 'to-drive' },
    { id: '0x123', time: 1.5, channel: 'can1', name: 'remote frame' },
    { bytes: '9A 32 00 F4 01 00 00 00', time: 2, direction: 'from-drive', values: { temperature: 50 } },
  ]);
});

test.each([
  ['stm32-mcp', '02 01 02 05\n', /GET_REG/],
  ['alientek', Buffer.from('c51105dc246e5c', 'hex'), /1500 rpm/],
  ['myactuator', '(1.0) can0 141#9A00000000000000\n', /141 {2}9A/],
])('%s is decoded while the pipe is open, and ends quietly when the reader goes', async (protocol, input, shown) => {
  const { child, printed, ended } = start(['decode', protocol, '-']);
  child.stdin.write(input);
  await printed(shown);
  child.stdout.destroy();
  child.stdin.write(input);
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [['myactuator', speed], /line 1[\s\S]*Give a candump log/],
  [['myactuator', 'LOGG\x90\0\0\0'], /BLF/],
  [['alientek', ''], /holds no bytes/],
  [['alientec', speed], /Did you mean alientek/],
  [['alientek', speed, '--dialect', 'v3'], /--dialect does not apply/],
])('%j is exit 2 with a hint', async ([protocol, content, ...flags], hint) => {
  expect(await decode(protocol, content, ...flags)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(hint),
  });
});

test("a scenario's CAN trace is attached, and decodes again", async () => {
  const cwd = project({
    'a.feature': feature('Given a MyActuator drive\nThen the temperature is between 0 °C and 90 °C'),
  });
  expect((await drivespec(['run', 'a.feature', '--out', 'out'], { cwd })).code).toBe(0);
  const folder = join(cwd, 'out/allure-results');
  const logs = readdirSync(folder)
    .filter((name) => name.includes('-attachment'))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .filter((text) => /^\(\d{10}\.\d{6}\) can0 /.test(text));
  expect(logs).toHaveLength(1);
  expect(readFileSync(join(cwd, 'out/report.html'), 'utf8')).toContain(logs[0]);
  const frames = framesOf(await decode('myactuator', logs[0], '--json'));
  expect(frames).toHaveLength(logs[0].trim().split('\n').length);
  expect(frames.find(({ values }) => 'temperature' in values)).toMatchObject({
    direction: 'from-drive',
    values: { temperature: 25 },
  });
});
