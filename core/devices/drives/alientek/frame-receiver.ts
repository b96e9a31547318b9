import type { Category } from '../../../../protocol/alientek/categories';
import { describeFrame, printedText } from '../../../../protocol/alientek/describe';
import { type CrcOrder, type Frame, otherOrder } from '../../../../protocol/alientek/frame';
import { FrameReader, type FrameSink } from '../../../../protocol/alientek/reader';
import { copyBytes } from '../../../../protocol/bytes';
import type { Timer } from '../../../base/clock';
import { background } from '../../../base/clock';
import { portMemory } from './memory';
import type { AlientekPort } from './options';

/** After this long a frame that has begun is not going to end. */
const quietMs = 50;
/** Noise can make one frame fit the other CRC order, but hardly this many in a row. */
const swappedFramesToDetect = 3;

/** Turns what arrives into frames, traces it, and notices a drive that uses the other CRC order. */
export class FrameReceiver implements FrameSink {
  order: CrcOrder;
  /** Counts of bytes, by which a frame is known to have begun after some moment. */
  receivedBytes = 0;
  noiseBytes = 0;
  private parsedBytes = 0;
  private swapped = 0;
  private reader: FrameReader;
  private readonly swappedReader: FrameReader;
  private quietTimer: Timer | undefined;

  constructor(
    private readonly port: AlientekPort,
    private readonly onFrame: (frame: Frame, offset: number) => void,
  ) {
    const { crcOrder } = port.options;
    this.order = crcOrder;
    this.reader = new FrameReader('from-drive', crcOrder, this);
    this.swappedReader = new FrameReader('from-drive', otherOrder(crcOrder), {
      frame: () => {
        if (++this.swapped >= swappedFramesToDetect) portMemory(port).otherCrcOrder = true;
      },
      noise: () => {},
    });
    this.adaptForTeardown();
    port.listen((chunk) => this.receive(chunk), { tracesItself: true });
  }

  frame(category: Category, bytes: Uint8Array, from: number, to: number): void {
    const frame = { category, bytes: copyBytes(bytes, from, to) };
    this.port.traceReceived(frame.bytes, () => describeFrame(frame));
    const offset = this.parsedBytes;
    this.parsedBytes += to - from;
    // One frame in 256 has two equal CRC bytes, and fits either order.
    if (bytes[to - 2] !== bytes[to - 3]) this.swapped = 0;
    this.onFrame(frame, offset);
  }

  noise(bytes: Uint8Array, from: number, to: number): void {
    const noise = copyBytes(bytes, from, to);
    this.port.traceReceived(noise, () => {
      const text = printedText(noise);
      return text === undefined ? 'no valid frame' : `text ${JSON.stringify(text)}`;
    });
    this.parsedBytes += noise.length;
    this.noiseBytes += noise.length;
    this.swappedReader.push(noise);
  }

  private receive(chunk: Uint8Array): void {
    this.quietTimer?.cancel();
    this.quietTimer = undefined;
    this.receivedBytes += chunk.length;
    this.reader.push(chunk);
    if (this.swapped > 0) this.adaptForTeardown();
    if (this.reader.waiting === 0) return;
    const { clock, latencyMs } = this.port;
    this.quietTimer = clock.after(quietMs + latencyMs, () => this.reader.resync(), background);
  }

  /** A wrong rig file must not keep a motor from being stopped. */
  private adaptForTeardown(): void {
    const { port } = this;
    if (!port.forTeardown || !portMemory(port).otherCrcOrder || this.order !== port.options.crcOrder) return;
    this.order = otherOrder(this.order);
    this.reader = new FrameReader('from-drive', this.order, this);
    this.parsedBytes = this.receivedBytes;
  }
}
