import { expect, onTestFinished, test } from 'vitest';
import { Timeline } from '../../../../../../core/base/clock';
import { Answers } from '../../../../../../core/devices/answers';
import { connect as connectDriver } from '../../../../../../core/devices/drives/myactuator/driver';
import { protocol } from '../../../../../../core/devices/drives/myactuator/protocol';
import { readSettings } from '../../../../../../core/measure/setting';
import { safeStop } from '../../../../../../core/rig/safety/safe-stop';
import { simulator } from '../../../../../../core/simulator/myactuator/simulator';
import { formatCanFrame, parseCanFrame } from '../../../../../../protocol/can';

const optionsOf = (written) => readSettings(protocol.options, written);

/**
 * A driver that takes its link for a real one. `device` is the options of a simulated drive, or a function from a
 * frame to its replies. `wire.delays` gives the delay of each copy of a reply: none to lose it, two to double it.
 */
function bench(written = {}, device = written, { echoes = false, defects = [] } = {}) {
  const clock = new Timeline('virtual');
  onTestFinished(() => clock.clear());
  const [sent, restores] = [[], new Map()];
  const wire = { delays: (_frame) => [1], hear: (_frame) => {} };
  let [memory, lastMs] = [undefined, 0];
  const reply = (frame) => {
    for (const delayMs of wire.delays(frame)) {
      lastMs = Math.max(lastMs + 0.1, clock.now() + delayMs);
      clock.after(lastMs - clock.now(), () => wire.hear(frame));
    }
  };
  const settings = readSettings(simulator.settings('manual'));
  const simulated =
    typeof device === 'function'
      ? undefined
      : simulator.powerOn(
          { clock, seed: 1, send: reply },
          { firmware: 'manual', defects, settings, options: optionsOf(device) },
        );
  const connect = (forTeardown) =>
    connectDriver({
      ...{ name: 'hip', options: optionsOf(written), limits: {}, clock, latencyMs: 0, simulated: false, forTeardown },
      answers: new Answers(),
      memory: (initial) => (memory ??= initial()),
      permit() {},
      traceReceived() {},
      remark() {},
      listen: (hear) => Object.assign(wire, { hear }),
      expectsRunning: () => false,
      restoreLater: async (key, save) => void (forTeardown || restores.has(key) || restores.set(key, await save())),
      send(frame) {
        sent.push(formatCanFrame(frame));
        if (echoes) clock.after(0.05, () => wire.hear(frame));
        if (simulated) simulated.receive(frame);
        else for (const text of (device as (text: string) => string[])(sent.at(-1))) reply(parseCanFrame(text));
      },
    });
  const tearDown = async () => {
    const driver = connect(true);
    const { unconfirmed: problems } = await safeStop(driver, clock, {
      stopTimeoutMs: 10_000,
      standstillRpm: 6,
      family: {},
    });
    for (const saved of restores.values()) await driver.restore(JSON.parse(JSON.stringify(saved)));
    return { problems, driver };
  };
  const codes = () => sent.map((text) => text.slice(4, 6));
  return { driver: connect(false), clock, sent, codes, wire, tearDown, shaftRpm: () => simulated.motors()[0].speedRpm };
}

const dialects = ['v2', 'v3', 'v4'];

test.each(dialects.flatMap((said) => dialects.filter((real) => real !== said).map((real) => [said, real])))(
  'a rig that says %s of a %s drive is refused after nothing but reads',
  async (said, real) => {
    const { driver, codes } = bench({ dialect: said }, { dialect: real });
    await expect(driver.identify()).rejects.toMatchObject({
      kind: 'spec',
      message: expect.stringContaining(`"dialect: ${real}"`),
    });
    expect(codes().filter((code) => !['9A', 'B2', '30'].includes(code))).toEqual([]);
  },
);

test('an LK-Tech drive, which gives no firmware date, is refused after nothing but reads', async () => {
  const { driver, codes } = bench({}, (text) => (text.startsWith('141#9A') ? ['141#9A24081300000000'] : []));
  await expect(driver.identify()).rejects.toMatchObject({ kind: 'spec', message: expect.stringContaining('LK-Tech') });
  expect(codes().filter((code) => !['9A', '9C', '9D', '92', 'B2'].includes(code))).toEqual([]);
});

test('a V1 drive that answers the read of the date with leftovers is not taken for V2', async () => {
  const { driver } = bench({}, (text) => [`${text.slice(0, 6)}1E00F000003412`]);
  await expect(driver.identify()).rejects.toMatchObject({ kind: 'spec', message: expect.stringContaining('V1') });
});

test.each([
  ['142#3200000000000000', [{ rom: true, busId: 2 }]],
  ['142#A100000064000000', [{ moves: true, starts: true, currentA: 1, busId: 2 }]],
  ['143#A2000000A08C0000', [{ moves: true, starts: true, speedRpm: 10, busId: 3 }]],
  ['143#3200000000000000', [{ writes: true, busId: 3 }]],
  ['144#3200000000000000', [{ rom: true, busId: 4 }]],
  ['144#9A00000000000000', []],
])('%s is judged as the motor that it reaches would read it', (text, effects) => {
  const bus = [{}, { id: 2, dialect: 'v3' }, { id: 3, gearRatio: 6 }].map(optionsOf);
  expect(protocol.findEffects(parseCanFrame(text), bus[0], bus)).toEqual(effects);
});

test.each(dialects)('an adapter that hands back our frames fools no %s reading', async (dialect) => {
  const { driver, clock } = bench({ dialect }, { dialect }, { echoes: true });
  await driver.identify();
  await driver.run(60);
  await clock.sleep(1000);
  expect(await driver.read('speed')).toBeCloseTo(60, 0);
});

test('such an adapter with no drive behind it is silence, and confirms no stop', async () => {
  await expect(bench({}, () => [], { echoes: true }).driver.identify()).rejects.toThrow(/did not answer/);
  expect((await bench({}, () => [], { echoes: true }).tearDown()).problems).toHaveLength(1);
});

test('lost, late and doubled replies never give an older reading', async () => {
  const { driver, clock, wire } = bench();
  await driver.identify();
  let [state, good] = [7, 0];
  const fates = [[], [130], [350], [1, 2], [1], [1], [1], [1], [1], [1], [1], [1], [1]];
  wire.delays = () => {
    state = (state * 48271) % 2147483647;
    return fates[state % fates.length];
  };
  for (let count = 0; count < 2000; count++) {
    const askedMs = clock.now();
    const uptimeMs = await driver.read('uptime').catch((error) => expect(error.kind).toBe('drive'));
    if (typeof uptimeMs !== 'number') continue;
    expect(uptimeMs).toBeGreaterThanOrEqual(Math.floor(askedMs));
    good++;
  }
  expect(good).toBeGreaterThan(1000);
});

test('an incremental move whose reply is lost is not sent again', async () => {
  const { driver, wire, codes } = bench();
  await driver.enable();
  wire.delays = ({ data }) => (data[0] === 0xa8 ? [] : [1]);
  await expect(driver.servo.execute('move by', { angle: 90, maxSpeed: 100 })).rejects.toThrow(/not sent again/);
  expect(codes().filter((code) => code === 'A8')).toHaveLength(1);
});

test('a motor at 0 °C that rests on encoder count 246 has not refused', async () => {
  const { driver } = bench({}, (text) => [`${text.slice(0, 6)}0000000000F600`]);
  expect((await driver.servo.send('torque', { current: 0 })).needsCheck).toBe(false);
});

test("an expired watchdog's frame and a repeat of an older reply answer nothing", async () => {
  const { driver } = bench({ dialect: 'v4' }, () => ['241#F100000000000000', '241#B20000007A1EB478']);
  await expect(driver.read('speed')).rejects.toThrow(/did not answer/);
});

test.each(
  dialects.flatMap((dialect) => [
    [dialect, []],
    [dialect, ['ignores-stop']],
  ]),
)(
  'the teardown of a spinning %s drive with the defects %o leaves it still, off and braked',
  async (dialect, defects) => {
    const { driver, clock, tearDown, shaftRpm } = bench({ dialect }, { dialect }, { defects: defects as string[] });
    await driver.run(1500);
    await clock.sleep(2000);
    const { problems, driver: after } = await tearDown();
    expect(problems).toEqual([]);
    expect(Math.abs(shaftRpm())).toBeLessThan(6);
    expect([await after.mode(), await after.isBrakeReleased()]).toEqual(['none', false]);
  },
);

test('a teardown with the wrong dialect sends only what is safe on all', async () => {
  const { tearDown, codes } = bench({ dialect: 'v2' }, { dialect: 'v3' });
  expect((await tearDown()).problems).toEqual([]);
  expect(codes().filter((code) => !['81', '80', '78', '9A', '9C', '9D', '92'].includes(code))).toEqual([]);
});

test('a teardown during an enable leaves the motor off once the enable would have ended', async () => {
  const { driver, clock, tearDown } = bench();
  await driver.servo.execute('enable');
  const { driver: after } = await tearDown();
  await clock.sleep(4000);
  expect(await after.mode()).toBe('none');
});

test('the teardown follows a new id, and puts back the gain, the acceleration and the watchdog', async () => {
  const { driver, sent, tearDown } = bench({ communicationTimeout: '1 s' });
  await driver.servo.execute('write position Kp to RAM', { gain: 0.25 });
  await driver.servo.sendRaw(parseCanFrame('141#43000000D0070000'));
  await driver.servo.execute('write communication timeout', { timeout: 200 });
  await driver.servo.execute('write id', { id: 5 });
  await driver.run(60);
  expect((await tearDown()).problems).toEqual([]);
  expect(sent.slice(-3)).toEqual(['145#3600000000005000', '145#4300000010270000', '145#B3000000E8030000']);
});

test.each([
  [{}, '141#9C00000000000000', []],
  [{ gearRatio: 6 }, '141#A2000000A08C0000', [{ moves: true, starts: true, speedRpm: 10, busId: 1 }]],
  [{ gearRatio: 6 }, '142#A2000000A08C0000', [{ moves: true, starts: true, speedRpm: 60, busId: 2 }]],
  [
    {},
    '141#A4000000A08C0000',
    [{ moves: true, starts: true, toPosition: true, positionDeg: 360, speedRpm: Infinity, busId: 1 }],
  ],
  [{}, '141#3200000000000000', []],
  [{ dialect: 'v3' }, '141#3200000000000000', [{ rom: true, busId: 1 }]],
  [{ dialect: 'v4' }, '141#B3000000E8030000', [{ rom: true, busId: 1 }]],
  [
    {},
    '141#A2000000',
    [{ moves: true, rom: true, speedRpm: Number.NaN, currentA: Number.NaN, positionDeg: Number.NaN, busId: 1 }],
  ],
  [
    {},
    '280#64009CFF0000D007',
    [1.6, -1.6, 0, 32].map((currentA, slot) => expect.objectContaining({ currentA, busId: slot + 1 })),
  ],
])('the interlock knows what, with %o, %s would do', (written, text, effects) => {
  expect(protocol.findEffects(parseCanFrame(text), optionsOf(written))).toEqual(effects);
});
