import { copyBytes, ValueError } from '../bytes';

/** Reply headers are whole bytes, although the manual says that their top three bits are zero. */
export const ackHeader = 0xf0;
export const nackHeader = 0xff;
/** A frame that some older firmware sends unasked after a reset. */
export const atrHeader = 0xe0;
/** By the manual. Real firmware stops at 127. */
export const maxPayload = 128;
export const hostTimeoutMs = 1000;

export interface Frame {
  /** All of it: header, length, payload and checksum. */
  readonly bytes: Uint8Array;
  readonly header: number;
  readonly payload: Uint8Array;
  /** Whether the checksum is right. */
  readonly valid: boolean;
}

/** The two bytes of the 16-bit sum, added once: a carry out of that addition is dropped. */
export function checksum(bytes: ArrayLike<number>, end = bytes.length, start = 0): number {
  let sum = 0;
  for (let index = start; index < end; index++) sum += bytes[index] ?? 0;
  return (sum + (sum >> 8)) & 0xff;
}

export function encodeFrame(header: number, payload: ArrayLike<number> = []): Uint8Array {
  if (payload.length > maxPayload) {
    throw new ValueError(`A payload of ${payload.length} bytes is too long: a frame holds at most ${maxPayload}.`);
  }
  const bytes = new Uint8Array(payload.length + 3);
  bytes[0] = header;
  bytes[1] = payload.length;
  for (let index = 0; index < payload.length; index++) bytes[index + 2] = payload[index] ?? 0;
  bytes[bytes.length - 1] = checksum(bytes, bytes.length - 1);
  return bytes;
}

/** Motor 0 is whichever motor was addressed last. */
export function requestHeader(code: number, motor = 0): number {
  if (!Number.isInteger(code) || code < 0 || code > 0x1f)
    throw new ValueError(`Frame code ${code} does not fit its 5 bits. Use 0 to 31.`);
  if (!Number.isInteger(motor) || motor < 0 || motor > 7)
    throw new ValueError(`Motor ${motor} does not fit its 3 bits. Use 0 to 7.`);
  return (motor << 5) | code;
}

export const headerCode = (header: number): number => header & 0x1f;
export const headerMotor = (header: number): number => header >> 5;

/** `bytes` are exactly one frame. */
export function parseFrame(bytes: Uint8Array): Frame {
  const last = bytes.length - 1;
  return {
    bytes,
    header: bytes[0] ?? 0,
    payload: copyBytes(bytes, 2, last),
    valid: checksum(bytes, last) === bytes[last],
  };
}

const replyHeaders: readonly number[] = [ackHeader, nackHeader, atrHeader];

/** Cuts a byte stream into frames. It holds at most one frame, whatever it is fed. */
export class FrameReader {
  private readonly buffer = new Uint8Array(maxPayload + 3);
  private length = 0;

  /** Any byte can start a request. A reply starts with one of three, so noise between replies is skipped. */
  constructor(
    private readonly reads: 'requests' | 'replies',
    private readonly onNoise: (byte: number) => void = () => {},
  ) {}

  /** The start of a frame that has not ended yet. */
  get unfinished(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  get isBetweenFrames(): boolean {
    return this.length === 0;
  }

  reset(): void {
    this.length = 0;
  }

  push(chunk: Uint8Array): Frame[] {
    const { buffer } = this;
    const frames: Frame[] = [];
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index] as number;
      if (this.length === 1 && byte > maxPayload) {
        this.onNoise(buffer[0] ?? 0);
        this.length = 0;
        // A drive drops both bytes. In a stream of replies the second may be the real header.
        if (this.reads === 'requests') {
          this.onNoise(byte);
          continue;
        }
      }
      if (this.length === 0 && this.reads === 'replies' && !replyHeaders.includes(byte)) {
        this.onNoise(byte);
        continue;
      }
      buffer[this.length++] = byte;
      if (this.length > 2 && this.length === (buffer[1] ?? 0) + 3) {
        frames.push(parseFrame(copyBytes(buffer, 0, this.length)));
        this.length = 0;
      }
    }
    return frames;
  }
}
