import { ValueError } from '../bytes';
import type { CanFrame } from '../can';
import { type Command, commands, fourTorques } from './commands';
import { readFields, type Values, writeFields } from './fields';
import { type Dialect, isErrorCode } from './names';

/** Four torques on V2; on V3 and V4, any command, for every motor. */
export const groupCanId = 0x280;
export const highestId = 32;

export function requestCanId(id: number): number {
  return 0x140 + id;
}

export function replyCanId(dialect: Dialect, id: number): number {
  return (dialect === 'v2' ? 0x140 : 0x240) + id;
}

/** The motor whose id, counted from `base`, a frame has. */
export function frameMotorId(frame: CanFrame, base: 0x140 | 0x240 | 0x400): number | undefined {
  const id = frame.id - base;
  return id >= 1 && id <= highestId && !frame.extended && !frame.remote ? id : undefined;
}

/** Every frame of the protocol is a standard data frame of 8 bytes. */
export function isProtocolFrame(frame: CanFrame): boolean {
  return frame.data.length === 8 && !frame.extended && !frame.remote;
}

function indexCommands<Key>(getKey: (command: Command) => Key): Record<Dialect, Map<Key, Command>> {
  const createMap = (dialect: Dialect): Map<Key, Command> =>
    new Map(commands[dialect].map((one) => [getKey(one), one]));
  return { v2: createMap('v2'), v3: createMap('v3'), v4: createMap('v4') };
}

const byName = indexCommands(({ name }) => name);
const byCode = indexCommands(({ code, flag }) => code + (flag ? 0x100 : 0));

export function findCommand(dialect: Dialect, name: string): Command | undefined {
  return byName[dialect].get(name);
}

export function requireCommand(dialect: Dialect, name: string): Command {
  const command = findCommand(dialect, name);
  if (!command) throw new ValueError(`MyActuator ${dialect} has no command "${name}".`);
  return command;
}

/** The command of a request, or of any reply but a bare one. */
export function decodeCommand(dialect: Dialect, data: Uint8Array): Command | undefined {
  const code = data[0] ?? -1;
  return (data[2] ? byCode[dialect].get(code + 0x100) : undefined) ?? byCode[dialect].get(code);
}

function createPayload({ code, flag }: Command): Uint8Array {
  const data = new Uint8Array(8);
  data[0] = code;
  data[2] = flag ?? 0;
  return data;
}

export function encodeRequest(command: Command, id: number, values: Values = {}): CanFrame {
  return { id: command.canId ?? requestCanId(id), data: writeFields(createPayload(command), command.request, values) };
}

export function encodeReply(dialect: Dialect, command: Command, id: number, values: Values = {}): CanFrame {
  const data = command.replyKind === 'bare' ? new Uint8Array(8) : createPayload(command);
  return { id: command.canId ?? replyCanId(dialect, id), data: writeFields(data, command.reply, values) };
}

export function decodeRequest(command: Command, data: Uint8Array): Values {
  return readFields(data, command.request);
}

export function decodeReply(command: Command, data: Uint8Array): Values {
  return readFields(data, command.reply);
}

/** A slot has no value for "leave alone": a motor that is left out is commanded 0 A. */
export function encodeFourTorques(currentsA: readonly number[]): CanFrame {
  if (currentsA.length > 4) throw new ValueError(`The frame holds 4 currents, not ${currentsA.length}.`);
  const values = Object.fromEntries(currentsA.map((currentA, slot) => [`current${slot + 1}`, currentA]));
  return { id: groupCanId, data: writeFields(new Uint8Array(8), fourTorques, values) };
}

/** In amperes, for motors 1 to 4. */
export function decodeFourTorques(data: Uint8Array): number[] {
  return Object.values(readFields(data, fourTorques));
}

/** V2's answer to a command that it will not obey: the command byte, zeros, and one of `errorCodes`. */
export function encodeRefusal(command: Command, id: number, errorCode: number): CanFrame {
  return { id: replyCanId('v2', id), data: Uint8Array.of(command.code, 0, 0, 0, 0, 0, errorCode, 0) };
}

/**
 * The error code, if a reply has the shape of a refusal. The same bytes are a valid status at 0 °C, 0 A and rest,
 * or a gain near 0.94, so the caller rules those out where it can.
 */
export function decodeRefusal(dialect: Dialect, command: Command, data: Uint8Array): number | undefined {
  if (dialect !== 'v2' || command.kind === 'read' || data[0] !== command.code) return undefined;
  const word = (data[6] ?? 0) | ((data[7] ?? 0) << 8);
  return isErrorCode(word) && data.subarray(1, 6).every((byte) => byte === 0) ? word : undefined;
}

/** A drive reports its id either as 1 to 32 or as a CAN id. */
export function reportedId({ id = 0 }: Values): number {
  return id > 0x140 ? (id - 0x140) % 0x100 : id;
}

/** The YYYYMMDD of a firmware date. Recent firmware adds two digits to it. */
export function firmwareDay(date: number): number {
  return date > 99_999_999 ? Math.floor(date / 100) : date;
}

/** The text of a reply to `read model`. V4.4 sends it in chunks, after two bytes that number them. */
export function decodeModel(data: Uint8Array): string {
  return String.fromCharCode(...data.subarray(data[1] === 1 ? 3 : 1).filter((byte) => byte >= 0x20 && byte < 0x7f));
}
