import type { CanFrame } from '../../../protocol/can';
import type { Direction } from '../../../protocol/decoder';

export interface CanEntry {
  readonly frame: CanFrame;
  /** Set for what is not a classic data frame, and so means nothing to a drive. */
  readonly kind?: 'error frame' | 'remote frame' | 'CAN FD frame' | 'CAN XL frame';
  /** Seconds, or a date and time where the log has that. */
  readonly time?: number | string;
  readonly channel?: string;
  readonly direction?: Direction;
}

const digitValues = Uint8Array.from({ length: 128 }, (_, code) => Number.parseInt(String.fromCharCode(code), 16));

/** The caller has checked the digits. Pairs start `stride` characters apart. */
export function decodeHexDigits(digits: string, stride = 2): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(digits.length / stride));
  for (let index = 0; index < bytes.length; index++) {
    const high = digitValues[digits.charCodeAt(index * stride)] as number;
    bytes[index] = high * 16 + (digitValues[digits.charCodeAt(index * stride + 1)] as number);
  }
  return bytes;
}

/** Undefined if no such frame can exist. */
export function toCanFrame(
  id: number,
  extended: boolean,
  data: Uint8Array,
  kind: CanEntry['kind'],
): CanFrame | undefined {
  const maxLength = kind === 'CAN XL frame' ? 2048 : kind === 'CAN FD frame' ? 64 : 8;
  if (!(id <= (extended ? 0x1fffffff : 0x7ff) || kind === 'error frame') || data.length > maxLength) return undefined;
  if (kind === 'remote frame') return { id, data, extended, remote: true };
  return extended ? { id, data, extended } : { id, data };
}
