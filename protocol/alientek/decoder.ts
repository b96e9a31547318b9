import type { Decoded, Decoder, Direction } from '../decoder';
import { type Category, categories } from './categories';
import { namedValues, printedText } from './describe';
import { type CrcOrder, crcMatches, findFrameAt, maxFrameLength, otherOrder } from './frame';
import { FrameReader, type FrameSink } from './reader';

type DecodedFrame = Decoded<Uint8Array>;

/** Longer noise is reported in pieces, to bound the buffer. */
const maxNoiseBytes = 256;

const unitsByCategory = new Map(
  Object.values(categories)
    .flat()
    .map((category) => [
      category,
      Object.fromEntries(category.fields.flatMap(({ name, unit }) => (unit ? [[name, unit]] : []))),
    ]),
);

/** One direction of a recording. */
class StreamDecoder implements FrameSink {
  private readonly reader: FrameReader;
  private readonly unparsed = new Uint8Array(maxNoiseBytes + maxFrameLength);
  private unparsedCount = 0;
  private found: DecodedFrame[] = [];

  constructor(
    private readonly direction: Direction,
    private readonly order: CrcOrder,
  ) {
    this.reader = new FrameReader(direction, order, this);
  }

  /** With no chunk, the recording has ended. */
  read(chunk?: Uint8Array): DecodedFrame[] {
    this.found = [];
    // A plain view, since the `slice` of a Buffer does not copy.
    if (chunk) this.reader.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
    else {
      this.reader.end();
      this.flushUnparsed(this.unparsedCount);
    }
    return this.found;
  }

  frame(category: Category, bytes: Uint8Array, from: number, to: number): void {
    if (this.unparsedCount > 0) this.flushUnparsed(this.unparsedCount);
    const message = bytes.slice(from, to);
    this.add(message, category.name, namedValues({ category, bytes: message }), unitsByCategory.get(category));
  }

  noise(bytes: Uint8Array, from: number, to: number): void {
    for (let at = from; at < to; at++) {
      this.unparsed[this.unparsedCount++] = bytes[at] ?? 0;
      if (this.unparsedCount === this.unparsed.length) this.flushUnparsed(maxNoiseBytes);
    }
  }

  private add(
    message: Uint8Array,
    name: string,
    values: DecodedFrame['values'],
    units: DecodedFrame['units'] = {},
  ): void {
    this.found.push({ message, name, direction: this.direction, values, units });
  }

  /** Separates damaged frames from noise, in at least the first `count` bytes that were not a valid frame. */
  private flushUnparsed(count: number): void {
    const unparsed = this.unparsed.subarray(0, this.unparsedCount);
    let from = 0;
    let at = 0;
    const addNoise = (): void => {
      if (from === at) return;
      const text = printedText(unparsed.subarray(from, at));
      this.add(unparsed.slice(from, at), 'noise', text === undefined ? {} : { text });
    };
    while (at < count) {
      const damaged = findFrameAt(unparsed, at, this.direction);
      if (!damaged) {
        at++;
        continue;
      }
      addNoise();
      const { category, bytes } = damaged;
      const fitsCrcOrder = otherOrder(this.order);
      const hint = crcMatches(bytes, 0, bytes.length, fitsCrcOrder) && { fitsCrcOrder };
      this.add(bytes.slice(), 'bad checksum', { category: category.name, ...hint });
      at += bytes.length;
      from = at;
    }
    addNoise();
    unparsed.copyWithin(0, at);
    this.unparsedCount -= at;
  }
}

export interface AlientekDecoderOptions {
  /** Of bytes whose direction the recording does not give. By default `from-drive`. */
  readonly direction?: Direction;
  /** By default `high-first`. */
  readonly crcOrder?: CrcOrder;
}

export function createDecoder({
  direction: assumed = 'from-drive',
  crcOrder = 'high-first',
}: AlientekDecoderOptions = {}): Decoder<Uint8Array> {
  const streams = {
    'to-drive': new StreamDecoder('to-drive', crcOrder),
    'from-drive': new StreamDecoder('from-drive', crcOrder),
  };
  return {
    push: (chunk, direction = assumed) => streams[direction].read(chunk),
    end: () => Object.values(streams).flatMap((stream) => stream.read()),
  };
}
