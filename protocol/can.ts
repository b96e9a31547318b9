import { fromHex, toHex, ValueError } from './bytes';

/** A classic CAN frame. Listeners share it, so none may change it. */
export interface CanFrame {
  readonly id: number;
  readonly data: Uint8Array;
  /** A 29-bit id. */
  readonly extended?: boolean;
  readonly remote?: boolean;
}

/** 3 hex digits, or 8 for an extended id. */
export function formatCanId({ id, extended }: CanFrame): string {
  const digits = id.toString(16).toUpperCase();
  return digits.padStart(extended ? 8 : 3, '0');
}

/** As can-utils write it: `141#9A00000000000000`. */
export function formatCanFrame(frame: CanFrame): string {
  return `${formatCanId(frame)}#${frame.remote ? 'R' : toHex(frame.data, '')}`;
}

/** Reads what `formatCanFrame` writes, with `0x`, spaces, dots or commas allowed. An id of 8 digits is extended. */
export function parseCanFrame(text: string): CanFrame {
  const [, digits, rest = ''] = /^\s*(?:0x)?([\da-f]{1,8})\s*#(.*)$/is.exec(text) ?? [];
  if (digits === undefined)
    throw new ValueError(`"${text}" is not a CAN frame. Write its id, # and its data, like "141#9A00000000000000".`);
  const id = Number.parseInt(digits, 16);
  const extended = digits.length === 8;
  const remote = /^\s*r\s*$/i.test(rest);
  if (id > (extended ? 0x1fffffff : 0x7ff)) {
    throw new ValueError(`${digits} is not a CAN id. Use up to 7FF, or 8 digits up to 1FFFFFFF for an extended id.`);
  }
  const data = fromHex(remote ? '' : rest.replaceAll('.', ' '));
  if (data.length > 8) throw new ValueError(`"${text}" has ${data.length} bytes, and a CAN frame holds at most 8.`);
  return { id, data, ...(extended && { extended }), ...(remote && { remote }) };
}

/** What a link carries, as traces and sentences write it. */
export function formatMessage(message: Uint8Array | CanFrame): string {
  return message instanceof Uint8Array ? toHex(message) : formatCanFrame(message);
}
