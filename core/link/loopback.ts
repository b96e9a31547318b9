import type { Clock } from '../base/clock';
import { background } from '../base/clock';
import { BaseLink } from './base-link';
import type { Link } from './link';

export interface Loopback<Message> {
  readonly host: Link<Message>;
  readonly device: Link<Message>;
}

/** A start bit, eight data bits and a stop bit. */
const bitsPerByte = 10;

function cloneMessage<Message>(message: Message): Message {
  return message instanceof Uint8Array ? (new Uint8Array(message) as Message) : structuredClone(message);
}

class LoopbackEnd<Message> extends BaseLink<Message> {
  peer: LoopbackEnd<Message> = this;
  private readonly inFlight: Message[] = [];
  private freeAtMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly wireTimeMs: (message: Message) => number,
  ) {
    super('simulator');
  }

  protected transmit(message: Message): void {
    const nowMs = this.clock.now();
    this.freeAtMs = Math.max(this.freeAtMs, nowMs) + this.wireTimeMs(message);
    this.clock.after(this.freeAtMs - nowMs, this.arrive, background);
    this.inFlight.push(cloneMessage(message));
  }

  /** As with a cable, what is on the wire still arrives, and the other end notices only silence. */
  protected async release(): Promise<void> {}

  /** Takes the oldest message, so that jitter between two timers of a real clock cannot swap them. */
  private readonly arrive = (): void => this.peer.deliver(this.inFlight.shift() as Message);
}

/** A full-duplex wire in memory. Each message arrives whole, after those before it and its own wire time. */
export function loopback<Message>(clock: Clock, wireTimeMs: (message: Message) => number): Loopback<Message> {
  const host = new LoopbackEnd(clock, wireTimeMs);
  const device = new LoopbackEnd(clock, wireTimeMs);
  host.peer = device;
  device.peer = host;
  return { host, device };
}

export function serialLoopback(clock: Clock, baud: number): Loopback<Uint8Array> {
  return loopback(clock, (bytes) => (bytes.length * bitsPerByte * 1000) / baud);
}
