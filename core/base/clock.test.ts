import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RevocableClock, Timeline } from './clock';

const turn = () => new Promise(setImmediate);
const background = { background: true };

describe('virtual time', () => {
  it('fires the timers that were not cancelled at their times, ties in the order they were set', async () => {
    const plans = fc.array(fc.record({ delayMs: fc.nat(20), cancelled: fc.boolean(), background: fc.boolean() }));
    const property = fc.asyncProperty(plans, async (plan) => {
      const clock = new Timeline('virtual');
      const fired: number[][] = [];
      const timers = plan.map((one, index) => clock.after(one.delayMs, () => fired.push([clock.now(), index]), one));
      for (const [index, timer] of timers.entries()) if (plan[index]?.cancelled) timer.cancel();
      await clock.sleep(20);
      const kept = plan.flatMap(({ delayMs, cancelled }, index) => (cancelled ? [] : [[delayMs, index] as const]));
      expect(fired).toEqual(kept.sort(([a], [b]) => a - b));
    });
    await fc.assert(property, { seed: 1 });
  });

  it('stands still until all running code is waiting', async () => {
    const clock = new Timeline('virtual');
    clock.after(2, () => undefined);
    await clock.sleep(1);
    for (let step = 0; step < 1000; step++) await Promise.resolve();
    expect(clock.now()).toBe(1);
  });

  it('is moved by neither background, cancelled nor cleared timers', async () => {
    const clock = new Timeline('virtual');
    const action = vi.fn();
    clock.after(1, action);
    clock.clear();
    clock.after(5, action, background);
    const timer = clock.after(9, action);
    timer.cancel();
    timer.cancel();
    await turn();
    expect([clock.now(), action.mock.calls.length]).toEqual([0, 0]);
    await clock.sleep(86_400_000);
    expect([clock.now(), action.mock.calls.length]).toEqual([86_400_000, 1]);
  });

  it('never goes back, and refuses a delay that is not a number', async () => {
    const clock = new Timeline('virtual');
    await clock.sleep(-5);
    await expect(clock.sleep(Number.NaN)).rejects.toThrow('not a number');
    expect(clock.now()).toBe(0);
  });

  it('gives the event loop a turn during a long simulation', async () => {
    const clock = new Timeline('virtual');
    let heard = false;
    void turn().then(() => (heard = true));
    while (!heard && clock.now() < 100_000) await clock.sleep(1);
    expect(heard).toBe(true);
  });
});

describe('real time', () => {
  it('never wakes early, and keeps the order of timers', async () => {
    const clock = new Timeline('real');
    const woken: number[] = [];
    const wait = async (delayMs: number) => {
      const startMs = performance.now();
      await clock.sleep(delayMs);
      expect(performance.now() - startMs).toBeGreaterThanOrEqual(delayMs);
      woken.push(delayMs);
    };
    await Promise.all([0.3, 2.5, 30].map(wait));
    expect(woken).toEqual([0.3, 2.5, 30]);
  });

  it('goes on from the virtual time, with the timers that were set', async () => {
    const clock = new Timeline('virtual');
    await clock.sleep(1e6);
    const startMs = performance.now();
    const sleeping = clock.sleep(20);
    clock.useRealTime();
    await sleeping;
    expect(clock.isVirtual).toBe(false);
    expect(clock.now()).toBeGreaterThanOrEqual(1e6 + 20);
    expect(performance.now() - startMs).toBeGreaterThanOrEqual(20);
  });

  function spyOnTimeouts() {
    const spy = vi.spyOn(globalThis, 'setTimeout');
    onTestFinished(() => spy.mockRestore());
    return spy;
  }

  it('keeps the process alive only while a foreground timer is set', () => {
    const spy = spyOnTimeouts();
    const holds = () => spy.mock.results.at(-1)?.value.hasRef();
    const clock = new Timeline('real');
    clock.after(1000, () => undefined, background);
    expect(holds()).toBe(false);
    const timer = clock.after(2000, () => undefined);
    expect(holds()).toBe(true);
    timer.cancel();
    expect(holds()).toBe(false);
    clock.clear();
  });

  it('asks Node only for delays that it takes without a warning', async () => {
    const spy = spyOnTimeouts();
    const clock = new Timeline('real');
    const distant = clock.after(2 ** 40, () => undefined);
    await new Promise<void>((resolve) =>
      clock.after(0, () => {
        clock.after(0, resolve);
        clock.after(1, () => undefined);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      }),
    );
    distant.cancel();
    clock.clear();
    const delays = spy.mock.calls.map(([, delayMs]) => delayMs ?? 0);
    expect(Math.min(...delays)).toBeGreaterThanOrEqual(0);
    expect(Math.max(...delays)).toBe(2 ** 31 - 1);
  });
});

describe('a revocable clock', () => {
  it('is the clock beneath it until it is revoked', async () => {
    const clock = new RevocableClock(new Timeline('virtual'));
    const cancelled = vi.fn();
    clock.after(1, cancelled).cancel();
    await clock.sleep(7);
    expect(clock.now()).toBe(7);
    expect(cancelled).not.toHaveBeenCalled();
  });

  it('drops its own timers, fails its sleepers and refuses new ones, all with the first reason', async () => {
    const timeline = new Timeline('virtual');
    const clock = new RevocableClock(timeline);
    const [own, others] = [vi.fn(), vi.fn()];
    clock.after(1, own);
    timeline.after(1, others);
    const sleeping = clock.sleep(5);
    clock.revoke(new Error('ended'));
    clock.revoke(new Error('later'));
    await expect(sleeping).rejects.toThrow('ended');
    await expect(clock.sleep(1)).rejects.toThrow('ended');
    expect(() => clock.after(1, own)).toThrow('ended');
    await timeline.sleep(10);
    expect([own.mock.calls.length, others.mock.calls.length]).toEqual([0, 1]);
  });
});
