// Public: whatever is released here stays. Plain values go in and out, so that the tables behind them can change.
import {
  categoryByCode,
  crc16,
  crcMatches,
  decodeValues,
  encodeFrame as encodeAlientek,
  findFrameAt,
} from './alientek/frame';
import { toHex, ValueError } from './bytes';
import { type CanFrame, formatCanFrame } from './can';
import * as myActuator from './myactuator/messages';
import { dialects } from './myactuator/names';
import { requireInteger } from './speed/sensor';
import { encodeFrame as encodeStm32, parseFrame } from './stm32-mcp/frame';

function requireOneOf(what: string, value: string, allowed: readonly string[]): void {
  if (!allowed.includes(value)) throw new ValueError(`Unknown ${what} "${value}". Use ${allowed.join(', ')}.`);
}

/** CRC-16/MODBUS. Modbus RTU sends it low byte first, and ALIENTEK high byte first. */
export function crc16Modbus(bytes: Uint8Array): number {
  return crc16(bytes);
}

/** A frame of ST's Motor Control Protocol: header, length, payload and checksum. */
export function encodeStm32Frame(header: number, payload: ArrayLike<number> = []): Uint8Array {
  for (const byte of [header, ...Array.from(payload)]) requireInteger('byte', byte, 0, 255);
  return encodeStm32(header, payload);
}

/** Throws a ValueError unless the bytes are exactly one frame, with the right checksum. */
export function decodeStm32Frame(bytes: Uint8Array): { header: number; payload: Uint8Array } {
  const { header, payload, valid } = parseFrame(Uint8Array.from(bytes));
  if (bytes.length !== (bytes[1] ?? 0) + 3) throw new ValueError(`"${toHex(bytes)}" is not one whole STM32 frame.`);
  if (!valid) throw new ValueError(`"${toHex(bytes)}" has a wrong checksum.`);
  return { header, payload };
}

export interface AlientekOptions {
  /** A code means different things in the two directions. */
  readonly direction: 'to-drive' | 'from-drive';
  /** `high-first` unless given. */
  readonly crcOrder?: 'high-first' | 'low-first';
}

function validateOptions({ direction, crcOrder = 'high-first' }: AlientekOptions): Required<AlientekOptions> {
  requireOneOf('direction', direction, ['to-drive', 'from-drive']);
  requireOneOf('CRC order', crcOrder, ['high-first', 'low-first']);
  return { direction, crcOrder };
}

/** `values` has one for each field of the category `code`, in the manual's units. */
export function encodeAlientekFrame(
  code: number,
  values: readonly (number | bigint)[],
  options: AlientekOptions,
): Uint8Array {
  const { direction, crcOrder } = validateOptions(options);
  const category = categoryByCode[direction][code];
  if (!category) throw new ValueError(`ALIENTEK has no ${direction} frame with the code ${code}.`);
  if (values.length !== category.fields.length)
    throw new ValueError(`The frame "${category.name}" holds ${category.fields.length} values, not ${values.length}.`);
  return encodeAlientek(category, values, crcOrder);
}

/** Throws a ValueError unless the bytes are exactly one frame, with the right CRC. Only the mileage is a bigint. */
export function decodeAlientekFrame(
  bytes: Uint8Array,
  options: AlientekOptions,
): { code: number; name: string; values: (number | bigint)[] } {
  const { direction, crcOrder } = validateOptions(options);
  const frame = findFrameAt(bytes, 0, direction);
  if (frame?.bytes.length !== bytes.length)
    throw new ValueError(`"${toHex(bytes)}" is not one whole ALIENTEK ${direction} frame.`);
  if (!crcMatches(bytes, 0, bytes.length, crcOrder)) throw new ValueError(`"${toHex(bytes)}" has a wrong CRC.`);
  return { code: frame.category.code, name: frame.category.name, values: decodeValues(frame) };
}

export type MyActuatorDialect = 'v2' | 'v3' | 'v4';

/** `command` and the keys of `values` are as `drivespec decode --json` names them. A value left out is sent as 0. */
export function encodeMyActuatorRequest(
  dialect: MyActuatorDialect,
  id: number,
  command: string,
  values: Readonly<Record<string, number>> = {},
): CanFrame {
  requireOneOf('dialect', dialect, dialects);
  requireInteger('motor id', id, 1, myActuator.highestId);
  const row = myActuator.requireCommand(dialect, command);
  for (const key of Object.keys(values)) requireOneOf('field', key, Object.keys(row.request));
  return myActuator.encodeRequest(row, id, values);
}

/** Throws a ValueError for a refusal, and for a frame that is not one motor's reply with a known command byte. */
export function decodeMyActuatorReply(
  dialect: MyActuatorDialect,
  frame: CanFrame,
): { id: number; command: string; values: Record<string, number> } {
  requireOneOf('dialect', dialect, dialects);
  const id = myActuator.frameMotorId(frame, dialect === 'v2' ? 0x140 : 0x240);
  const row = myActuator.decodeCommand(dialect, frame.data);
  if (id === undefined || !row || !myActuator.isProtocolFrame(frame))
    throw new ValueError(`${formatCanFrame(frame)} is not a reply in MyActuator ${dialect}.`);
  if (myActuator.decodeRefusal(dialect, row, frame.data) !== undefined)
    throw new ValueError(`${formatCanFrame(frame)} is a refusal of "${row.name}".`);
  return { id, command: row.name, values: myActuator.decodeReply(row, frame.data) };
}
