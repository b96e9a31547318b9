import { RigError } from '../base/errors';
import type { Link, Listener } from './link';

/** How long `close()` lets unsent messages go out. */
export const drainDeadlineMs = 1000;

/** Whether `work` succeeded in time. The operating system's I/O takes real time, whatever clock the run has. */
export function succeedsWithin(deadlineMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timeout = setTimeout(() => setImmediate(resolve, false), deadlineMs);
    const settle = (succeeded: boolean) => (): void => {
      clearTimeout(timeout);
      resolve(succeeded);
    };
    work.then(settle(true), settle(false));
  });
}

/** What all links share: their listeners, and the rules for being lost and closed. */
export abstract class BaseLink<Message> implements Link<Message> {
  /** Copied on write, so that a listener can be added or removed during a delivery. */
  private listeners: readonly { readonly listener: Listener<Message>; active: boolean }[] = [];
  private lostError: RigError | undefined;
  private closing: Promise<void> | undefined;
  private ended = false;

  constructor(readonly name: string) {}

  /** Must not keep `message`, which the sender may reuse. */
  protected abstract transmit(message: Message): void;

  /** Frees what the link holds, within a deadline. Called once; `drain` is false if the link was lost. */
  protected abstract release(drain: boolean): Promise<void>;

  send(message: Message): void {
    if (!this.ended) this.transmit(message);
    if (this.ended) throw this.lostError ?? new RigError(`Cannot send on ${this.name}: the link has been closed.`);
  }

  listen(listener: Listener<Message>): () => void {
    const entry = { listener, active: true };
    const { lostError } = this;
    this.listeners = [...this.listeners, entry];
    // A listener that is added late would otherwise mistake a lost link for a silent drive.
    if (lostError) queueMicrotask(() => entry.active && listener.lost?.(lostError));
    return () => {
      entry.active = false;
      this.listeners = this.listeners.filter((other) => other !== entry);
    };
  }

  close(): Promise<void> {
    this.ended = true;
    this.closing ??= this.release(true);
    return this.closing;
  }

  protected deliver(message: Message): void {
    for (const entry of this.listeners) if (entry.active && !this.ended) entry.listener.message(message);
  }

  protected reportSendFailure(error: RigError): void {
    for (const entry of this.listeners) if (entry.active && !this.ended) entry.listener.sendFailed?.(error);
  }

  protected markLost(error: RigError): void {
    if (this.ended) return;
    this.ended = true;
    this.lostError = error;
    this.closing = this.release(false);
    for (const entry of this.listeners) if (entry.active) entry.listener.lost?.(error);
  }
}
