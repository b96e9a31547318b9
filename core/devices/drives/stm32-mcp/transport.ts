import { describeRequest } from '../../../../protocol/stm32-mcp/describe';
import { checksum, type Frame, hostTimeoutMs, maxPayload, parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { nackCodes } from '../../../../protocol/stm32-mcp/names';
import { DriveFailure } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import type { Stm32Port } from './options';
import { type Exchange, Pairing, TransportState, toAnswer, turnaroundMs } from './pairing';
import { executes, expectedAckSize, isAck, isFramingNack, isRefusal } from './pending-replies';

const tries = 3;
const teardownTries = 10;
const mostFences = 4;
/** A teardown waits for a reply this much longer than twice what replies have taken, so that a loss does not hold up the stop. */
const hasteMs = 50;
/** Longer than the receive timeout of any firmware that has one. */
const receiveTimeoutMs = 250;
/** While the motor runs, a request that can be repeated waits this long, so that a retry fits within the timeout. */
const retryAfterMs = 400;

/** Whether every firmware takes these bytes for exactly one frame. */
export function isOneFrame(bytes: Uint8Array): boolean {
  return bytes.length === (bytes[1] ?? 0) + 3 && bytes.length < maxPayload + 3;
}

/** Whether the line, rather than the drive's own judgement, may be why a request has no good ACK. */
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
  private readonly pairing: Pairing;
  private readonly state: TransportState;

  constructor(
    private readonly port: Stm32Port,
    memory: { transport?: TransportState },
  ) {
    this.state = memory.transport ??= new TransportState();
    this.pairing = new Pairing(port, this.state);
  }

  /** The start of a frame that the drive has been sent and may still be holding. */
  get unfinished(): Uint8Array {
    return this.state.sent.unfinished;
  }

  /** Sends one whole frame and waits for its reply. The caller sees to it that there is one exchange at a time. */
  async exchange(bytes: Uint8Array, { fenced = false, repeatable = false } = {}): Promise<Exchange> {
    const request = parseFrame(bytes);
    // Nothing keeps a stop from going out: the state shows whether it has worked.
    if (executes(request, 'STOP_MOTOR')) {
      if (this.state.suspect) await this.stopAndRealign(request);
    } else if (fenced || this.state.suspect || this.state.pending.needsFence(expectedAckSize(request))) {
      await this.clearWay(request, fenced);
    }
    return this.transact(request, { repeatable });
  }

  /** The same for a request that is safe to repeat: it is sent again if the line loses or damages it or its reply. */
  async sendWithRetry(bytes: Uint8Array): Promise<Exchange> {
    const { port } = this;
    let exchange: Exchange | undefined;
    let fenced = false;
    for (let tried = 1; ; tried++) {
      const outcome: Exchange | DriveFailure = await this.exchange(bytes, { fenced, repeatable: true }).catch(
        asDriveFailure,
      );
      const blocked = outcome instanceof DriveFailure;
      if (!blocked) {
        const mayBeCopy = !!outcome.doubtful && isAck(outcome.reply) && outcome.reply.payload.length > 0;
        if (!isLinkError(outcome) && !mayBeCopy) return outcome;
        fenced = !isLinkError(outcome);
        exchange = fenced ? undefined : outcome;
      }
      if (!this.mayTryAgain(tried, blocked)) {
        if (exchange) return exchange;
        throw blocked ? outcome : this.garbles();
      }
      const why = blocked
        ? 'could not be sent'
        : `brought ${fenced ? 'what may be a copy' : toAnswer(outcome).meaning}`;
      port.remark(`asking again: ${describeRequest(parseFrame(bytes))} ${why}`);
    }
  }

  /** Sends bytes as they are, even in the middle of a frame, and gives an exchange for each frame that they start. */
  async sendRaw(bytes: Uint8Array): Promise<Promise<Exchange>[]> {
    const { waiters } = this.pairing;
    await Promise.all(waiters.filter(({ request }) => request).map(({ done }) => done));
    for (const waiter of [...waiters]) waiter.end();
    if (!this.state.suspect && isOneFrame(bytes)) {
      const request = parseFrame(bytes);
      await this.clearWay(request);
      return [this.transact(request)];
    }
    const { sent } = this.state;
    const frames = sent.push(bytes);
    const requests = frames.length > 0 && sent.isBetweenFrames ? frames : [...frames, undefined];
    this.state.suspect = true;
    const sentAtMs = this.port.clock.now();
    this.port.send(bytes, () =>
      requests.map((request) => (request ? describeRequest(request) : 'not a whole frame')).join('; '),
    );
    return requests.map((request) => this.pairing.expect(bytes, request, sentAtMs));
  }

  /**
   * Real firmware has no receive timeout, so a cut-off frame misaligns it until enough bytes have come. Any reply
   * shows that it is between frames again, provided that nothing was sent after the byte that brought the reply.
   */
  async realign(): Promise<void> {
    await Promise.all(this.pairing.waiters.map(({ done }) => done));
    this.pairing.realigning = true;
    try {
      for (let pauseMs = turnaroundMs + this.port.latencyMs; this.state.suspect; pauseMs = 2 * pauseMs + 20) {
        const heard = await this.provokeReply(pauseMs);
        await this.silence(pauseMs);
        if (heard) this.state.sent.reset();
        else await this.pad(maxPayload + 3, 1, () => this.state.sent.isBetweenFrames);
        // A drive that cannot be heard may still hear a stop.
        if (!heard && this.port.forTeardown) return;
        const probe = this.state.pending.fenceFor();
        const { reply } = await this.transact(probe, { repeatable: true });
        if (!reply && !heard) throw this.noAnswer(describeRequest(probe));
        // Longer pauses do not help against a loss, and the stop is waiting.
        if (!reply && this.port.forTeardown) throw this.noAnswer(describeRequest(probe));
        if (this.state.suspect && pauseMs > 150) throw this.garbles();
      }
    } finally {
      this.pairing.realigning = false;
    }
  }

  noAnswer(request: string): DriveFailure {
    const { name, simulated } = this.port;
    const advice = simulated ? '' : ' Check its power, the wiring and the baud rate.';
    return new DriveFailure(
      `The drive "${name}" did not answer ${request} within ${formatAs('time', hostTimeoutMs)}.${advice}`,
    );
  }

  /** Realigning to a drive that cannot be heard takes seconds, and it may well be aligned: a first stop does not wait. */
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
    this.state.suspect = true;
    await this.realign().catch(asDriveFailure);
  }

  /** A teardown goes on for as long as the drive gives signs of life. The safe stop itself repeats to a silent one. */
  private mayTryAgain(tried: number, blocked: boolean): boolean {
    const { clock, forTeardown, latencyMs } = this.port;
    if (!forTeardown) return tried < tries && !blocked;
    // A reply that may be a copy has been held for the link's latency.
    return tried < teardownTries && clock.now() - this.pairing.heardAtMs < hostTimeoutMs + latencyMs;
  }

  private garbles(): DriveFailure {
    return new DriveFailure(
      `The drive "${this.port.name}" garbles or refuses good frames, or answers them too late. Check the wiring and the baud rate.`,
    );
  }

  /** Sees to it that no older reply can pass for the ACK to this request. */
  private async clearWay(request: Frame, fenced = false): Promise<void> {
    const { state } = this;
    const size = expectedAckSize(request);
    for (let fences = 0; ; fences++) {
      if (state.suspect) await this.realign();
      if (!state.pending.needsFence(size) && !(fenced && state.pending.last?.payload.length === size)) return;
      // A teardown's commands go out whether or not the drive can be heard.
      if (this.port.forTeardown && size === 0) return;
      if (fences === mostFences) throw this.garbles();
      const fence = state.pending.fenceFor(size);
      const { reply } = await this.transact(fence, {
        repeatable: true,
        why: ', to tell the next reply from older ones',
      });
      if (!reply && fences > 0) throw this.noAnswer(describeRequest(fence));
    }
  }

  private async transact(request: Frame, { repeatable = false, why = '' } = {}): Promise<Exchange> {
    const { port, state } = this;
    state.suspect = true;
    const sentAtMs = port.clock.now();
    port.send(request.bytes, () => describeRequest(request) + why);
    state.pending.sent(expectedAckSize(request));
    const hurried = repeatable && !port.forTeardown && port.expectsRunning();
    const usualMs = 2 * (state.paceMs ?? Infinity) + hasteMs;
    const timeoutMs = port.forTeardown ? usualMs : hurried ? Math.max(usualMs, retryAfterMs) : Infinity;
    const exchange = await this.pairing.expect(request.bytes, request, sentAtMs, Math.min(timeoutMs, hostTimeoutMs));
    const { reply, elapsedMs } = exchange;
    if (!reply && hurried) this.failIfSilent(request, sentAtMs);
    if (reply) state.paceMs = Math.max(elapsedMs, 0.9 * (state.paceMs ?? 0));
    state.suspect = !reply?.valid || (request.valid && isFramingNack(reply));
    return exchange;
  }

  /** A running motor is stopped at the first timeout that passes with no byte from the drive, whatever is being retried. */
  private failIfSilent(request: Frame, sentAtMs: number): void {
    const { port, pairing } = this;
    const check = (): void => {
      if (pairing.heardAtMs < sentAtMs) port.fail(this.noAnswer(describeRequest(request)));
    };
    port.clock.after(sentAtMs + hostTimeoutMs + port.latencyMs - port.clock.now(), check, { background: true });
  }

  private async provokeReply(pauseMs: number): Promise<boolean> {
    const brought = async (most: number, gapMs: number): Promise<boolean> => {
      await this.silence(pauseMs);
      const startMs = this.port.clock.now();
      await this.pad(most, gapMs, () => this.pairing.heardAtMs > startMs);
      return this.pairing.heardAtMs > startMs;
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
    } while (clock.now() - this.pairing.heardAtMs < forMs);
    this.pairing.dropUnfinishedReply();
  }
}
