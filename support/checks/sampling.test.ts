import { describe, expect, it } from 'vitest';
import { Timeline } from '../../core/base/clock';
import { DriveFailure, RigError } from '../../core/base/errors';
import { NoReading } from '../../core/measure/reading';
import { poll, requireCoverage, requireNoBlindGap, sample } from './sampling';

const driveOf = (sampleIntervalMs = 20, latencyMs = 0) => ({ sampleIntervalMs, link: { latencyMs } });

/** A scenario that began a while ago. Each request takes `takesMs`, and is answered as things stand when it was made. */
async function bench(drive, answerAt, takesMs) {
  const clock = new Timeline('virtual');
  await clock.sleep(7000);
  const asked = [];
  const ask = async () => {
    const atMs = clock.now() - 7000;
    asked.push(atMs);
    await clock.sleep(typeof takesMs === 'function' ? takesMs(atMs) : takesMs);
    const answer = answerAt(atMs);
    if (answer instanceof Error) throw answer;
    return answer;
  };
  return { scenario: { clock, plan: { drive }, connection: { config: drive } }, ask, asked };
}

describe('poll', () => {
  async function polled(withinMs, answerAt, { takesMs = 0, latencyMs = 0, holdMs = undefined } = {}) {
    const { scenario, ask, asked } = await bench(driveOf(20, latencyMs), answerAt, takesMs);
    return { yes: await poll(scenario, withinMs, ask, holdMs), asked };
  }

  it('asks at the interval, and last 5 ms before the deadline', async () => {
    expect(await polled(70, () => false, { takesMs: 1 })).toEqual({ yes: false, asked: [0, 20, 40, 60, 65] });
    expect(await polled(70, (atMs) => atMs >= 65)).toEqual({ yes: true, asked: [0, 20, 40, 60, 65] });
    expect(await polled(70, (atMs) => atMs >= 20)).toEqual({ yes: true, asked: [0, 20] });
  });

  it('asks as fast as a slow link allows, and no longer than the time', async () => {
    expect(await polled(100, () => false, { takesMs: 35 })).toEqual({ yes: false, asked: [0, 35, 70] });
  });

  it.each([true, false])('with no time takes the one answer %s, however long that takes', async (yes) => {
    expect(await polled(0, () => yes, { takesMs: 900 })).toEqual({ yes, asked: [0] });
  });

  it.each([
    [100, 0, true],
    [101, 0, false],
    [130, 30, true],
    [131, 30, false],
  ])(
    'a yes that arrives after %i ms of 100 ms, with a latency of %i ms, counts: %s',
    async (takesMs, latencyMs, yes) => {
      expect((await polled(100, () => true, { takesMs, latencyMs })).yes).toBe(yes);
    },
  );

  it('needs a yes to hold, which may go on past the deadline', async () => {
    const holdMs = 60;
    expect(await polled(50, (atMs) => atMs >= 40, { holdMs })).toEqual({ yes: true, asked: [0, 20, 40, 60, 80, 100] });
    expect((await polled(50, (atMs) => atMs >= 40 && atMs < 100, { holdMs })).yes).toBe(false);
    expect((await polled(500, (atMs) => atMs !== 40, { holdMs })).asked.at(-1)).toBe(120);
  });

  const gap = new DriveFailure('still starting', { cause: new NoReading('blind', '') });

  it('takes a time with no reading for a no, and throws its reason if it lasts', async () => {
    expect((await polled(100, (atMs) => (atMs < 60 ? gap : true))).yes).toBe(true);
    expect((await polled(100, (atMs) => (atMs < 60 ? gap : false))).yes).toBe(false);
    await expect(polled(100, () => gap)).rejects.toBe(gap);
  });

  it.each([
    new Error('silent'),
    new DriveFailure('tripped', { cause: new NoReading('frozen', '', { faults: ['stall'] }) }),
  ])('does not wait out %s', (error) => expect(polled(100, (atMs) => (atMs === 0 ? error : true))).rejects.toBe(error));
});

describe('sample', () => {
  async function sampled(forMs, { takesMs = 0, pace = undefined, visit = () => {} } = {}) {
    const { scenario, ask } = await bench(driveOf(), (atMs) => atMs, takesMs);
    const samples = [];
    const record = (value, atMs) => {
      samples.push([value, atMs]);
      visit(value);
    };
    await sample(scenario, { subject: 'the speed', read: ask }, forMs, record, pace);
    return samples;
  }
  const askedAt = (samples) => samples.map(([value]) => value);

  it('reads from the start of the window to its end, and dates a sample by its arrival', async () => {
    expect(await sampled(70, { takesMs: 2 })).toEqual([
      [0, 2],
      [20, 22],
      [40, 42],
      [60, 62],
      [70, 72],
    ]);
    expect(askedAt(await sampled(90, { takesMs: 30 }))).toEqual([0, 30, 60]);
  });

  it('reads a short window faster, and follows a pace', async () => {
    expect(askedAt(await sampled(30))).toEqual([0, 10, 20, 30]);
    expect(askedAt(await sampled(100, { pace: (intervalMs, atMs) => intervalMs / 2 + atMs / 2 }))).toEqual([
      0, 10, 25, 47.5, 81.25, 100,
    ]);
  });

  it('ends with the sample that was due at the end, though a timer rings early', async () => {
    const { scenario, ask, asked } = await bench(driveOf(), () => 0, 0);
    const { clock } = scenario;
    const early = { now: () => clock.now(), sleep: (ms) => clock.sleep(ms > 1 ? ms - 0.5 : ms) };
    await sample({ ...scenario, clock: early }, { subject: 'the speed', read: ask }, 60, () => {});
    expect(asked).toEqual([0, 19.5, 39.5, 59.5]);
  });

  it('ends when a sample is rejected', async () => {
    const visit = (value) => expect(value).toBeLessThan(40);
    await expect(sampled(1000, { visit })).rejects.toThrow('40');
  });

  it.each([
    [100, 50, /the speed over 100 ms: the link gave 2, up to 50 ms apart/],
    [200, (atMs) => (atMs === 40 ? 81 : 0), /the link gave 8, up to 101 ms apart/],
    [9000, (atMs) => (atMs === 40 ? 1981 : 0), /the speed: it went unread for 2.001 s/],
  ])('does not speak for a window of %i ms that it hardly saw', (forMs, takesMs, message) =>
    expect(sampled(forMs, { takesMs })).rejects.toThrow(message),
  );
});

it('three samples, half a window apart at the most, cover it', () => {
  requireCoverage(driveOf(), 'the speed', 100, { count: 3, longestGapMs: 50 });
  expect(() => requireCoverage(driveOf(), 'the speed', 100, { count: 2, longestGapMs: 50 })).toThrow(RigError);
  expect(() => requireCoverage(driveOf(), 'the speed', 100, { count: 3, longestGapMs: 51 })).toThrow(RigError);
});

it.each([
  [20, 2000],
  [500, 5000],
])('at an interval of %i ms a gap may last %i ms', (intervalMs, longestGapMs) => {
  requireNoBlindGap(driveOf(intervalMs), 'the speed', { longestGapMs });
  expect(() => requireNoBlindGap(driveOf(intervalMs), 'the speed', { longestGapMs: longestGapMs + 1 })).toThrow(
    RigError,
  );
});
