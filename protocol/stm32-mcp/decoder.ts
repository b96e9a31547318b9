import { toHex } from '../bytes';
import type { Decoded, DecodedValue, Decoder } from '../decoder';
import { hexNumber, lookUpName, numberTypes, readNumber } from '../numbers';
import { decodeFields, type Field, payloadSize } from './fields';
import { ackHeader, atrHeader, checksum, headerCode, headerMotor, maxPayload, nackHeader } from './frame';
import { decodeBoardInfo, decodeText, infoSize, type Message, message, messageByCode } from './messages';
import { commands, faultNames, nackCodes, valueNames } from './names';
import { type Register, registerAt } from './registers';

type DecodedFrame = Decoded<Uint8Array>;
type Values = Record<string, DecodedValue>;
type Units = DecodedFrame['units'];

const maxNoiseBytes = 256;
const none = {};
const perByte = <T>(make: (byte: number) => T): T[] => Array.from({ length: 256 }, (_, byte) => make(byte));
const registers = perByte(registerAt);
const registerUnits = registers.map(({ unit }): Units => (unit ? { value: unit } : none));
const registerNames = registers.map(({ name }) => {
  const names = valueNames[name];
  return names && perByte((byte) => lookUpName(names, byte));
});
const commandNames = perByte((byte) => lookUpName(commands, byte));
const messages = perByte((header) => messageByCode.get(headerCode(header)));

function expectedLengths(header: number): number[] {
  if (header === ackHeader) return [0, 1, 2, 4, payloadSize(message.GET_REVUP_DATA.reply), infoSize];
  if (header === nackHeader) return [1];
  if (header === atrHeader) return [infoSize];
  const row = messages[header];
  return row === message.SET_REG ? [2, 3, 5] : row ? [payloadSize(row.request)] : [];
}

/** By header and length. Frames have no start mark, and one run of noise in 256 has a right checksum. */
const expectedShapes = new Uint8Array(0x10000);
for (let header = 0; header < 256; header++)
  for (const length of expectedLengths(header)) expectedShapes[header * 256 + length] = 1;

function checksumMatches(bytes: Uint8Array, start: number, end: number): boolean {
  return checksum(bytes, end - 1, start) === bytes[end - 1];
}

/** Whether an expected frame with a valid checksum starts in the range; undefined if that depends on later bytes. */
function containsFrame(bytes: Uint8Array, from: number, to: number): boolean | undefined {
  let answer: false | undefined = false;
  for (let start = from; start < to; start++) {
    const header = bytes[start];
    const length = bytes[start + 1];
    if (header === undefined || length === undefined) return undefined;
    if (!expectedShapes[header * 256 + length]) continue;
    if (start + length + 3 > bytes.length) answer = undefined;
    else if (checksumMatches(bytes, start, start + length + 3)) return true;
  }
  return answer;
}

/** The value that fills the frame from `offset`, in the firmware's width or the manual's. */
function registerValue(register: Register, frame: Uint8Array, offset: number): DecodedValue | undefined {
  const size = frame.length - 1 - offset;
  const type = numberTypes[register.type].size === size ? register.type : register.manualType;
  if (numberTypes[type].size !== size) return undefined;
  const value = readNumber(type, frame, offset);
  return registerNames[register.id]?.[value] ?? value;
}

const slicePayload = (frame: Uint8Array): Uint8Array => frame.subarray(2, -1);

function addFields(values: Values, fields: readonly Field[], frame: Uint8Array): Units {
  const payload = slicePayload(frame);
  if (payload.length !== payloadSize(fields)) {
    values.payload = toHex(payload);
    return none;
  }
  const units: Record<string, string> = {};
  const numbers = decodeFields(fields, payload);
  for (const [index, { name, type, unit }] of fields.entries()) {
    const value = numbers[index] as number;
    values[name] = type !== 'f32' ? value : Number.isFinite(value) ? Number(value.toPrecision(7)) : String(value);
    if (unit) units[name] = unit;
  }
  return units;
}

function decodeRequest(frame: Uint8Array, row: Message | undefined): DecodedFrame {
  const header = frame[0] as number;
  const id = frame[2] as number;
  const motor = headerMotor(header);
  const register = registers[id] as Register;
  const value = row === message.SET_REG ? registerValue(register, frame, 3) : undefined;
  let values: Values;
  let units: Units = none;
  if (value !== undefined) {
    values = { motor, register: register.name, value };
    units = registerUnits[id] as Units;
  } else if (row === message.GET_REG && frame[1] === 1) values = { motor, register: register.name };
  else if (row === message.EXECUTE_CMD && frame[1] === 1) values = { motor, command: commandNames[id] as string };
  else {
    values = row ? { motor } : { motor, code: hexNumber(headerCode(header)) };
    units = addFields(values, row && row !== message.SET_REG ? row.request : [], frame);
  }
  return { message: frame, name: row?.name ?? 'unknown', direction: 'to-drive', values, units };
}

/** `id` is the first byte of the request's payload. */
function decodeAck(frame: Uint8Array, request: Message | undefined, id: number): DecodedFrame {
  const register = registers[id] as Register;
  const value = request === message.GET_REG ? registerValue(register, frame, 2) : undefined;
  let values: Values;
  let units: Units = none;
  if (value !== undefined) {
    values = { request: 'GET_REG', register: register.name, value };
    units = registerUnits[id] as Units;
    if (register.name === 'FLAGS') {
      values.latched = faultNames(Number(value) & 0xffff);
      values.present = faultNames(Number(value) >>> 16);
    }
  } else {
    values = request ? { request: request.name } : {};
    if (request === message.GET_FW_VERSION && frame.length > 3) values.version = decodeText(slicePayload(frame));
    else if (request === message.GET_BOARD_INFO && frame.length > 6)
      Object.assign(values, decodeBoardInfo(slicePayload(frame)));
    else if (frame.length > 3) units = addFields(values, request?.reply ?? [], frame);
  }
  return { message: frame, name: 'ACK', direction: 'from-drive', values, units };
}

/** Reads requests, replies or both. A reply's header is no request's, so each frame tells its own direction. */
class Stm32Decoder implements Decoder<Uint8Array> {
  private pending = new Uint8Array(0);
  private noise: number[] = [];
  private aligned = true;
  private request: Message | undefined;
  private requestId = 0;

  push(chunk: Uint8Array): DecodedFrame[] {
    const bytes = new Uint8Array(this.pending.length + chunk.length);
    bytes.set(this.pending);
    bytes.set(chunk, this.pending.length);
    return this.read(bytes, false);
  }

  end(): DecodedFrame[] {
    const found = this.read(this.pending, true);
    this.flushNoise(found);
    return found;
  }

  private read(bytes: Uint8Array, last: boolean): DecodedFrame[] {
    const found: DecodedFrame[] = [];
    const { buffer } = bytes;
    let start = 0;
    while (start < bytes.length && (last || start + 1 < bytes.length)) {
      const header = bytes[start] as number;
      const length = bytes[start + 1] ?? 0xff;
      const end = start + length + 3;
      const isExpected = expectedShapes[header * 256 + length] === 1;
      // An unexpected frame is accepted only directly after another frame. Zeroes, which sum to zero, are a line held
      // low.
      let isFrame = isExpected || (this.aligned && length <= maxPayload && header + length > 0);
      const whole = end <= bytes.length;
      if (isExpected && !whole && !last) break;
      const valid = isFrame && whole && checksumMatches(bytes, start, end);
      if (isFrame && !(isExpected && valid)) {
        const cutOff = !isExpected && whole && !valid ? true : containsFrame(bytes, start + 1, end);
        if (cutOff === undefined && !last) break;
        isFrame = whole && !cutOff;
      }
      if (isFrame) {
        if (this.noise.length > 0) this.flushNoise(found);
        found.push(this.decodeFrame(new Uint8Array(buffer, start, end - start), valid));
      } else if (this.noise.push(header) === maxNoiseBytes) this.flushNoise(found);
      this.aligned = isFrame;
      start = isFrame ? end : start + 1;
    }
    this.pending = bytes.slice(start);
    return found;
  }

  private flushNoise(found: DecodedFrame[]): void {
    if (this.noise.length === 0) return;
    // It may hide a reply and the next request, and then the next reply answers a request that we never saw.
    if (this.noise.slice(0, -4).includes(ackHeader)) this.request = undefined;
    found.push({ message: Uint8Array.from(this.noise), name: 'noise', values: none, units: none });
    this.noise = [];
  }

  private decodeFrame(frame: Uint8Array, valid: boolean): DecodedFrame {
    const header = frame[0] as number;
    const { request } = this;
    this.request = undefined;
    const isReply = header === ackHeader || header === nackHeader || header === atrHeader;
    const direction = isReply ? 'from-drive' : 'to-drive';
    if (!valid) return { message: frame, name: 'bad checksum', direction, values: none, units: none };
    if (header === ackHeader) return decodeAck(frame, request, this.requestId);
    if (isReply) {
      const values: Values = request && header === nackHeader ? { request: request.name } : {};
      if (header === nackHeader && frame[1] === 1) values.error = lookUpName(nackCodes, frame[2] as number);
      else if (frame.length > 3) values.payload = toHex(slicePayload(frame));
      return { message: frame, name: header === nackHeader ? 'NACK' : 'ATR', direction, values, units: none };
    }
    const row = messages[header];
    if (row !== message.GET_REG || frame.length > 3) this.request = row;
    this.requestId = frame[2] as number;
    return decodeRequest(frame, row);
  }
}

export function createDecoder(): Decoder<Uint8Array> {
  return new Stm32Decoder();
}
