import { checksum } from '../../../protocol/stm32-mcp/frame';
import type { Timer } from '../../base/clock';
import type { Bench } from '../simulator';
import type { Traits } from './firmwares';
import type { RequestHandler } from './parts';
import { nack } from './replies';

/**
 * The drive's UART and frame receiver. Unlike the host's reader it times out, loses bytes while it sends, and keeps old
 * bytes.
 */
export class Receiver {
  /** Header and length, then the payload, which is never cleared. */
  private readonly frame = new Uint8Array(2 + 255);
  private readonly buffer = this.frame.subarray(2);
  private count = 0;
  private timeout: Timer | undefined;
  /** When the UART has taken the last byte of the reply, and listens again. */
  private busyUntilMs = -Infinity;

  constructor(
    private readonly bench: Bench<Uint8Array>,
    private readonly traits: Traits,
    private readonly answer: RequestHandler,
  ) {}

  /** The last byte of `chunk` has just arrived; the others came at the wire's pace before it. */
  receive(chunk: Uint8Array): void {
    const { bench, traits } = this;
    const nowMs = bench.clock.now();
    const byteMs = bench.byteMs ?? 0;
    const arrivalMs = (index: number): number => nowMs - (chunk.length - 1 - index) * byteMs;
    let lostBytes = byteMs > 0 ? Math.max(Math.ceil((this.busyUntilMs - arrivalMs(0)) / byteMs), 0) : 0;
    let frameStart: number | undefined;
    for (let index = 0; index < chunk.length; index++) {
      if (lostBytes > 0) {
        if (traits.reportsOverrun) {
          bench.send(nack('OVERRUN'));
          return;
        }
        lostBytes--;
        continue;
      }
      if (this.count === 0) frameStart = index;
      const reply = this.onByte(chunk[index] ?? 0);
      if (!reply) continue;
      // Both directions run at one rate, and the last byte of a reply leaves the UART by itself.
      lostBytes = reply.length - 1;
      this.busyUntilMs = arrivalMs(index) + (lostBytes + 0.5) * byteMs;
      bench.send(reply);
    }
    if (this.count > 0 && frameStart !== undefined && traits.receiveTimeoutMs !== undefined)
      this.timeout = bench.clock.after(arrivalMs(frameStart) + traits.receiveTimeoutMs - nowMs, this.onTimeout);
  }

  /** Forgets the unfinished frame and its deadline. */
  reset(): void {
    this.count = 0;
    this.timeout?.cancel();
    this.timeout = undefined;
  }

  /** Returns the reply, if this byte ends a frame. */
  private onByte(byte: number): Uint8Array | undefined {
    const { frame, traits, count } = this;
    const length = frame[1] ?? 0;
    if (count < 2 || count < length + 2) {
      frame[this.count++] = byte;
      if (count === 1 && byte > traits.maxPayload && !traits.reportsOverrun) this.reset();
      return undefined;
    }
    this.reset();
    if (length > traits.maxPayload) return nack('OVERRUN');
    return this.answer({ header: frame[0] ?? 0, length, buffer: this.buffer, valid: checksum(frame, count) === byte });
  }

  private readonly onTimeout = (): void => {
    this.reset();
    this.bench.send(nack('TIMEOUT'));
  };
}
