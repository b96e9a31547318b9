import type { Timer } from '../../link/clock';
import { DriveFailure } from '../../measure/failure';
import { formatAs } from '../../measure/quantity';
import { toHex } from '../../protocol/bytes';
import { describeReply, describeRequest } from '../../protocol/stm32-mcp/describe';
import {
  ackHeader,
  atrHeader,
  checksum,
  type Frame,
  FrameReader,
  hostTimeoutMs,
  maxPayload,
  parseFrame,
} from '../../protocol/stm32-mcp/frame';
import { encodeRequest, request } from '../../protocol/stm32-mcp/messages';
import { nackCodes } from '../../protocol/stm32-mcp/names';
import { register } from '../../protocol/stm32-mcp/registers';
import type { Answer } from '../answers';
import type { Stm32Port } from './options';

/** One request and what came back. `request` is missing where the bytes sent were not a whole frame. */
export interface Exchange {
  readonly sent: Uint8Array;
  readonly request?: Frame;
  readonly reply?: Frame;
  readonly elapsedMs: number;
}

export interface LineMemory {
  /** Whether the drive's receiver may be inside a frame, or a reply may be on its way. */
  suspect: boolean;
  /** Follows what the drive's receiver has been sent. */
  readonly sent: FrameReader;
}

interface Waiter {
  readonly request?: Frame;
  readonly sentAtMs: number;
  readonly done: Promise<Exchange>;
  end(reply?: Frame): void;
}

/** How long a drive may take to start a reply, on top of the link's latency, while the line is being realigned. */
const turnaroundMs = 5;
/** What a misaligned receiver says to a good frame. */
const framingNacks: readonly number[] = [
  nackCodes.BAD_CRC,
  nackCodes.BAD_MOTOR_SELECTED,
  nackCodes.BAD_FRAME_ID,
  nackCodes.OVERRUN,
  nackCodes.TIMEOUT,
];

const probe = parseFrame(encodeRequest(request('GET_REG', register.STATUS.id)));

/** Whether every firmware takes these bytes for exactly one frame. */
export function isOneFrame(bytes: Uint8Array): boolean {
  return bytes.length === (bytes[1] ?? 0) + 3 && bytes.length < maxPayload + 3;
}

export function answerOf({ sent, request, reply, elapsedMs }: Exchange): Answer<Frame> {
  return {
    request: request ? describeRequest(request) : `the bytes ${toHex(sent)}`,
    reply,
    data: reply ? toHex(reply.bytes) : '',
    meaning: reply ? describeReply(reply, request) : `nothing within ${formatAs('time', hostTimeoutMs)}`,
    elapsedMs,
    needsCheck: reply ? !reply.valid || reply.header !== ackHeader : request !== undefined,
  };
}

/** The serial line to one drive: pairs replies with requests, and keeps both ends agreed on where a frame starts. */
export class Line {
  private readonly replies = new FrameReader('replies', (byte) => this.noise.push(byte));
  private readonly noise: number[] = [];
  private readonly waiters: Waiter[] = [];
  private previous: { reply: Frame; atMs: number } | undefined;
  private suspectedEcho: Timer | undefined;
  private realigning = false;
  private heardAtMs = -Infinity;
  private readonly state: LineMemory;

  constructor(
    private readonly port: Stm32Port,
    memory: { line?: LineMemory },
  ) {
    this.state = memory.line ??= { suspect: false, sent: new FrameReader('requests') };
    port.listen((chunk) => this.hear(chunk), { tracesItself: true });
  }

  /** The start of a frame that the drive has been sent and may still be holding. */
  get unfinished(): Uint8Array {
    return this.state.sent.unfinished;
  }

  /** Sends one whole frame and waits for its reply. The caller sees to it that there is one exchange at a time. */
  async exchange(bytes: Uint8Array): Promise<Exchange> {
    if (this.state.suspect) await this.realign();
    return this.transact(parseFrame(bytes));
  }

  /** Sends bytes as they are, even in the middle of a frame, and gives an exchange for each frame that they start. */
  async sendRaw(bytes: Uint8Array): Promise<Promise<Exchange>[]> {
    await Promise.all(this.waiters.filter(({ request }) => request).map(({ done }) => done));
    for (const waiter of [...this.waiters]) waiter.end();
    if (!this.state.suspect && isOneFrame(bytes)) return [this.transact(parseFrame(bytes))];
    const { sent } = this.state;
    const frames = sent.push(bytes);
    const requests = frames.length > 0 && sent.isBetweenFrames ? frames : [...frames, undefined];
    this.state.suspect = true;
    const sentAtMs = this.port.clock.now();
    this.port.send(bytes, () =>
      requests.map((request) => (request ? describeRequest(request) : 'not a whole frame')).join('; '),
    );
    return requests.map((request) => this.expect(bytes, request, sentAtMs).done);
  }

  /**
   * Real firmware has no receive timeout, so a cut-off frame misaligns it until enough bytes have come. Any reply
   * shows that it is between frames again, provided that nothing was sent after the byte that brought the reply.
   */
  async realign(): Promise<void> {
    await Promise.all(this.waiters.map(({ done }) => done));
    this.realigning = true;
    try {
      for (let pauseMs = turnaroundMs + this.port.latencyMs; this.state.suspect; pauseMs = 2 * pauseMs + 20) {
        const heard = await this.provokeReply(pauseMs);
        await this.silence(pauseMs);
        if (heard) this.state.sent.reset();
        else await this.pad(maxPayload + 3, 1, () => this.state.sent.isBetweenFrames);
        // A drive that cannot be heard may still hear a stop.
        if (!heard && this.port.forTeardown) return;
        const { reply } = await this.transact(probe);
        if (!reply && !heard) throw this.noAnswer(describeRequest(probe));
        if (this.state.suspect && pauseMs > 150)
          throw new DriveFailure(
            `The drive "${this.port.name}" garbles or refuses good frames. Check the wiring and the baud rate.`,
          );
      }
    } finally {
      this.realigning = false;
    }
  }

  noAnswer(request: string): DriveFailure {
    const { name, simulated } = this.port;
    const advice = simulated ? '' : ' Check its power, the wiring and the baud rate.';
    return new DriveFailure(
      `The drive "${name}" did not answer ${request} within ${formatAs('time', hostTimeoutMs)}.${advice}`,
    );
  }

  private async transact(request: Frame): Promise<Exchange> {
    this.state.suspect = true;
    const sentAtMs = this.port.clock.now();
    this.port.send(request.bytes, () => describeRequest(request));
    const exchange = await this.expect(request.bytes, request, sentAtMs).done;
    const { reply } = exchange;
    this.state.suspect =
      !reply?.valid || (reply.header !== ackHeader && request.valid && framingNacks.includes(reply.payload[0] ?? 0));
    return exchange;
  }

  private async provokeReply(pauseMs: number): Promise<boolean> {
    const brought = async (most: number, gapMs: number): Promise<boolean> => {
      await this.silence(pauseMs);
      const startMs = this.port.clock.now();
      await this.pad(most, gapMs, () => this.heardAtMs > startMs);
      return this.heardAtMs > startMs;
    };
    // Three bytes make a frame. Past that the receiver is deep in a payload, and is hurried to its end.
    return (await brought(4, pauseMs)) || ((await brought(maxPayload + 3, 2)) && brought(4, pauseMs));
  }

  /** Sends single filler bytes. */
  private async pad(most: number, pauseMs: number, enough: () => boolean): Promise<void> {
    for (let count = 0; count < most && !enough(); count++) {
      const held = this.unfinished;
      // The filler must not happen to be the checksum that makes a cut-off command valid.
      const filler = Uint8Array.of(
        held.length > 2 && checksum(held) === 0 && held.length === (held[1] ?? 0) + 2 ? 1 : 0,
      );
      this.state.sent.push(filler);
      this.port.send(filler, () => 'filler, to realign the receiver');
      await this.port.clock.sleep(pauseMs);
    }
  }

  private async silence(forMs: number): Promise<void> {
    const { clock, name } = this.port;
    const startMs = clock.now();
    do {
      if (clock.now() - startMs > hostTimeoutMs)
        throw new DriveFailure(`The drive "${name}" keeps sending unasked. Check the protocol and the baud rate.`);
      await clock.sleep(forMs);
    } while (clock.now() - this.heardAtMs < forMs);
    this.dropUnfinishedReply();
  }

  /** `sentAtMs` is from before the write, so that a host that is held up never makes a reply look early. */
  private expect(sent: Uint8Array, request: Frame | undefined, sentAtMs: number): Waiter {
    const { clock } = this.port;
    let end: Waiter['end'] = () => {};
    const timeout = clock.after(hostTimeoutMs + this.port.latencyMs, () => {
      this.dropUnfinishedReply();
      end();
    });
    const done = new Promise<Exchange>((resolve) => {
      end = (reply) => {
        timeout.cancel();
        this.waiters.splice(this.waiters.indexOf(waiter), 1);
        resolve({ sent, request, reply, elapsedMs: (reply ? this.heardAtMs : clock.now()) - sentAtMs });
      };
    });
    const waiter = { request, sentAtMs, done, end };
    this.waiters.push(waiter);
    return waiter;
  }

  private dropUnfinishedReply(): void {
    const held = this.replies.unfinished;
    if (held.length > 0) this.port.heard(held, () => 'not a whole frame');
    this.replies.reset();
  }

  private hear(chunk: Uint8Array): void {
    this.heardAtMs = this.port.clock.now();
    const frames = this.replies.push(chunk);
    if (this.noise.length > 0) this.port.heard(Uint8Array.from(this.noise.splice(0)), () => 'noise');
    for (const reply of frames) {
      const waiter = reply.header === atrHeader && reply.valid ? undefined : this.waiters[0];
      this.port.heard(reply.bytes, () => describeReply(reply, waiter?.request));
      if (waiter) this.deliver(reply, waiter);
      else if (!this.realigning && reply.header !== atrHeader) this.unasked(reply);
    }
  }

  /** A reply does not name its request, so a repeat of the last one, close behind it, may be that one sent twice. */
  private deliver(reply: Frame, waiter: Waiter): void {
    const { previous, suspectedEcho } = this;
    const accept = (): void => {
      this.suspectedEcho = undefined;
      this.previous = { reply, atMs: this.heardAtMs };
      if (!waiter.request) this.state.sent.reset();
      if (this.waiters.includes(waiter)) waiter.end(reply);
    };
    const close = previous && this.waiters.length === 1 && waiter.sentAtMs - previous.atMs < turnaroundMs;
    suspectedEcho?.cancel();
    if (close && !suspectedEcho && Buffer.compare(reply.bytes, previous.reply.bytes) === 0) {
      this.suspectedEcho = this.port.clock.after(turnaroundMs, accept);
    } else accept();
  }

  private unasked(reply: Frame): void {
    if (reply.header === ackHeader) return;
    const answer = answerOf({ sent: reply.bytes, reply, elapsedMs: Number.NaN });
    this.state.suspect = true;
    this.port.answers.add({ ...answer, request: 'no request' });
  }
}
