import { expect, it } from 'vitest';
import { Timeline } from '../../../../../core/base/clock';
import { DriveFailure } from '../../../../../core/base/errors';
import { CanBus } from '../../../../../core/link/can-bus';
import { serialLoopback } from '../../../../../core/link/loopback';
import { withFaults } from '../../../../../core/rig/config/link-faults';
import { readDrive } from '../../../../../core/rig/config/rig';
import { Connection } from '../../../../../core/rig/session/connection';
import { OpenRig } from '../../../../../core/rig/session/open-rig';
import { powerOn } from '../../../../../core/rig/session/simulation';
import { Noise } from '../../../../../core/simulator/noise';
import { encodeRequest, request } from '../../../../../protocol/stm32-mcp/messages';
import { commands } from '../../../../../protocol/stm32-mcp/names';
import { register } from '../../../../../protocol/stm32-mcp/registers';

const exchanges = 10_000;
/** The wire time of two of ALIENTEK's answers to "get all", behind which a frame may have to queue. */
const twoAnswersMs = 80;
const perPowerOn = 250;
const mixed = { drop: '2 %', corrupt: '2 %', duplicate: '3 %', delayShare: '1 %' };
/** Within the drivers' guard times, within their timeouts, and beyond them. */
const delays = ['3 ms', '12 ms', '130 ms', '600 ms', '1.3 s'];

/** A driver on a faulty link, and a record of what the device itself heard and said. */
function bench(written, seed) {
  const config = readDrive('dut', written);
  const clock = new Timeline('virtual');
  const bus = new CanBus(clock);
  const isCan = config.family.carries === 'can';
  const { host, device: far } = isCan ? { host: bus.join(), device: bus.join() } : serialLoopback(clock, 115_200);
  const seen = { heard: [], said: [], remarks: [] };
  const bytesOf = (message) => Buffer.from(message.data ?? message);
  far.listen({ message: (message) => seen.heard.push(bytesOf(message)) });
  const tapped = {
    listen: (listener) => far.listen(listener),
    send(message) {
      const heard = Buffer.concat(seen.heard.slice(-2));
      seen.said.push({ atMs: clock.now(), bytes: bytesOf(message), heard });
      far.send(message);
    },
  };
  const device = powerOn(config, tapped, { clock, seed, byteMs: isCan ? undefined : 10_000 / 115_200 });
  const link = withFaults(host, config.link, {
    clock,
    seed,
    sends: 'requests',
    remark: (text) => seen.remarks.push(text),
  });
  const trace = { record() {}, remark() {} };
  const connection = new Connection(
    config,
    { link },
    {
      clock,
      trace,
      rig: new OpenRig({ name: 'test', drives: [config] }, { guarded: false }),
      fail() {},
      recordCause() {},
    },
  );
  const noise = new Noise(seed, 7);
  const below = (limit) => Math.floor(((noise.next() + 1) / 2) * limit);
  return {
    clock,
    device,
    connection,
    driver: connection.driver,
    seen,
    below,
    pick: (items) => items[below(items.length)],
  };
}

/** `exchange` gives the value that the driver got, and those that the device's own record allows. */
async function soak(writtenFor, exchange, afterwards = () => {}) {
  const wrong = [];
  const values = new Set();
  let [failures, faults, longestMs] = [0, 0, 0];
  for (let seed = 1; seed <= exchanges / perPowerOn; seed++) {
    const rig = bench(writtenFor(seed, { type: 'simulator', ...mixed, delay: delays[seed % delays.length] }), seed);
    for (let count = 0; count < perPowerOn; count++) {
      rig.device.drive.change({ supplyV: 21 + (count % 7) });
      if (rig.below(4) === 0) await rig.clock.sleep(rig.below(25));
      const startMs = rig.clock.now();
      const since = (fromMs = startMs) => rig.seen.said.filter(({ atMs }) => atMs >= fromMs);
      try {
        const { value, allowed } = await exchange(rig, since, count);
        values.add(value);
        if (!allowed.includes(value)) wrong.push({ seed, count, value, allowed });
      } catch (error) {
        if (!(error instanceof DriveFailure)) throw error;
        failures++;
      }
      longestMs = Math.max(longestMs, rig.clock.now() - startMs);
      rig.seen.said.splice(0, rig.seen.said.length - 400);
    }
    await rig.clock.sleep(3000);
    afterwards(rig);
    faults += rig.seen.remarks.length;
    rig.device.close();
    rig.clock.clear();
  }
  expect(wrong).toEqual([]);
  expect(faults).toBeGreaterThan(exchanges / 10);
  expect(values.size).toBeGreaterThan(10);
  expect(failures).toBeLessThan(exchanges / 10);
  expect(longestMs).toBeLessThan(15_000);
}

/** Sends a command that must not be repeated. The link's own copies of it are not the driver's doing. */
async function once(rig, send) {
  rig.unsafe = (rig.unsafe ?? 0) + 1;
  await send();
  return { value: 'done', allowed: ['done'] };
}

function expectNoRepeats({ unsafe, seen }, executions, copy) {
  const copies = seen.remarks.filter((text) => copy.test(text)).length;
  expect(executions).toBeGreaterThan(unsafe / 2);
  expect(executions).toBeLessThanOrEqual(unsafe + copies);
}

it('an STM32 driver gives no wrong value in 10,000 exchanges, and never repeats START_STOP', async () => {
  const sources = [
    'BUS_VOLTAGE',
    'HEATS_TEMP',
    'SPEED_KP',
    'SPEED_KI',
    'TORQUE_KP',
    'STATUS',
    'CONTROL_MODE',
    'SPEED_MEAS',
    'FLAGS',
  ];
  const firmwares = ['manual', 'mcsdk-5.4'];
  const startStop = request('EXECUTE_CMD', commands.START_STOP);
  await soak(
    (seed, link) => ({ protocol: 'stm32-mcp', link: { ...link, split: '5 %', firmware: firmwares[seed % 2] } }),
    async (rig, since, count) => {
      const { board } = rig.driver;
      if (count % 10 === 9) return once(rig, () => board.request(startStop, 0));
      const source = register[rig.pick(sources)];
      const value = await board.read(source, 0);
      const asked = Buffer.from(encodeRequest(request('GET_REG', source.id)));
      const answers = since().filter(({ heard, bytes }) => bytes[0] === 0xf0 && heard.subarray(-4).equals(asked));
      return {
        value,
        allowed: answers.map(({ bytes }) => bytes[source.type[0] === 's' ? 'readIntLE' : 'readUIntLE'](2, bytes[1])),
      };
    },
    (rig) => {
      const executions = Buffer.concat(rig.seen.heard).toString('hex').split('0301060a').length - 1;
      expectNoRepeats(rig, executions, /duplicated the request 03 01 06 0A/);
    },
  );
}, 120_000);

it('a MyActuator driver gives no wrong value in 10,000 exchanges, and never repeats an incremental move', async () => {
  const fields = [
    { signal: 'bus voltage', code: 0x9a, from: (data) => data.readUInt16LE(4) / 10 },
    { signal: 'temperature', code: 0x9a, from: (data) => data.readInt8(1) },
    { signal: 'position', code: 0x92, from: (data) => data.readInt32LE(4) / 100 },
    { signal: 'current', code: 0x9c, from: (data) => data.readInt16LE(2) / 100 },
  ];
  await soak(
    (seed, link) => ({ protocol: 'myactuator', dialect: ['v2', 'v3', 'v4'][seed % 3], link }),
    async (rig, since, count) => {
      if (count % 10 === 9) return once(rig, () => rig.driver.servo.send('move by', { angle: 5, maxSpeed: 100 }));
      const { signal, code, from } = rig.pick(fields);
      const value = Number((await rig.driver.read(signal)).toFixed(2));
      return { value, allowed: since().flatMap(({ bytes }) => (bytes[0] === code ? [from(bytes)] : [])) };
    },
    (rig) =>
      expectNoRepeats(rig, rig.seen.heard.filter(([code]) => code === 0xa8).length, /duplicated the request 14.#A8/),
  );
}, 120_000);

it('an ALIENTEK driver gives no wrong value in 10,000 exchanges', async () => {
  const fields = [
    { signal: 'bus voltage', code: 0x13, from: (data) => data[0] + data[1] / 100 },
    { signal: 'temperature', code: 0x15, from: (data) => data[0] - 50 },
    { signal: 'speed', code: 0x11, from: (data) => data.readInt16BE(0) },
  ];
  await soak(
    (seed, link) => ({
      protocol: 'alientek',
      link: { ...link, split: '5 %', delayShare: '0.2 %', firmware: ['manual', 'alientek-demo'][seed % 2] },
    }),
    async (rig, since, count) => {
      if (count % 50 === 0) await rig.driver.run(300 + count);
      const { signal, code, from } = rig.pick(fields);
      // Frames carry no time, so one that the link has held back cannot be told from a fresh one.
      const oldestMs =
        rig.clock.now() - twoAnswersMs - Math.max(...rig.connection.config.link.faults.map(({ delayMs }) => delayMs));
      const value = (await rig.driver.read(signal)).toFixed(2);
      const frames = since(oldestMs).flatMap(({ bytes }) =>
        [...bytes.keys()]
          .filter((at) => bytes[at] === 0xc5 && bytes[at + 1] === code && at + 4 < bytes.length)
          .map((at) => bytes.subarray(at + 2)),
      );
      return { value, allowed: frames.map((data) => from(data).toFixed(2)) };
    },
  );
}, 120_000);
