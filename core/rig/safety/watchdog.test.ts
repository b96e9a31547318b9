import { describe, expect, it } from 'vitest';
import { heartbeatMs, Watchdog } from './watchdog';

function bench() {
  const runner = { suspended: false, signals: [] };
  let nowMs = 0;
  const watchdog = new Watchdog({
    isSuspended: () => runner.suspended,
    interrupt: () => runner.signals.push(['interrupt', nowMs]),
    kill: () => runner.signals.push(['kill', nowMs]),
  });
  const pass = (forMs, { alive = false } = {}) => {
    for (const endMs = nowMs + forMs; nowMs < endMs; ) {
      nowMs += heartbeatMs;
      watchdog.tick();
      if (alive) watchdog.heartbeat();
    }
  };
  return { watchdog, runner, pass };
}

describe('a runner that hangs', () => {
  it('is killed, once, after the shortest watchdog of the drives that may turn', () => {
    const { watchdog, runner, pass } = bench();
    watchdog.watch('slow', 5000);
    watchdog.watch('quick', 2000);
    pass(10_000, { alive: true });
    expect(watchdog.cause).toBeUndefined();
    pass(10_000);
    expect(runner.signals).toEqual([['kill', 12_100]]);
    expect(watchdog.cause).toBe('It hung for 2 s (watchdog) while a motor could turn, and was killed.');
  });

  it('is left alone with no watchdog, and while no motor may turn', () => {
    const { watchdog, runner, pass } = bench();
    watchdog.watch('unguarded');
    watchdog.watch('guarded', 500);
    watchdog.release('guarded');
    pass(60_000);
    watchdog.release('unguarded');
    runner.suspended = true;
    pass(60_000);
    expect(runner.signals).toEqual([]);
  });
});

describe('a runner that is suspended, with or without a watchdog,', () => {
  it('is woken to end its run, and killed if it is suspended again', () => {
    const { watchdog, runner, pass } = bench();
    watchdog.watch('spindle');
    watchdog.watch('pump');
    runner.suspended = true;
    pass(300);
    watchdog.release('pump');
    pass(5000);
    expect(runner.signals).toEqual([
      ['interrupt', 300],
      ['kill', 600],
    ]);
    expect(watchdog.cause).toBe('It was suspended while a motor could turn, and was killed.');
  });

  it('is not killed if it wakes and stops its motors', () => {
    const { watchdog, runner, pass } = bench();
    for (const _ of ['first', 'second']) {
      watchdog.watch('spindle');
      runner.suspended = true;
      pass(300);
      runner.suspended = false;
      pass(1000, { alive: true });
      watchdog.release('spindle');
    }
    expect(runner.signals).toEqual([
      ['interrupt', 300],
      ['interrupt', 1600],
    ]);
  });
});
