import { toHex } from '../../protocol/bytes';
import { type CanFrame, formatMessage } from '../../protocol/can';
import { DriveFailure } from '../base/errors';
import { Mutex } from '../base/mutex';
import { formatAs } from '../measure/quantity';
import type { Port } from './port';
import type { RequestOptions } from './public-types';

export type Message = Uint8Array | CanFrame;

const defaultTimeoutMs = 1000;
const longestReply = 65_536;
/** The reply to a request that was given up may still come. The next request, which may be a stop, waits this long. */
const lateReplyMs = 50;

/** No whole reply came in time. */
export class ReplyTimeout extends DriveFailure {
  constructor(
    message: string,
    /** What did come, on a stream of bytes. */
    readonly received: Uint8Array,
  ) {
    super(message);
  }
}

const idleChannel = () => ({ mutex: new Mutex(), replyIsDue: false });
/** By the name of the drive, or by none where the drives of a link take turns. */
const noChannels = (): Map<string | undefined, ReturnType<typeof idleChannel>> => new Map();

/**
 * Request and reply for any family, one at a time. On a stream of bytes, the drives of a link take turns as well. The
 * driver passes in all that its port receives, and leaves the tracing to this.
 */
export class RequestReply<Sent extends Message = Message> {
  private readonly channel: ReturnType<typeof idleChannel>;
  private pending: ((message: Sent) => void) | undefined;

  constructor(
    private readonly port: Port<Sent, unknown>,
    private readonly carries: 'bytes' | 'can',
    private readonly send = (message: Sent, meaning = ''): void => port.send(message, () => meaning),
  ) {
    const channels = port.linkState(noChannels);
    const key = carries === 'can' ? port.name : undefined;
    this.channel = channels.get(key) ?? idleChannel();
    channels.set(key, this.channel);
  }

  /** What no request waits for goes to the trace and no further. */
  receive(message: Sent): void {
    if (this.pending) this.pending(message);
    else this.port.traceReceived(message, () => '');
  }

  /** `isComplete` sees all the bytes since the request, or each CAN frame. */
  request(message: Sent, isComplete: (received: Sent) => boolean, options: RequestOptions<Sent> = {}): Promise<Sent> {
    const { channel, port } = this;
    return channel.mutex.run(async () => {
      if (channel.replyIsDue) await port.clock.sleep(lateReplyMs);
      channel.replyIsDue = true;
      const reply = await this.exchange(message, isComplete, options);
      channel.replyIsDue = false;
      return reply;
    });
  }

  private async exchange(
    message: Sent,
    isComplete: (received: Sent) => boolean,
    { timeoutMs = defaultTimeoutMs, meaning, replyMeaning }: RequestOptions<Sent>,
  ): Promise<Sent> {
    const { port } = this;
    const isStream = this.carries === 'bytes';
    const request = (): string => meaning ?? formatMessage(message);
    let bytes = Buffer.alloc(0);
    let over = false;
    try {
      return await new Promise<Sent>((resolve, reject) => {
        this.pending = (part) => {
          if (isStream) bytes = Buffer.concat([bytes, part as Uint8Array]);
          const received = isStream ? (Uint8Array.from(bytes) as Sent) : part;
          try {
            if (bytes.length > longestReply)
              throw new DriveFailure(
                `The drive "${port.name}" sent over ${longestReply} bytes and no reply to ${request()}.`,
              );
            if (!isComplete(received)) return isStream ? undefined : port.traceReceived(part, () => '');
            const words = String(replyMeaning?.(received) ?? '');
            port.traceReceived(isStream ? (bytes as Uint8Array as Sent) : part, () => words);
            bytes = Buffer.alloc(0);
            resolve(received);
          } catch (error) {
            reject(error);
          }
          this.pending = undefined;
        };
        this.send(message, meaning);
        const waitMs = timeoutMs + port.latencyMs;
        const timeOut = (): void => {
          if (over) return;
          const some = bytes.length > 0 ? `: only ${toHex(bytes.subarray(0, 32))} came` : '';
          const text = `The drive "${port.name}" did not answer ${request()} within ${formatAs('time', waitMs)}${some}.`;
          reject(new ReplyTimeout(text, bytes));
        };
        // A sleep, unlike a timer, reports a port that has been revoked.
        port.clock.sleep(waitMs).then(timeOut, reject);
      });
    } finally {
      over = true;
      this.pending = undefined;
      if (bytes.length > 0) port.traceReceived(bytes.subarray(0, 256) as Uint8Array as Sent, () => 'not a whole reply');
    }
  }
}
