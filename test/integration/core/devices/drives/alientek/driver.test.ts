import { expect, it, onTestFinished } from 'vitest';
import { Timeline } from '../../../../../../core/base/clock';
import { Answers } from '../../../../../../core/devices/answers';
import { connect as connectDriver } from '../../../../../../core/devices/drives/alientek/driver';
import { protocol } from '../../../../../../core/devices/drives/alientek/protocol';
import { readSettings } from '../../../../../../core/measure/setting';
import { safeStop } from '../../../../../../core/rig/safety/safe-stop';
import { command, pids } from '../../../../../../protocol/alientek/categories';
import { categoryByCode, crc16, packFrame } from '../../../../../../protocol/alientek/frame';

const span = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const [readings, gains] = [span(0x10, 0x18), span(0x20, 0x28)];
const release = { 25: [...readings, ...gains] };
const early = { ...Object.fromEntries(readings.map((code) => [code, [code]])), 32: gains };

/** A PMSM drive that sends no fault frames. `answers` gives the reports that each request brings. A deaf one only pushes. */
function bench(options, { answers = {}, order = 'high-first', deaf = false, obeysStop = true }) {
  const clock = new Timeline('virtual');
  onTestFinished(() => clock.clear());
  const store = { 16: [0], 17: [0], 19: [24], 24: [0x12] };
  const [taken, permitted] = [[], []];
  let [memory, hear] = [undefined, (_bytes) => {}];
  const tell = (code) => hear(packFrame(categoryByCode['from-drive'][code], store[code] ?? [], order));
  const push = () => clock.after(100, () => [tell(0x11), tell(0x13), push()], { background: true });
  if (deaf) push();
  const receive = (bytes: Buffer) => {
    const crc = order === 'high-first' ? bytes.readUInt16BE(bytes.length - 3) : bytes.readUInt16LE(bytes.length - 3);
    if (deaf || crc !== crc16(bytes.subarray(0, -3))) return;
    const [, code, first] = bytes;
    taken.push(code);
    if (code === 0x21 && (first === 2 || obeysStop)) store[0x10] = [first === 2 ? 1 : 0];
    if (code === 0x23) store[0x11] = [bytes.readInt16BE(2)];
    if (code === 0x21 && store[0x10][0] === 0) store[0x11] = [0];
    if (code === 0x31) store[0x20] = [2, 6, 10].map((at) => bytes.readFloatLE(at));
    clock.after(2, () => answers[code]?.forEach(tell));
  };
  const connect = (forTeardown) =>
    connectDriver({
      ...{ name: 'pump', limits: {}, clock, latencyMs: 0, simulated: false, forTeardown, answers: new Answers() },
      options: readSettings(protocol.options, options),
      memory: (initial) => (memory ??= initial()),
      permit: (effect) => void permitted.push(effect),
      checkAllowed() {},
      traceReceived() {},
      remark() {},
      listen(listener) {
        hear = listener;
      },
      restoreLater: async (_, save) => void (await save()),
      send: (bytes) => receive(Buffer.from(bytes)),
    });
  const rules = { stopTimeoutMs: 10_000, standstillRpm: 6, family: protocol };
  return {
    driver: connect(false),
    taken,
    permitted,
    store,
    tearDown: async () => (await safeStop(connect(true), clock, rules)).unconfirmed,
  };
}

it('early firmware, which has no "get all", is tuned, run and stopped', async () => {
  const { driver, store, tearDown } = bench({ crcOrder: 'low-first' }, { answers: early, order: 'low-first' });
  await driver.identify();
  await driver.settings.store(pids[0], [8.5, 5, 0.25]);
  await driver.run(200);
  expect([await driver.read('speed'), await driver.faults(), store[0x20]]).toEqual([200, [], [8.5, 5, 0.25]]);
  await expect(driver.read('power')).rejects.toThrow('neither pushes it');
  expect([await tearDown(), store[0x10]]).toEqual([[], [0]]);
});

it('silent early firmware on a rig with the usual CRC order has its order named', async () => {
  const { driver } = bench({}, { answers: early, order: 'low-first' });
  await expect(driver.identify()).rejects.toThrow('crcOrder: low-first');
});

it('a short answer to "get all" is not blamed on the wiring', async () => {
  const { driver } = bench({}, { answers: { 25: [0x10, 0x11] } });
  await driver.identify();
  await expect(driver.read('power')).rejects.toThrow('neither pushes it');
});

it('a drive that only pushes is read, but never commanded', async () => {
  const { driver, permitted, store, tearDown } = bench({}, { deaf: true });
  await driver.identify();
  expect(await driver.read('bus voltage')).toBe(24);
  await expect(driver.run(200)).rejects.toThrow('receive pin');
  await expect(driver.settings.store(pids[0], [1, 2, 3])).rejects.toThrow('receive pin');
  await expect(driver.sendRaw(Uint8Array.of(0))).rejects.toThrow('receive pin');
  expect(permitted).toEqual([]);
  expect(await tearDown()).toEqual([]);
  store[0x11] = [200];
  expect(await tearDown()).toEqual([expect.stringContaining('200 rpm')]);
});

it('a dead drive is not taken for one that only pushes', async () => {
  await expect(bench({}, {}).driver.identify()).rejects.toThrow('does not answer');
});

it('a drive that stays running through stop and brake has no confirmed stop, even at 0 rpm', async () => {
  const { driver, store, tearDown } = bench({}, { answers: release, obeysStop: false });
  await driver.run(200);
  expect([await tearDown(), store[0x11]]).toEqual([[expect.stringContaining('its state is running')], [0]]);
});

it('firmware with no fault frames is sent a torque only if the rig says that it is no demo', async () => {
  const guessed = bench({}, { answers: release });
  await expect(guessed.driver.settings.set(command.torque, 0.005)).rejects.toThrow('demoCode: false');
  const told = bench({ demoCode: false }, { answers: release });
  await told.driver.settings.set(command.torque, 0.005);
  expect([guessed, told].map(({ taken }) => taken.includes(0x24))).toEqual([false, true]);
});
