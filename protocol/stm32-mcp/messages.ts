import { type NumberType, numberTypes, readNumber } from '../numbers';
import { encodeFields, type Field, fieldBytes } from './fields';
import { encodeFrame, requestHeader } from './frame';
import type { Register } from './registers';

/** One kind of request. The value of SET_REG, and the reply to GET_REG, have the type of their register. */
export interface Message {
  readonly code: number;
  readonly name: string;
  readonly request: readonly Field[];
  readonly reply: readonly Field[];
}

const field = (name: string, type: NumberType, unit?: string): Field => ({ name, type, unit });
const duration = field('duration', 'u16', 'ms');
const speed = field('speed', 's32', 'rpm');
const phase = field('phase', 'u8');
const revUp = [speed, field('torque', 's16', 's16A'), duration];

const rows = {
  SET_REG: [0x01, [field('register', 'u8')]],
  GET_REG: [0x02, [field('register', 'u8')]],
  EXECUTE_CMD: [0x03, [field('command', 'u8')]],
  GET_BOARD_INFO: [0x06, []],
  SET_RAMP: [0x07, [speed, duration]],
  GET_REVUP_DATA: [0x08, [phase], revUp],
  SET_REVUP_DATA: [0x09, [phase, ...revUp]],
  SET_CURRENT_REF: [0x0a, [field('Iq', 's16', 's16A'), field('Id', 's16', 's16A')]],
  GET_MP_INFO: [0x0b, []],
  GET_FW_VERSION: [0x0c, []],
  // The manual calls this code GET_DATA_ELEMENT and never defines it. Firmware keeps only the torque's low 16 bits.
  SET_TORQUE_RAMP: [0x0d, [field('torque', 's32', 's16A'), duration]],
  // Named by the manual; no firmware has it.
  CONFIG_DYN_STRUCT: [0x0e, []],
  SET_POSITION_CMD: [0x12, [field('position', 'f32', 'rad'), field('duration', 'f32', 's')]],
} as const satisfies Record<string, readonly [number, readonly Field[], (readonly Field[])?]>;

export type MessageName = keyof typeof rows;

export const messages: readonly Message[] = Object.entries(rows).map(([name, [code, request, reply = []]]) => ({
  name,
  code,
  request,
  reply,
}));
export const message = Object.fromEntries(messages.map((row) => [row.name, row])) as Readonly<
  Record<MessageName, Message>
>;
export const messageByCode: ReadonlyMap<number, Message> = new Map(messages.map((row) => [row.code, row]));

export const revUpPhases = 5;
/** The size of the replies to GET_BOARD_INFO and GET_FW_VERSION. */
export const infoSize = 32;

/** A request that is not yet addressed to a motor. */
export interface Request {
  readonly code: number;
  readonly payload: readonly number[];
}

export function request(name: MessageName, ...values: number[]): Request {
  return { code: message[name].code, payload: encodeFields(message[name].request, values) };
}

export function writeRequest(register: Register, value: number): Request {
  return { code: message.SET_REG.code, payload: [register.id, ...fieldBytes(register, value)] };
}

export function encodeRequest({ code, payload }: Request, motor = 0): Uint8Array {
  return encodeFrame(requestHeader(code, motor), payload);
}

/** The value in a reply to GET_REG, in the firmware's width or the manual's; undefined if the size is neither. */
export function decodeRegister({ type, manualType }: Register, payload: Uint8Array): number | undefined {
  if (numberTypes[type].size === payload.length) return readNumber(type, payload);
  return numberTypes[manualType].size === payload.length ? readNumber(manualType, payload) : undefined;
}

export function decodeText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return String.fromCharCode(...(end < 0 ? bytes : bytes.subarray(0, end)));
}

export interface Version {
  readonly name: string;
  readonly version: string;
}

/** The manual has the three version numbers as integers; real firmware sends ASCII digits. */
export function decodeBoardInfo(payload: Uint8Array): Version {
  const numbers = [...payload.subarray(0, 3)];
  const ascii = numbers.every((byte) => byte >= 0x30 && byte <= 0x39);
  return {
    name: decodeText(payload.subarray(3)),
    version: numbers.map((byte) => (ascii ? byte - 0x30 : byte)).join('.'),
  };
}

/** Undefined unless the text is a name, a tab, and `Ver.` with two or three numbers and an optional release type. */
export function decodeFirmwareVersion(payload: Uint8Array): Version | undefined {
  const [, name, version] = /^(.+)\tVer\.(\d+(?:\.\d+){1,2}(?:-(?:A|B|RC)\d+)?)$/.exec(decodeText(payload)) ?? [];
  return name && version ? { name, version } : undefined;
}
