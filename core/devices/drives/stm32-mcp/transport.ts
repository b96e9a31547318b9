import { describeRequest } from '../../../../protocol/stm32-mcp/describe';
import { checksum, type Frame, hostTimeoutMs, maxPayload, parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { nackCodes } from '../../../../protocol/stm32-mcp/names';
import { background } from '../../../base/clock';
import { DriveFailure } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import type { Stm32Port } from './options';
import { executes, expectedAckSize, isAck, isFramingNack, isRefusal } from './pending-replies';
import { type Exchange, ReplyMatcher, TransportState, toAnswer, turnaroundMs } from './reply-matcher';

const maxAttempts = 3;
const maxTeardownAttempts = 10;
const maxFences = 4;
/** A teardown waits for a reply this much longer than twice what replies have taken, so that a loss does not hold up the stop. */
const replyMarginMs = 50;
/** Longer than the receive timeout of any firmware that has one. */
const receiveTimeoutMs = 250;
/** While the motor runs, a request that can be repeated waits this long, so that a retry fits within the timeout. */
const retryAfterMs = 400;

/** Whether every firmware takes these bytes for exactly one frame. */
export function isOneFrame(bytes: Uint8Array): boolean {
  return bytes.length === (bytes[1] ?? 0) + 3 && bytes.length < maxPayload + 3;
}

/** Whether a request may have no valid ACK because of the link, rather than because the drive refused it. */
function isLinkError({ request, reply }: Exchange): boolean {
  if (!request || !reply?.valid) return true;
  if (isAck(reply)) return reply.payload.length !== expectedAckSize(request);
  return !isRefusal(reply) && reply.payload[0] !== nackCodes.BAD_MOTOR_SELECTED;
}

function asDriveFailure(error: unknown): DriveFailure {
  if (error instanceof DriveFailure) return error;
  throw error;
}

/** The serial line to one drive: keeps both ends agreed on where a frame starts, and on which reply is next. */
export class Transport {
  private readonly matcher: ReplyMatcher;
  private readonly state: TransportState;

  constructor(
    private readonly port: Stm32Port,
    memory: { transport?: TransportState },
  ) {
    this.state = memory.transport ??= new TransportState();
    this.matcher = new ReplyMatcher(port, this.state);
  }

  /** The start of a frame that the drive has been sent and may still be holding. */
  get unfinished(): Uint8Array {
    return this.state.sent.unfinished;
  }

  /** Sends one whole frame and waits for its reply. The caller ensures that there is one exchange at a time. */
  async exchange(bytes: Uint8Array, { fenced = false, repeatable = false } = {}): Promise<Exchange> {
    const request = parseFrame(bytes);
    // Nothing keeps a stop from going out: the state shows whether it has worked.
    if (executes(request, 'STOP_MOTOR')) {
      if (this.state.needsResync) await this.stopAndRealign(request);
    } else if (fenced || this.state.needsResync || this.state.pending.needsFence(expectedAckSize(request))) {
      await this.fenceIfNeeded(request, fenced);
    }
    return this.transact(request, { repeatable });
  }

  /** The same for a request that is safe to repeat: it is sent again if the line loses or damages it or its reply. */
  async sendWithRetry(bytes: Uint8Array): Promise<Exchange> {
    const { port } = this;
    let exchange: Exchange | undefined;
    let fenced = false;
    for (let attempt = 1; ; attempt++) {
      const result: Exchange | DriveFailure = await this.exchange(bytes, { fenced, repeatable: true }).catch(
        asDriveFailure,
      );
      const blocked = result instanceof DriveFailure;
      if (!blocked) {
        const mayBeCopy = !!result.ambiguous && isAck(result.reply) && result.reply.payload.length > 0;
        if (!isLinkError(result) && !mayBeCopy) return result;
        fenced = !isLinkError(result);
        exchange = fenced ? undefined : result;
      }
      if (!this.mayRetry(attempt, blocked)) {
        if (exchange) return exchange;
        throw blocked ? result : this.garbledError();
      }
      const note = blocked ? 'could not be sent' : `got ${fenced ? 'a possible duplicate' : toAnswer(result).meaning}`;
      port.remark(`retrying: ${describeRequest(parseFrame(bytes))} ${note}`);
    }
  }

  /** Sends bytes as they are, even in the middle of a frame, and gives an exchange for each frame that they start. */
  async sendRaw(bytes: Uint8Array): Promise<Promise<Exchange>[]> {
    const { waiters } = this.matcher;
    await Promise.all(waiters.filter(({ request }) => request).map(({ done }) => done));
    for (const waiter of [...waiters]) waiter.end();
    if (!this.state.needsResync && isOneFrame(bytes)) {
      const request = parseFrame(bytes);
      await this.fenceIfNeeded(request);
      return [this.transact(request)];
    }
    const { sent } = this.state;
    const frames = sent.push(bytes);
    const requests = frames.length > 0 && sent.isBetweenFrames ? frames : [...frames, undefined];
    this.state.needsResync = true;
    const sentAtMs = this.port.clock.now();
    this.port.send(bytes, () =>
      requests.map((request) => (request ? describeRequest(request) : 'not a whole frame')).join('; '),
    );
    return requests.map((request) => this.matcher.expect(bytes, request, sentAtMs));
  }

  /**
   * Real firmware has no receive timeout, so a cut-off frame misaligns it until enough bytes have come. Any reply
   * shows that it is between frames again, provided that nothing was sent after the byte that caused the reply.
   */
  async realign(): Promise<void> {
    await Promise.all(this.matcher.waiters.map(({ done }) => done));
    this.matcher.realigning = true;
    try {
      for (let pauseMs = turnaroundMs + this.port.latencyMs; this.state.needsResync; pauseMs = 2 * pauseMs + 20) {
        const replied = await this.provokeReply(pauseMs);
        await this.awaitSilence(pauseMs);
        if (replied) this.state.sent.reset();
        else await this.pad(maxPayload + 3, 1, () => this.state.sent.isBetweenFrames);
        // A drive whose replies do not arrive may still receive a stop.
        if (!replied && this.port.forTeardown) return;
        const probe = this.state.pending.fenceFor();
        const { reply } = await this.transact(probe, { repeatable: true });
        if (!reply && !replied) throw this.noReplyError(describeRequest(probe));
        // Longer pauses do not help against a loss, and the stop is waiting.
        if (!reply && this.port.forTeardown) throw this.noReplyError(describeRequest(probe));
        if (this.state.needsResync && pauseMs > 150) throw this.garbledError();
      }
    } finally {
      this.matcher.realigning = false;
    }
  }

  noReplyError(request: string): DriveFailure {
    const { name, simulated } = this.port;
    const advice = simulated ? '' : ' Check its power, the wiring and the baud rate.';
    return new DriveFailure(
      `The drive "${name}" did not answer ${request} within ${formatAs('time', hostTimeoutMs)}.${advice}`,
    );
  }

  /**
   * Realigning a drive that does not reply takes seconds, and it may be aligned anyway, so a first stop does not wait.
   */
  private async stopAndRealign(stop: Frame): Promise<void> {
    if (this.port.forTeardown) {
      // The scenario may have ended amid filler bytes, or amid a frame of its own.
      await this.pad(maxPayload + 3, 1, () => this.state.sent.isBetweenFrames);
      const sentAtMs = this.port.clock.now();
      if (!(await this.transact(stop)).reply) {
        // Firmware with a receive timeout has dropped some of those bytes, and is between frames only after a pause.
        await this.port.clock.sleep(sentAtMs + receiveTimeoutMs - this.port.clock.now());
        await this.transact(stop);
      }
    }
    this.state.needsResync = true;
    await this.realign().catch(asDriveFailure);
  }

  /**
   * A teardown retries for as long as the drive sends anything. For a silent drive, the safe stop does the retrying.
   */
  private mayRetry(attempt: number, blocked: boolean): boolean {
    const { clock, forTeardown, latencyMs } = this.port;
    if (!forTeardown) return attempt < maxAttempts && !blocked;
    // A reply that may be a copy has been held for the link's latency.
    return attempt < maxTeardownAttempts && clock.now() - this.matcher.receivedAtMs < hostTimeoutMs + latencyMs;
  }

  private garbledError(): DriveFailure {
    return new DriveFailure(
      `The drive "${this.port.name}" corrupts or refuses valid frames, or answers them too late. Check the wiring and the baud rate.`,
    );
  }

  /** Ensures that no older reply can be mistaken for the ACK to this request. */
  private async fenceIfNeeded(request: Frame, fenced = false): Promise<void> {
    const { state } = this;
    const size = expectedAckSize(request);
    for (let fences = 0; ; fences++) {
      if (state.needsResync) await this.realign();
      if (!state.pending.needsFence(size) && !(fenced && state.pending.last?.payload.length === size)) return;
      // A teardown's commands go out whether or not the drive replies.
      if (this.port.forTeardown && size === 0) return;
      if (fences === maxFences) throw this.garbledError();
      const fence = state.pending.fenceFor(size);
      const { reply } = await this.transact(fence, {
        repeatable: true,
        note: ', to tell the next reply from older ones',
      });
      if (!reply && fences > 0) throw this.noReplyError(describeRequest(fence));
    }
  }

  private async transact(request: Frame, { repeatable = false, note = '' } = {}): Promise<Exchange> {
    const { port, state } = this;
    state.needsResync = true;
    const sentAtMs = port.clock.now();
    port.send(request.bytes, () => describeRequest(request) + note);
    state.pending.onSent(expectedAckSize(request));
    const retriesEarly = repeatable && !port.forTeardown && port.expectsRunning();
    const expectedMs = 2 * (state.replyTimeMs ?? Infinity) + replyMarginMs;
    const timeoutMs = port.forTeardown ? expectedMs : retriesEarly ? Math.max(expectedMs, retryAfterMs) : Infinity;
    const exchange = await this.matcher.expect(request.bytes, request, sentAtMs, Math.min(timeoutMs, hostTimeoutMs));
    const { reply, elapsedMs } = exchange;
    if (!reply && retriesEarly) this.failIfSilent(request, sentAtMs);
    if (reply) state.replyTimeMs = Math.max(elapsedMs, 0.9 * (state.replyTimeMs ?? 0));
    state.needsResync = !reply?.valid || (request.valid && isFramingNack(reply));
    return exchange;
  }

  /** A running motor is stopped at the first timeout that passes with no byte from the drive, whatever is being retried. */
  private failIfSilent(request: Frame, sentAtMs: number): void {
    const { port, matcher } = this;
    const check = (): void => {
      if (matcher.receivedAtMs < sentAtMs) port.fail(this.noReplyError(describeRequest(request)));
    };
    port.clock.after(sentAtMs + hostTimeoutMs + port.latencyMs - port.clock.now(), check, background);
  }

  private async provokeReply(pauseMs: number): Promise<boolean> {
    const padUntilReply = async (maxBytes: number, gapMs: number): Promise<boolean> => {
      await this.awaitSilence(pauseMs);
      const startMs = this.port.clock.now();
      await this.pad(maxBytes, gapMs, () => this.matcher.receivedAtMs > startMs);
      return this.matcher.receivedAtMs > startMs;
    };
    // Three bytes make a frame. With no reply by then, the receiver is inside a long payload, which is filled quickly.
    return (await padUntilReply(4, pauseMs)) || ((await padUntilReply(maxPayload + 3, 2)) && padUntilReply(4, pauseMs));
  }

  /** Sends single filler bytes. */
  private async pad(maxBytes: number, pauseMs: number, isDone: () => boolean): Promise<void> {
    for (let count = 0; count < maxBytes && !isDone(); count++) {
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

  private async awaitSilence(forMs: number): Promise<void> {
    const { clock, name } = this.port;
    const startMs = clock.now();
    do {
      if (clock.now() - startMs > hostTimeoutMs)
        throw new DriveFailure(
          `The drive "${name}" keeps sending unsolicited bytes. Check the protocol and the baud rate.`,
        );
      await clock.sleep(forMs);
    } while (clock.now() - this.matcher.receivedAtMs < forMs);
    this.matcher.dropUnfinishedReply();
  }
}
