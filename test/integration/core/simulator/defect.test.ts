import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listDefects } from '../../../../app/mutation/mutation-rig';
import { Timeline } from '../../../../core/base/clock';
import { readDrive } from '../../../../core/rig/config/rig';
import { categories } from '../../../../protocol/alientek/categories';
import { commands } from '../../../../protocol/myactuator/commands';
import { encodeFrame } from '../../../../protocol/stm32-mcp/frame';

const byte = fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(0x22), fc.nat(0xff));
const bytes = (length) => fc.array(byte, { minLength: length, maxLength: length });
const stm32Frame = fc
  .tuple(fc.nat(13), fc.array(byte, { maxLength: 8 }))
  .map(([code, data]) => encodeFrame(code, data));
const alientekFrame = fc
  .constantFrom(...categories['to-drive'].filter(({ code }) => code < 0x33))
  .chain(({ code, size }) => bytes(size + 2).map((rest) => Uint8Array.of(0xc5, code, ...rest, 0x5c)));
const servoFrame = (dialect) =>
  fc
    .tuple(fc.constantFrom(...commands[dialect].filter(({ name }) => !/ id$|function/.test(name))), bytes(7))
    .map(([{ code }, rest]) => ({ id: 0x141, data: Uint8Array.of(code, ...rest) }));

const driveOf = (protocol, { dialect = undefined, ...link }) =>
  readDrive('drive', { protocol, dialect, link: { type: 'simulator', ...link } });

test.each([
  ['stm32-mcp', { firmware: 'manual' }, stm32Frame],
  ['stm32-mcp', { firmware: 'mcsdk-5.4' }, stm32Frame],
  ['alientek', { firmware: 'manual' }, alientekFrame],
  ['alientek', { firmware: 'alientek-demo' }, alientekFrame],
  ...['v2', 'v3', 'v4'].map((dialect) => ['myactuator', { dialect }, servoFrame(dialect)]),
])('no frame crashes %s %o, whatever its defect', (protocol, build, frame) => {
  const { link, options } = driveOf(protocol, build);
  const frames = fc.sample(frame, { seed: 1, numRuns: 400 });
  for (const { name } of link.simulator.defects) {
    const clock = new Timeline('virtual');
    const device = link.simulator.powerOn({ clock, seed: 1, send: () => {} }, { ...link, options, defects: [name] });
    expect(() => frames.map((one) => device.receive(one)), name).not.toThrow();
    device.close();
  }
});

test.each([
  ['alientek', { firmware: 'alientek-demo' }, ['ignores-stop', 'fault-does-not-latch', 'no-under-voltage-trip']],
  ['myactuator', { dialect: 'v4' }, ['moves-without-enable', 'unprotected-rom', 'power-reads-low']],
  ['stm32-mcp', { maskedFaults: ['OVER_CURRENT'] }, ['no-over-current-trip']],
])('%s %o lacks what %j would spoil', (protocol, build, names) => {
  const among = (drive) => names.filter((name) => listDefects(drive).includes(name));
  expect([among(driveOf(protocol, {})), among(driveOf(protocol, build))]).toEqual([names, []]);
});
