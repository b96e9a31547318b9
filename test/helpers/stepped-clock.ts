import type { Clock } from '../../core/base/clock';

/** A clock that moves only in `advance`, so that no time passes between two requests. */
export function steppedClock() {
  let nowMs = 0;
  const timers = new Set<{ atMs: number; action: () => void }>();
  const clock: Clock = {
    now: () => nowMs,
    after(delayMs, action) {
      const timer = { atMs: nowMs + delayMs, action };
      timers.add(timer);
      return { cancel: () => timers.delete(timer) };
    },
    sleep: (delayMs) => new Promise((resolve) => clock.after(delayMs, resolve)),
  };
  const advance = (delayMs: number) => {
    const endMs = nowMs + delayMs;
    const next = () => [...timers].filter(({ atMs }) => atMs <= endMs).sort((a, b) => a.atMs - b.atMs)[0];
    for (let timer = next(); timer; timer = next()) {
      timers.delete(timer);
      nowMs = timer.atMs;
      timer.action();
    }
    nowMs = endMs;
  };
  return { clock, timers, advance };
}
