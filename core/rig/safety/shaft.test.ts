import { describe, expect, it } from 'vitest';
import { Timeline } from '../../base/clock';
import { DriveFailure, Skip } from '../../base/errors';
import { isReadingGap, NoReading } from '../../measure/reading';
import { readDrive } from '../config/rig';
import { Shaft, Shafts } from './shaft';

const rules = {
  name: 'fan',
  instruments: {},
  instrumentedMotor: 1,
  coastTimeMs: 5000,
  standstillRpm: 6,
  stopTimeoutMs: 10_000,
};
const off = new NoReading('blind', 'It is blind.', { outputOff: true });
const starting = new NoReading('blind', 'It is blind.', { starting: true });
const tripped = new NoReading('frozen', 'It is frozen.', { outputOff: true, faults: ['sensor', 'stall'] });
const start = { moves: true, starts: true };

function shaftAfter(...effects) {
  const shaft = new Shaft(rules, 1);
  for (const effect of effects) shaft.recordEffect(effect);
  return shaft;
}

it.each([
  [undefined, undefined, 1, false],
  ['file', undefined, 1, false],
  ['link', undefined, 1, true],
  ['simulator', undefined, 1, true],
  ['link', undefined, 2, false],
  ['link', 2, 2, true],
])('a tachometer of type %s on motor %s stands in for motor %i: %s', (type, on, motor, standsIn) => {
  const source = { link: { type: 'tcp', port: 1 }, file: { type, path: 'run.vcd' } }[type] ?? { type: type ?? 'none' };
  const tachometer = { source, teeth: 25, clock: '1 MHz' };
  const keys = { protocol: 'stm32-mcp', motors: 2, motor: on, link: { type: 'simulator' }, tachometer };
  const shaft = new Shaft(readDrive('fan', keys), motor);
  expect(shaft.hasTachometer).toBe(standsIn);
});

it.each([
  [[], false, true],
  [[start], true, false],
  [[start, { stops: true }], false, true],
  [[start, { resets: true }], false, false],
  [[{ resets: true }], false, true],
])(
  'after %o the motor should be running: %s, and was left at rest on purpose: %s',
  (effects, expectsRunning, leftAtRest) => {
    expect(shaftAfter(...effects)).toMatchObject({ expectsRunning, leftAtRest });
  },
);

it('the motors of a board start and stop apart, and are reset together', () => {
  const shafts = new Shafts(rules);
  const running = () => [1, 2, undefined].map((motor) => shafts.expectsRunning(motor));
  shafts.recordEffect(start);
  shafts.recordEffect({ stops: true, motor: 2 });
  expect(running()).toEqual([true, false, true]);
  shafts.recordEffect({ ...start, motor: 2 });
  shafts.recordEffect({ resets: true });
  expect(running()).toEqual([false, false, false]);
});

it('skips for want of a tachometer share a code, and keep their cause', () => {
  expect(shaftAfter().errorFor('speed', off).code).toBe('no-tachometer');
  expect(shaftAfter().errorFor('power', off).cause).toBe(off);
});

it('a signal other than the speed has no tachometer to turn to', () => {
  const missing = new NoReading('blind', 'It is blind.');
  expect(shaftAfter().errorFor('power', missing).message).toBe('It is blind. The power was not checked.');
  expect(shaftAfter(start).errorFor('power', missing).message).toBe('Expected a reading of the power. It is blind.');
});

it("a tachometer's speed takes the direction of the last start, or of the last reading", () => {
  const shaft = shaftAfter();
  expect(shaft.withDirection(100)).toBe(100);
  shaft.recordEffect(start);
  shaft.recordEffect({ moves: true, speedRpm: -900 });
  expect(shaft.withDirection(100)).toBe(100);
  shaft.recordEffect(start);
  expect([shaft.withDirection(100), shaft.withDirection(0)]).toEqual([-100, 0]);
  for (const reading of [6, off]) shaft.recordReading(reading, 0);
  expect(shaft.withDirection(100)).toBe(-100);
  shaft.recordReading(7, 0);
  expect(shaft.withDirection(100)).toBe(100);
});

it.each([
  [[], off, Skip, 'It is blind. It needs a tachometer to check the speed there.', true],
  [[{ moves: true }], off, Skip, 'It is blind. It needs a tachometer to check the speed there.', true],
  [[start, { stops: true }], off, Skip, 'It is blind. It needs a tachometer to check the speed there.', true],
  [
    [start, { writes: true }],
    off,
    DriveFailure,
    'Expected the motor to be running, but it has stopped. It is blind.',
    true,
  ],
  [[start], starting, DriveFailure, 'Expected the motor to be running, but it is still starting. It is blind.', true],
  [[], tripped, DriveFailure, 'The drive has tripped, and reports sensor, stall. It is frozen.', false],
])('after %o a check with no reading blames the right party', (effects, missing, kind, message, mayRecover) => {
  const error = shaftAfter(...effects).errorFor('speed', missing);
  expect([error.constructor, error.message, error.cause, isReadingGap(error)]).toEqual([
    kind,
    message,
    missing,
    mayRecover,
  ]);
});

describe('the coast', () => {
  it('counts from when the output was first seen off, for a shaft that has been started or seen to turn', () => {
    const shaft = shaftAfter();
    expect(shaft.coastLeftMs(0)).toBe(0);
    shaft.recordReading(-900, 0);
    expect(shaft.coastLeftMs(700)).toBe(5000);
    shaft.recordReading(off, 1000);
    shaft.recordReading(off, 2000);
    expect([shaft.coastLeftMs(3000), shaft.coastLeftMs(9000)]).toEqual([3000, 0]);
  });

  it.each([
    ['a start', (shaft) => shaft.recordEffect(start)],
    ['a rev-up', (shaft) => shaft.recordReading(starting, 2000)],
    ['a measured speed', (shaft) => shaft.recordReading(0, 2000)],
  ])('counts afresh after %s', (_, happen) => {
    const shaft = shaftAfter(start);
    shaft.recordReading(off, 1000);
    happen(shaft);
    expect(shaft.coastLeftMs(3000)).toBe(5000);
  });

  async function waitedMs(speedAt, { effects = [start], reading = off } = {}) {
    const clock = new Timeline('virtual');
    const shaft = new Shaft(
      { ...rules, instruments: speedAt ? { tachometer: { capabilities: ['speedSensor'] } } : {} },
      1,
    );
    for (const effect of effects) shaft.recordEffect(effect);
    await clock.sleep(1000);
    await shaft.awaitRest(
      clock,
      async () => reading,
      () => ({ read: async () => speedAt(clock.now() - 1000) }),
    );
    return clock.now() - 1000;
  }

  it.each([900, starting, tripped])('is not waited for where the drive gives %s', async (reading) => {
    expect(await waitedMs(undefined, { reading })).toBe(0);
  });

  it('is waited out by the tachometer, and by coastTime where there is none or it fails', async () => {
    expect(await waitedMs((atMs) => (atMs < 10_050 ? 7 : 6))).toBe(10_050);
    expect(await waitedMs(undefined)).toBe(5000);
    const failsLate = (atMs) => (atMs < 2000 ? 900 : Promise.reject(new Error('silent')));
    expect(await waitedMs(failsLate)).toBe(5000);
    expect(await waitedMs(() => 900, { effects: [] })).toBe(0);
  });

  it('that outlasts stopTimeout keeps the motor from being started', async () => {
    await expect(waitedMs((atMs) => (atMs < 10_100 ? 900 : 0))).rejects.toThrow(
      /"fan" was not started: after 10 s \(stopTimeout\) its shaft still turns at 900 rpm/,
    );
  });
});
