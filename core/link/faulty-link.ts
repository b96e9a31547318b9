import { type CanFrame, formatMessage } from '../../protocol/can';
import type { Clock, Timer } from '../base/clock';
import { background } from '../base/clock';
import { RigError } from '../base/errors';
import { formatAs } from '../measure/quantity';
import { BaseLink } from './base-link';
import type { Link } from './link';

export const faultKinds = ['drop', 'corrupt', 'delay', 'split', 'duplicate'] as const;
export type FaultKind = (typeof faultKinds)[number];
/** What the host sends, and whatever the drive sends, asked for or not. */
export type Traffic = 'requests' | 'replies';

export interface LinkFault {
  readonly kind: FaultKind;
  readonly traffic: Traffic;
  /** The probability that it affects a message. */
  readonly percent: number;
  /** It ends after affecting this many messages. */
  readonly count?: number;
  readonly delayMs?: number;
}

export interface FaultyLinkOptions {
  readonly clock: Clock;
  /** Seeded, and uniform from 0 up to 1. */
  random(): number;
  /** What is sent at this end of the link. */
  readonly sends: Traffic;
  /** The faults that `recover` goes back to. */
  readonly faults: readonly LinkFault[];
  remark?(text: string): void;
}

interface Channel<Message> {
  readonly traffic: Traffic;
  readonly held: { readonly message: Message; readonly timer: Timer }[];
  freeAtMs: number;
  pass(message: Message): void;
}

/** The longest pause before a copy, or between the parts of a split message. */
const gapMs = 2;

/** Any link, made unreliable. Like a wire it keeps the order: what is delayed holds up what follows. */
export class FaultyLink<Message> extends BaseLink<Message> {
  private faults: { readonly fault: LinkFault; left: number }[] = [];
  private readonly outbound: Channel<Message>;
  private readonly inbound: Channel<Message>;

  constructor(
    private readonly inner: Link<Message>,
    private readonly options: FaultyLinkOptions,
  ) {
    super(inner.name);
    const channel = (traffic: Traffic, pass: Channel<Message>['pass']): Channel<Message> => ({
      traffic,
      pass,
      held: [],
      freeAtMs: 0,
    });
    this.outbound = channel(options.sends, (message) => inner.send(message));
    this.inbound = channel(options.sends === 'requests' ? 'replies' : 'requests', (message) => this.deliver(message));
    this.recover();
    inner.listen({
      message: (message) => this.route(this.inbound, message),
      lost: (error) => this.markLost(error),
      sendFailed: (error) => this.reportSendFailure(error),
    });
  }

  /** A fault with no count replaces the previous such fault of its kind. */
  inject(fault: LinkFault): void {
    const replaces = ({ kind, traffic, count }: LinkFault): boolean =>
      kind === fault.kind && traffic === fault.traffic && (count ?? fault.count) === undefined;
    this.faults = [{ fault, left: fault.count ?? Infinity }, ...this.faults.filter((old) => !replaces(old.fault))];
  }

  /** Ends the injected faults. What is being delayed arrives now. */
  recover(): void {
    this.faults = this.options.faults.map((fault) => ({ fault, left: fault.count ?? Infinity }));
    for (const channel of [this.outbound, this.inbound])
      for (const message of this.takeHeld(channel)) channel.pass(message);
  }

  disconnect(): void {
    this.options.remark?.('link fault: disconnected');
    this.markLost(new RigError(`The link to the drive (${this.name}) was lost: a link fault disconnected it.`));
  }

  protected transmit(message: Message): void {
    this.route(this.outbound, message);
  }

  /** A disconnection leaves the inner link open, since others may share it. */
  protected async release(drain: boolean): Promise<void> {
    for (const channel of [this.outbound, this.inbound]) this.takeHeld(channel);
    if (drain) await this.inner.close();
  }

  private route(channel: Channel<Message>, message: Message): void {
    if (this.faults.length === 0 && channel.held.length === 0) channel.pass(message);
    else this.applyFaults(channel, message as Uint8Array | CanFrame);
  }

  private applyFaults(channel: Channel<Message>, original: Uint8Array | CanFrame): void {
    const { random, remark } = this.options;
    const randomInt = (limit: number): number => Math.floor(random() * limit);
    const draw = (kind: FaultKind): LinkFault | undefined => this.drawFault(kind, channel.traffic);
    const log = (verb: string, how = ''): void =>
      remark?.(
        `link fault: ${verb} the ${channel.traffic === 'replies' ? 'reply' : 'request'} ${formatMessage(original)}${how}`,
      );
    const isBytes = original instanceof Uint8Array;
    const message = isBytes ? new Uint8Array(original) : { ...original, data: new Uint8Array(original.data) };
    if (draw('drop')) return void log('dropped');
    if (draw('corrupt')) {
      if (!(message instanceof Uint8Array)) return void log('corrupted', ", so the bus's CRC discarded it");
      const at = randomInt(message.length);
      message[at] = (message[at] ?? 0) ^ (1 << randomInt(8));
      log('corrupted', ` into ${formatMessage(message)}`);
    }
    const delayMs = draw('delay')?.delayMs ?? 0;
    if (delayMs > 0) log('delayed', ` by ${formatAs('time', delayMs)}`);
    const parts = [message];
    if (message instanceof Uint8Array && message.length > 1 && draw('split')) {
      const cut = 1 + randomInt(message.length - 1);
      parts.splice(0, 1, message.slice(0, cut), message.slice(cut));
      log('split', ` after byte ${cut}`);
    }
    if (draw('duplicate')) {
      parts.push(message);
      log('duplicated');
    }
    for (const [index, part] of parts.entries())
      this.forward(channel, part as Message, delayMs + (index === 0 ? 0 : (index - random()) * gapMs));
  }

  private drawFault(kind: FaultKind, traffic: Traffic): LinkFault | undefined {
    const { random } = this.options;
    const found = this.faults.find(
      ({ fault }) => fault.kind === kind && fault.traffic === traffic && random() * 100 < fault.percent,
    );
    if (found && --found.left === 0) this.faults = this.faults.filter((other) => other !== found);
    return found?.fault;
  }

  private forward(channel: Channel<Message>, message: Message, delayMs: number): void {
    if (delayMs === 0 && channel.held.length === 0) return void channel.pass(message);
    const { clock } = this.options;
    channel.freeAtMs = Math.max(channel.freeAtMs, clock.now() + delayMs);
    // It takes the oldest, so that jitter between two timers of a real clock cannot swap them.
    const arrive = (): void => {
      const oldest = channel.held.shift();
      if (oldest) channel.pass(oldest.message);
    };
    channel.held.push({ message, timer: clock.after(channel.freeAtMs - clock.now(), arrive, background) });
  }

  private takeHeld(channel: Channel<Message>): Message[] {
    channel.freeAtMs = 0;
    for (const { timer } of channel.held) timer.cancel();
    return channel.held.splice(0).map(({ message }) => message);
  }
}
