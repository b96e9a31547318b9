import { bytesEqual, toHex } from '../../../../protocol/bytes';
import { describeReply, describeRequest } from '../../../../protocol/stm32-mcp/describe';
import { atrHeader, type Frame, FrameReader, hostTimeoutMs } from '../../../../protocol/stm32-mcp/frame';
import type { Timer } from '../../../base/clock';
import { formatAs } from '../../../measure/quantity';
import type { Answer } from '../../answers';
import type { Stm32Port } from './options';
import { expectedAckSize, isAck, PendingReplies } from './pending-replies';

/** One request and what came back. `request` is missing where the bytes sent were not a whole frame. */
export interface Exchange {
  readonly sent: Uint8Array;
  readonly request?: Frame;
  readonly reply?: Frame;
  readonly elapsedMs: number;
  /** The reply may be a duplicate of the previous one, with the real one lost or late. */
  readonly ambiguous?: boolean;
  readonly surplus?: Answer['surplus'];
}

export class TransportState {
  /** Whether the drive's receiver may be inside a frame, or a reply may be on its way. */
  needsResync = false;
  /** Follows what the drive's receiver has been sent. */
  readonly sent = new FrameReader('requests');
  readonly pending = new PendingReplies();
  /** How long the slower of the recent replies took. */
  replyTimeMs: number | undefined;
}

interface Waiter {
  readonly sent: Uint8Array;
  readonly request?: Frame;
  readonly sentAtMs: number;
  readonly done: Promise<Exchange>;
  /** A possible duplicate, held in case the real reply follows. */
  held?: { readonly reply: Frame; readonly timer: Timer };
  end(reply?: Frame, ambiguous?: boolean): void;
}

/** How long a drive may take to start a reply, on top of the link's latency. */
export const turnaroundMs = 5;
/** A request that comes again this soon is being polled. */
const pollingMs = 150;
const maxSurplus = 32;

function requestKey(bytes: Uint8Array): string {
  let key = '';
  for (let index = 0; index < bytes.length; index++) key += String.fromCharCode(bytes[index] as number);
  return key;
}

export function toAnswer({ sent, request, reply, elapsedMs, surplus }: Exchange): Answer<Frame> {
  return {
    request: request ? describeRequest(request) : `the bytes ${toHex(sent)}`,
    reply,
    data: reply ? toHex(reply.bytes) : '',
    meaning: reply ? describeReply(reply, request) : `nothing within ${formatAs('time', hostTimeoutMs)}`,
    elapsedMs,
    needsCheck: reply ? !isAck(reply) : request !== undefined,
    surplus,
  };
}

/** Matches each reply to its request, and reports every reply that is left over. */
export class ReplyMatcher {
  readonly waiters: Waiter[] = [];
  receivedAtMs = -Infinity;
  /** Set while filler bytes provoke replies. */
  realigning = false;
  private readonly replies = new FrameReader('replies', (byte) => this.noise.push(byte));
  private readonly noise: number[] = [];
  private readonly surplus: { readonly atMs: number; readonly bytes: Uint8Array }[] = [];
  /** The last reply to each request. */
  private readonly lastReplies = new Map<string, { readonly reply: Frame; readonly atMs: number }>();
  private acceptedAtMs = -Infinity;
  /** A request that was given a possible duplicate, and until when its real reply may come. */
  private outstanding = { key: '', untilMs: -Infinity };
  private readonly windowMs: number;

  constructor(
    private readonly port: Stm32Port,
    private readonly state: TransportState,
  ) {
    this.windowMs = turnaroundMs + port.latencyMs;
    port.listen((chunk) => this.onData(chunk), { tracesItself: true });
    port.answers.stragglers = () => this.sleepUntil(this.outstanding.untilMs);
  }

  /** `sentAtMs` is from before the write, so that a host that is held up never makes a reply look early. */
  expect(sent: Uint8Array, request: Frame | undefined, sentAtMs: number, timeoutMs = hostTimeoutMs): Promise<Exchange> {
    const { clock, latencyMs } = this.port;
    let end: Waiter['end'] = () => {};
    const timeout = clock.after(timeoutMs + latencyMs, () => {
      this.dropUnfinishedReply();
      end(waiter.held?.reply, true);
    });
    const done = new Promise<Exchange>((resolve) => {
      end = (reply, ambiguous) => {
        timeout.cancel();
        waiter.held?.timer.cancel();
        this.waiters.splice(this.waiters.indexOf(waiter), 1);
        const endMs = reply ? this.receivedAtMs : clock.now();
        const surplus = (): Promise<string> => this.surplusBetween(sentAtMs, endMs + this.windowMs);
        resolve({ sent, request, reply, elapsedMs: endMs - sentAtMs, ambiguous, surplus });
      };
    });
    const waiter: Waiter = { sent, request, sentAtMs, done, end };
    this.waiters.push(waiter);
    return done;
  }

  dropUnfinishedReply(): void {
    const held = this.replies.unfinished;
    if (held.length > 0) this.port.traceReceived(held, () => 'not a whole frame');
    this.replies.reset();
  }

  private async sleepUntil(atMs: number): Promise<void> {
    const { clock } = this.port;
    if (atMs > clock.now()) await clock.sleep(atMs - clock.now());
  }

  private async surplusBetween(fromMs: number, toMs: number): Promise<string> {
    await this.sleepUntil(toMs);
    const found = this.surplus.filter(({ atMs }) => atMs >= fromMs && atMs <= toMs).map(({ bytes }) => bytes);
    return toHex(Buffer.concat(this.waiters.length > 0 ? found : [...found, this.replies.unfinished]));
  }

  private recordSurplus(bytes: Uint8Array): void {
    if (this.surplus.push({ atMs: this.receivedAtMs, bytes }) > maxSurplus) this.surplus.shift();
  }

  private onData(chunk: Uint8Array): void {
    this.receivedAtMs = this.port.clock.now();
    const frames = this.replies.push(chunk);
    if (this.noise.length > 0) {
      const noise = Uint8Array.from(this.noise.splice(0));
      this.recordSurplus(noise);
      this.port.traceReceived(noise, () => 'noise');
    }
    for (const reply of frames) {
      if (reply.header === atrHeader && reply.valid) this.port.traceReceived(reply.bytes, () => describeReply(reply));
      else this.dispatch(reply);
    }
  }

  private dispatch(reply: Frame): void {
    const { pending } = this.state;
    const [waiter] = this.waiters;
    const repeats = bytesEqual(reply.bytes, pending.last?.bytes);
    const due = reply.valid && pending.onReply(reply);
    const fits = waiter?.request && expectedAckSize(waiter.request) === reply.payload.length;
    const late = due && isAck(reply) && !fits;
    this.port.traceReceived(reply.bytes, () =>
      late ? `late: ${describeReply(reply)}` : describeReply(reply, waiter?.request),
    );
    // A reply that comes after its timeout shows that the link has become slower.
    if (late) this.state.replyTimeMs = undefined;
    else if (repeats && isAck(reply) && pending.deliversDuplicates && !fits) this.recordDuplicate(reply);
    else if (waiter) this.deliver(reply, waiter, repeats);
    else if (repeats && isAck(reply)) this.recordDuplicate(reply);
    else if (!this.realigning) this.onUnsolicited(reply);
  }

  /**
   * A reply that equals the last one may be a duplicate, so it is held until the real one would have come. Polling must
   * not wait like that: a request that gets the same reply as just before continues, and a leftover reply fails the
   * scenario.
   */
  private deliver(reply: Frame, waiter: Waiter, repeats: boolean): void {
    const { outstanding, windowMs, state } = this;
    const { sentAtMs, held } = waiter;
    const key = requestKey(waiter.sent);
    const accept = (ambiguous: boolean): void => {
      this.acceptedAtMs = this.receivedAtMs;
      if (isAck(reply) && !ambiguous) this.lastReplies.set(key, { reply, atMs: this.receivedAtMs });
      if (!waiter.request) state.sent.reset();
      waiter.end(reply, ambiguous);
    };
    if (held) {
      this.recordDuplicate(held.reply);
      if (!repeats) return void accept(held.reply.payload.length === reply.payload.length);
      held.timer.cancel();
    }
    const sinceMs = sentAtMs - this.acceptedAtMs;
    const mayBeOlder =
      (repeats && sinceMs < windowMs) || (this.receivedAtMs < outstanding.untilMs && key !== outstanding.key);
    if (!(held || mayBeOlder) || this.waiters.length > 1) return void accept(false);
    const previous = this.lastReplies.get(key);
    const isRecent = previous && sentAtMs - previous.atMs < pollingMs && bytesEqual(reply.bytes, previous.reply.bytes);
    const polled = isRecent && reply.payload.length > 0 && !state.pending.deliversDuplicates;
    if (polled) this.outstanding = { key, untilMs: sentAtMs + windowMs };
    if (polled && sinceMs >= turnaroundMs) return void accept(false);
    const holdMs = polled ? turnaroundMs : Math.max(sentAtMs + windowMs - this.receivedAtMs, turnaroundMs);
    // A teardown that starts now need not realign the drive before its stop.
    if (isAck(reply) && waiter.request) state.needsResync = false;
    waiter.held = { reply, timer: this.port.clock.after(holdMs, () => accept(!polled)) };
  }

  private recordDuplicate(reply: Frame): void {
    const { pending } = this.state;
    this.recordSurplus(reply.bytes);
    if (!pending.deliversDuplicates)
      this.port.remark('a reply came twice, so replies that look alike are now kept apart');
    pending.deliversDuplicates = true;
  }

  /** An ACK that is left over shows that an earlier one was given to the wrong request. */
  private onUnsolicited(reply: Frame): void {
    this.state.needsResync = true;
    if (isAck(reply)) {
      this.recordSurplus(reply.bytes);
      if (this.acceptedAtMs === -Infinity) return;
      this.state.pending.deliversDuplicates = true;
    }
    const answer = toAnswer({ sent: reply.bytes, reply, elapsedMs: Number.NaN });
    const request = isAck(reply)
      ? 'no request (so an earlier reply may have been taken for the wrong one)'
      : 'no request';
    this.port.answers.add({ ...answer, request, needsCheck: true });
  }
}
