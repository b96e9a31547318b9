import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CanFrame } from '../../protocol/can';
import { RigError } from '../base/errors';
import { BaseLink } from './base-link';

export interface RawMessage {
  readonly id: number;
  readonly data: Buffer;
  readonly ext?: boolean;
  readonly rtr?: boolean;
  /** An error frame, whose id holds the classes of error. */
  readonly err?: boolean;
}

/** What is used of the addon's socket. Its own types are absent wherever it did not install. */
export interface RawChannel {
  addListener(event: 'onMessage' | 'onStopped', listener: (message: RawMessage) => void): void;
  start(): void;
  stop(): void;
  /** Gives -1 on failure, with no reason. */
  send(message: RawMessage): number;
}

export type InterfaceState = 'missing' | 'not-can' | 'down' | 'bus-off' | 'up';

const busAdvice = "Check the drive's power, the wiring, the 120 Ω terminators and the bit rate.";
const bringUp = (name: string): string => `sudo ip link set ${name} up type can bitrate 1000000 restart-ms 100`;
const restart = (name: string): string => `sudo ip link set ${name} down && ${bringUp(name)}`;

const reasons = {
  missing: () =>
    'does not exist. Check that the adapter is plugged in; "ip link show type can" lists the interfaces there are.',
  'not-can': () => 'is a network interface of another kind. "ip link show type can" lists those for CAN.',
  down: (name) => `is down. Bring it up, with the bit rate of your bus: ${bringUp(name)}`,
  'bus-off': (name) => `is bus-off after too many errors. ${busAdvice} Then restart it: ${restart(name)}`,
  unacknowledged: (name) =>
    `cannot send: nothing on the bus is acknowledging. ${busAdvice} Queued frames would reach a drive that powers up, so drop them first: ${restart(name)}`,
} satisfies Record<string, (name: string) => string>;

export function interfaceError(name: string, reason: keyof typeof reasons): RigError {
  return new RigError(`The CAN interface ${name} ${reasons[reason](name)}`);
}

/** From linux/can/error.h. */
const errorClass = { transmitTimeout: 0x01, controller: 0x04, noAck: 0x20, busOff: 0x40 };
const transmitPassive = 0x20;
/** One missed acknowledgement is noise, which the controller repairs. This many in a row make it error-passive. */
const maxMissedAcks = 16;
const watchIntervalMs = 500;

/** One socket for both directions: the kernel shows its frames to every socket but itself. */
export class SocketCanLink extends BaseLink<CanFrame> {
  private running = true;
  private missedAcks = 0;
  /** The addon misses the interface going down if that happens while it reads. */
  private readonly watch = setInterval(() => this.checkInterface(), watchIntervalMs).unref();

  constructor(
    name: string,
    private readonly channel: RawChannel,
    private readonly state: () => InterfaceState,
  ) {
    super(name);
    // The addon calls from native code that cannot take an exception, so listeners run a tick later.
    channel.addListener('onMessage', (message) => process.nextTick(() => this.onMessage(message)));
    channel.addListener('onStopped', () => {
      this.running = false;
      process.nextTick(() => this.markLost(interfaceError(name, state() === 'missing' ? 'missing' : 'down')));
    });
    channel.start();
  }

  /** A frame that does not fit is never tried again: a late command to move is worse than none. */
  protected transmit({ id, data, extended, remote }: CanFrame): void {
    // The addon would copy them past the end of its frame.
    if (data.length > 8) throw new RangeError(`A CAN frame holds at most 8 bytes, not ${data.length}.`);
    if (this.channel.send({ id, data: Buffer.from(data), ext: extended, rtr: remote }) >= 0) return;
    if (this.checkInterface()) return;
    throw interfaceError(this.name, this.state() === 'bus-off' ? 'bus-off' : 'unacknowledged');
  }

  protected async release(): Promise<void> {
    clearInterval(this.watch);
    // The addon must not be stopped from inside one of its own calls, nor twice.
    await nextTurn();
    if (this.running) this.channel.stop();
  }

  private checkInterface(): boolean {
    const state = this.state();
    const gone = state === 'missing' || state === 'down';
    if (gone) this.markLost(interfaceError(this.name, state));
    return gone;
  }

  private onMessage(message: RawMessage): void {
    const { id, data, ext, rtr, err } = message;
    if (err) this.onErrorFrame(message);
    // The addon also passes on CAN FD frames.
    else if (data.length <= 8) {
      this.missedAcks = 0;
      const payload = new Uint8Array(rtr ? [] : data);
      this.deliver({ id, data: payload, ...(ext && { extended: true }), ...(rtr && { remote: true }) });
    }
  }

  /** The link stays, since the controller may recover in time for the stop. */
  private onErrorFrame({ id, data }: RawMessage): void {
    const passive = id & errorClass.controller && (data[1] ?? 0) & transmitPassive;
    const ignored = id & errorClass.noAck && ++this.missedAcks % maxMissedAcks === 0;
    if (id & errorClass.busOff) this.reportSendFailure(interfaceError(this.name, 'bus-off'));
    else if (passive || ignored || id & errorClass.transmitTimeout)
      this.reportSendFailure(interfaceError(this.name, 'unacknowledged'));
  }
}
