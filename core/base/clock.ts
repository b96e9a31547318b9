export interface Timer {
  cancel(): void;
}

export interface TimerOptions {
  /** A background timer fires as time passes, but neither moves virtual time nor keeps the process alive. */
  readonly background?: boolean;
}

export const background: TimerOptions = { background: true };

/** All waiting goes through a clock, so that the same code runs in real and in virtual time. */
export interface Clock {
  /** Milliseconds since the clock was made. */
  now(): number;
  after(delayMs: number, action: () => void, options?: TimerOptions): Timer;
  sleep(delayMs: number, options?: TimerOptions): Promise<void>;
}

interface QueuedTimer extends Timer {
  readonly atMs: number;
  readonly background: boolean;
  readonly action: () => void;
}

const eventsPerYield = 2000;
const maxTimeoutMs = 2 ** 31 - 1;
const resolved = Promise.resolve();

/** Returns whether the item was in the array. */
function removeItem<Item>(items: Item[], item: Item): boolean {
  let index = items.length - 1;
  while (index >= 0 && items[index] !== item) index--;
  if (index < 0) return false;
  for (; index < items.length - 1; index++) items[index] = items[index + 1] as Item;
  items.pop();
  return true;
}

/** A queue of timers. In virtual time it jumps to the next one whenever all running code is waiting. */
export class Timeline implements Clock {
  /** Latest first, so that the next is popped from the end. */
  private readonly queue: QueuedTimer[] = [];
  private foregroundCount = 0;
  private virtualMs = 0;
  private realOriginMs: number | undefined;
  private pumping = false;
  private events = 0;
  private holdCount = 0;
  private alarm: { atMs: number; timeout: NodeJS.Timeout } | undefined;

  constructor(mode: 'virtual' | 'real') {
    if (mode === 'real') this.useRealTime();
  }

  get isVirtual(): boolean {
    return this.realOriginMs === undefined;
  }

  /** From now on time passes at its real rate, as it must once hardware takes part. */
  useRealTime(): void {
    this.realOriginMs ??= performance.now() - this.virtualMs;
    this.wake();
  }

  now(): number {
    return this.realOriginMs === undefined ? this.virtualMs : performance.now() - this.realOriginMs;
  }

  after(delayMs: number, action: () => void, options?: TimerOptions): Timer {
    if (Number.isNaN(delayMs)) throw new RangeError('Cannot wait for a time that is not a number.');
    const { queue } = this;
    const atMs = this.now() + Math.max(delayMs, 0);
    const entry: QueuedTimer = {
      atMs,
      action,
      background: options?.background ?? false,
      cancel: () => this.remove(entry),
    };
    let index = queue.length;
    for (let next = queue[index - 1]; next && next.atMs <= atMs; next = queue[--index - 1]) queue[index] = next;
    queue[index] = entry;
    if (!entry.background) this.foregroundCount++;
    this.wake();
    return entry;
  }

  sleep(delayMs: number, options?: TimerOptions): Promise<void> {
    return new Promise((resolve) => this.after(delayMs, resolve, options));
  }

  /** Pauses virtual time until the returned function is called, once. Real time is not affected. */
  hold(): () => void {
    this.holdCount++;
    return () => {
      this.holdCount--;
      this.wake();
    };
  }

  /** Drops every timer. */
  clear(): void {
    this.queue.length = 0;
    this.foregroundCount = 0;
    clearTimeout(this.alarm?.timeout);
    this.alarm = undefined;
  }

  private remove(entry: QueuedTimer): void {
    if (!removeItem(this.queue, entry)) return;
    if (!entry.background && --this.foregroundCount === 0) this.alarm?.timeout.unref();
  }

  private fireNext(): void {
    const entry = this.queue.pop();
    if (!entry) return;
    if (!entry.background) this.foregroundCount--;
    this.virtualMs = entry.atMs;
    entry.action();
  }

  private wake(): void {
    if (!this.isVirtual) this.setAlarm();
    else if (!this.pumping && this.foregroundCount > 0 && this.holdCount === 0) {
      this.pumping = true;
      // A tick queued from a microtask runs once no microtask is left, which is when all code is waiting. It regularly
      // yields to the event loop instead, so that signals are handled during a long simulation.
      if (++this.events % eventsPerYield === 0) setImmediate(this.pump);
      else void resolved.then(this.pumpWhenIdle);
    }
  }

  private readonly pumpWhenIdle = (): void => process.nextTick(this.pump);

  private readonly pump = (): void => {
    try {
      if (this.isVirtual && this.foregroundCount > 0 && this.holdCount === 0) this.fireNext();
    } finally {
      this.pumping = false;
      this.wake();
    }
  };

  private setAlarm(): void {
    const next = this.queue.at(-1);
    if (next && (!this.alarm || next.atMs < this.alarm.atMs)) {
      clearTimeout(this.alarm?.timeout);
      const delayMs = Math.min(Math.max(Math.ceil(next.atMs - this.now()), 0), maxTimeoutMs);
      // Going through setImmediate lets bytes that arrived during a stall be read before their timeout fires.
      this.alarm = { atMs: next.atMs, timeout: setTimeout(() => setImmediate(this.onAlarm, this.now()), delayMs) };
    }
    if (this.foregroundCount > 0) this.alarm?.timeout.ref();
    else this.alarm?.timeout.unref();
  }

  private readonly onAlarm = (dueMs: number): void => {
    clearTimeout(this.alarm?.timeout);
    this.alarm = undefined;
    try {
      while ((this.queue.at(-1)?.atMs ?? Infinity) <= dueMs) this.fireNext();
    } finally {
      this.setAlarm();
    }
  };
}

interface PendingTimer {
  readonly timer: Timer;
  readonly onRevoke: ((reason: Error) => void) | undefined;
}

/** A clock that can be revoked: its timers are cancelled, and pending sleeps reject with the reason. */
export class RevocableClock implements Clock {
  /** Not a Map, whose discarded tables would keep every timer of a long watch until the next full collection. */
  private readonly pending: PendingTimer[] = [];
  private reason: Error | undefined;

  constructor(private readonly clock: Clock) {}

  now(): number {
    return this.clock.now();
  }

  after(delayMs: number, action: () => void, options?: TimerOptions, onRevoke?: (reason: Error) => void): Timer {
    if (this.reason) throw this.reason;
    const fire = (): void => {
      removeItem(this.pending, entry);
      action();
    };
    const entry = { timer: this.clock.after(delayMs, fire, options), onRevoke };
    this.pending.push(entry);
    return { cancel: () => removeItem(this.pending, entry) && entry.timer.cancel() };
  }

  sleep(delayMs: number, options?: TimerOptions): Promise<void> {
    return new Promise((resolve, reject) => this.after(delayMs, resolve, options, reject));
  }

  revoke(reason: Error): void {
    this.reason ??= reason;
    for (const { timer, onRevoke } of this.pending.splice(0)) {
      timer.cancel();
      onRevoke?.(reason);
    }
  }
}
