import type { Direction } from '../decoder';
import type { Category } from './categories';
import { type CrcOrder, categoryByCode, crcMatches, head, maxFrameLength, overhead, tail } from './frame';

/** Receives every byte once, in order. `bytes` is reused after the call, so copy what must be kept. */
export interface FrameSink {
  frame(category: Category, bytes: Uint8Array, from: number, to: number): void;
  noise(bytes: Uint8Array, from: number, to: number): void;
}

/**
 * Finds the frames in a stream that has no lengths and no escaping. The frame that starts first wins, so a frame
 * inside another's data is data. After a false start the search goes on from the very next byte.
 */
export class FrameReader {
  /** The start of what may be a frame, with room for enough of the next chunk to complete it. */
  private readonly pending = new Uint8Array(2 * maxFrameLength);
  private pendingCount = 0;
  private readonly byCode: readonly (Category | undefined)[];

  constructor(
    direction: Direction,
    private readonly order: CrcOrder,
    private readonly sink: FrameSink,
  ) {
    this.byCode = categoryByCode[direction];
  }

  /** How many bytes wait for the rest of their frame. */
  get waiting(): number {
    return this.pendingCount;
  }

  push(chunk: Uint8Array): void {
    const { pending, pendingCount } = this;
    let from = 0;
    if (pendingCount > 0) {
      const taken = Math.min(chunk.length, maxFrameLength);
      for (let index = 0; index < taken; index++) pending[pendingCount + index] = chunk[index] ?? 0;
      const consumed = this.scan(pending, 0, pendingCount + taken, 0);
      if (taken === chunk.length) {
        this.keepPending(pending, consumed, pendingCount + taken);
        return;
      }
      from = consumed - pendingCount;
    }
    this.keepPending(chunk, this.scan(chunk, from, chunk.length, 0), chunk.length);
  }

  /**
   * Call when the line is idle: drops a false start that blocks a complete frame. A frame that is only late is kept.
   */
  resync(): void {
    const { pending, pendingCount } = this;
    let last = pendingCount - overhead;
    while (last > 0 && !this.isFrame(pending, last, pendingCount)) last--;
    if (last > 0) this.keepPending(pending, this.scan(pending, 0, pendingCount, last), pendingCount);
  }

  /** Call at the end of the stream. */
  end(): void {
    this.scan(this.pending, 0, this.pendingCount, this.pendingCount);
    this.pendingCount = 0;
  }

  private isFrame(bytes: Uint8Array, at: number, to: number): boolean {
    const category = bytes[at] === head ? this.byCode[bytes[at + 1] ?? 0] : undefined;
    const end = at + (category?.size ?? to) + overhead;
    return end <= to && bytes[end - 1] === tail && crcMatches(bytes, at, end, this.order);
  }

  private keepPending(bytes: Uint8Array, from: number, to: number): void {
    for (let at = from; at < to; at++) this.pending[at - from] = bytes[at] ?? 0;
    this.pendingCount = to - from;
  }

  /** Returns the index of the first unfinished frame. One that starts before `waitFrom` is not waited for. */
  private scan(bytes: Uint8Array, from: number, to: number, waitFrom: number): number {
    const { byCode, order, sink } = this;
    let noiseFrom = from;
    let at = from;
    for (; at < to; at++) {
      if (bytes[at] !== head) continue;
      if (at + 1 === to && at >= waitFrom) break;
      const category = byCode[bytes[at + 1] ?? 0];
      if (!category) continue;
      const end = at + category.size + overhead;
      if (end > to && at >= waitFrom) break;
      if (end > to || bytes[end - 1] !== tail || !crcMatches(bytes, at, end, order)) continue;
      if (noiseFrom < at) sink.noise(bytes, noiseFrom, at);
      sink.frame(category, bytes, at, end);
      noiseFrom = end;
      at = end - 1;
    }
    if (noiseFrom < at) sink.noise(bytes, noiseFrom, at);
    return at;
  }
}
