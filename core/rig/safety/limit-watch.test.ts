import { describe, expect, it } from 'vitest';
import { Timeline } from '../../base/clock';
import { DriveFailure } from '../../base/errors';
import { NoReading } from '../../measure/reading';
import { readDrive } from '../config/rig';
import { LimitWatch } from './limit-watch';

const both = { limits: { speed: '1000 rpm', current: '2 A' }, fullScaleCurrent: '10 A' };

function bench(keys = both, drive = {}, tachometerRpm = undefined) {
  const clock = new Timeline('virtual');
  const values = { speed: 0, current: 0 };
  const seen = { reads: [], failures: [], speeds: [] };
  const read = async (signal) => {
    seen.reads.push([signal, clock.now()]);
    if (values[signal] instanceof Error) throw values[signal];
    return values[signal];
  };
  const config = readDrive('spindle', { protocol: 'stm32-mcp', link: { type: 'simulator' }, ...keys });
  const watch = new LimitWatch(config, clock, {
    inBackground: (work) => work({ read, ...drive }).catch((error) => void seen.failures.push(error)),
    shaftSpeed: async (_, reading) => {
      seen.speeds.push(reading);
      return tachometerRpm ?? reading;
    },
  });
  return { watch, clock, values, ...seen };
}

describe('a reading', () => {
  it.each([
    ['speed', 1000.1, /The speed of the drive "spindle" reached 1000.1 rpm, beyond the rig's limit of 1000 rpm/],
    ['speed', -1000.1, /reached -1000.1 rpm/],
    ['current', 2.01, /reached 2.01 A, beyond the rig's limit of 2 A/],
    ['current', -2.01, /reached -2.01 A/],
  ])('of the %s of %d is a breach', (signal, value, message) => {
    const { watch } = bench();
    expect(watch.breached).toBe(false);
    expect(() => watch.judge(signal, value)).toThrow(message);
    expect(() => watch.judge(signal, value)).toThrow(DriveFailure);
    expect(watch.breached).toBe(true);
  });

  it('at the limit, or of what is not limited, is none', () => {
    const { watch } = bench({ limits: { speed: '1000 rpm' } });
    for (const [signal, value] of [
      ['speed', 1000],
      ['speed', -1000],
      ['current', 99],
      ['power', 5000],
    ])
      watch.judge(signal, value);
    expect(watch.breached).toBe(false);
  });

  it.each([
    ['speed', { speedRpm: -1000 }, 1030, 1030.5],
    ['current', { currentA: 2 }, 2.06, 2.061],
    ['speed', { speedRpm: 900 }, 1000, 1000.5],
    ['speed', { speedRpm: Number.NaN }, 1000, 1000.5],
  ])('of the %s may ripple 3 %% above the highest set-point, after %o', (signal, effect, most, beyond) => {
    const { watch } = bench();
    watch.recordEffect(effect);
    watch.recordEffect({ speedRpm: 10, currentA: 0.1 });
    watch.judge(signal, most);
    expect(() => watch.judge(signal, beyond)).toThrow('beyond');
  });
});

describe('the watch', () => {
  it('reads what is limited every 100 ms, from the first effect that moves the motor', async () => {
    const { watch, clock, reads, speeds, values } = bench();
    Object.assign(values, { speed: 500, current: 1 });
    watch.recordEffect({ writes: true });
    await clock.sleep(1000);
    watch.recordEffect({ moves: true });
    watch.recordEffect({ moves: true });
    await clock.sleep(250);
    expect(reads).toEqual([
      ['speed', 1100],
      ['current', 1100],
      ['speed', 1200],
      ['current', 1200],
    ]);
    expect(speeds).toEqual([500, 500]);
  });

  it.each([
    [{ limits: both.limits }, ['speed']],
    [{ ...both, limits: { current: '2 A' } }, ['current']],
    [{}, []],
  ])('with %o reads only %o', async (keys, signals) => {
    const { watch, clock, reads } = bench(keys);
    watch.recordEffect({ moves: true });
    await clock.sleep(150);
    expect(reads.map(([signal]) => signal)).toEqual(signals);
    expect(watch.pendingPoll === undefined).toBe(signals.length === 0);
  });

  it.each([
    [[undefined], undefined, 51, ['current']],
    [[undefined], undefined, 50, ['speed', 'current']],
    [[2], 2, 60, ['current']],
    [[2], 1, 60, ['speed', 'current']],
    [[1, 2], 2, 60, ['speed', 'current']],
  ])(
    'with the motors %o moving, and the speed of %s read by a step at %i ms, reads %o',
    async (moving, motor, atMs, signals) => {
      const { watch, clock, reads } = bench();
      watch.recordEffect({ writes: true, motor: 7 });
      for (const one of [undefined, ...moving]) watch.recordEffect({ moves: true, motor: one });
      await clock.sleep(atMs);
      watch.recordRead('speed', motor);
      await clock.sleep(150 - atMs);
      expect(reads.map(([signal]) => signal)).toEqual(signals);
    },
  );

  it('does not itself make virtual time pass', async () => {
    const { watch, clock } = bench();
    watch.recordEffect({ moves: true });
    await new Promise(setImmediate);
    expect(clock.now()).toBe(0);
  });

  it('fails the scenario at a runaway in reverse', async () => {
    const { watch, clock, values, failures } = bench();
    watch.recordEffect({ moves: true, speedRpm: -900 });
    await clock.sleep(150);
    values.speed = -1500;
    await clock.sleep(100);
    expect(failures.map(({ message }) => message)).toEqual([expect.stringContaining('-1500 rpm')]);
  });

  it('passes over what is not a measurement, and goes on', async () => {
    const { watch, clock, values, failures, speeds } = bench();
    const glitch = new NoReading('glitch', '');
    values.speed = glitch;
    watch.recordEffect({ moves: true });
    await clock.sleep(150);
    expect([failures, speeds]).toEqual([[], [glitch]]);
    values.speed = 1500;
    await clock.sleep(100);
    expect(failures).toHaveLength(1);
  });

  it("judges the tachometer's speed where the drive has none", async () => {
    const { watch, clock, values, failures } = bench(both, {}, 1200);
    values.speed = new NoReading('blind', '');
    watch.recordEffect({ moves: true });
    await clock.sleep(150);
    expect(failures.map(({ message }) => message)).toEqual([
      expect.stringContaining('speed of the drive "spindle" reached 1200 rpm'),
    ]);
  });

  it('judges every motor of a board', async () => {
    const readMoving = async (signal) =>
      new Map((signal === 'speed' ? [10, new NoReading('blind', ''), 1500] : [0]).entries());
    const { watch, clock, failures } = bench(both, { readMoving });
    watch.recordEffect({ moves: true });
    await clock.sleep(150);
    expect(failures.map(({ message }) => message)).toEqual([expect.stringContaining('1500 rpm')]);
  });
});
