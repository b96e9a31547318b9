import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as api from '../../index';
import { fromHex } from '../../protocol/bytes';
import { launch, root } from '../helpers/drivespec';

test('importing the entry loads no package and no module of Node, and hooks nothing', async () => {
  const script = `const Module = require('node:module');
    const [asked, load] = [[], Module._load];
    Module._load = (name, ...rest) => (asked.push(name), load(name, ...rest));
    const state = () => JSON.stringify([process.eventNames(), Object.keys(globalThis), Object.keys(require.extensions)]);
    const before = state();
    require(process.argv[1]).crc16Modbus(Uint8Array.of(1));
    const same = state() === before;
    console.log(JSON.stringify({ same, others: asked.slice(1).filter((name) => !name.startsWith('.')) }));`;
  const { output } = await launch(process.execPath, ['-e', script, join(root, 'dist/index.js')]).ended;
  expect(JSON.parse(output)).toEqual({ same: true, others: [] });
});

test('the codecs give the bytes and values of the manuals', () => {
  expect(api.crc16Modbus(Buffer.from('123456789'))).toBe(0x4b37);
  expect(api.encodeStm32Frame(2, [2])).toEqual(fromHex('02 01 02 05'));
  expect(api.decodeStm32Frame(fromHex('F0 01 00 F1'))).toEqual({ header: 0xf0, payload: Uint8Array.of(0) });
  const frame = api.encodeAlientekFrame(0x11, [-1500], { direction: 'from-drive' });
  expect([...frame.subarray(0, 4), frame.at(-1)]).toEqual([0xc5, 0x11, 0xfa, 0x24, 0x5c]);
  expect(api.decodeAlientekFrame(frame, { direction: 'from-drive' })).toMatchObject({ code: 0x11, values: [-1500] });
  expect(() => api.decodeAlientekFrame(frame, { direction: 'from-drive', crcOrder: 'low-first' })).toThrow('wrong CRC');
  expect(api.encodeMyActuatorRequest('v3', 1, 'speed', { speed: 100 })).toEqual({
    id: 0x141,
    data: fromHex('A2 00 00 00 10 27 00 00'),
  });
  expect(api.decodeMyActuatorReply('v3', { id: 0x241, data: fromHex('A2 32 64 00 F4 01 2D 00') })).toMatchObject({
    id: 1,
    command: 'speed',
    values: { temperature: 50, current: 1, speed: 500 },
  });
});

const sensor = { clockHz: 20e6, prescaler: 32, teeth: 25, timerBits: 16 };

test('the speed is 60 × clock / (prescaler × teeth × delta)', () => {
  expect(api.captureDelta(sensor, 65_000, 464)).toBe(1000);
  expect(api.rpmFromDelta(sensor, 1000)).toBe(1500);
  expect(Math.abs(api.fixedPointRpmFromDelta(sensor, 1000, 23_438) - 1500)).toBeLessThanOrEqual(1);
});

test.each([
  () => api.encodeStm32Frame(2, [256]),
  () => api.decodeStm32Frame(fromHex('F0 01 00 F2')),
  () => api.decodeStm32Frame(fromHex('F0 02 00 F2')),
  () => api.encodeAlientekFrame(0x11, [1, 2], { direction: 'from-drive' }),
  () => api.encodeMyActuatorRequest('v3', 33, 'speed'),
  () => api.encodeMyActuatorRequest('v3', 1, 'speed', { sped: 1 }),
  () => api.decodeMyActuatorReply('v3', { id: 0x141, data: fromHex('A2 00 00 00 00 00 00 00') }),
  () => api.rpmFromDelta(sensor, 0),
  () => api.fixedPointRpmFromDelta(sensor, 10, 23_438),
])('bad input is a ValueError: %s', (call) => expect(call).toThrow(api.ValueError));
