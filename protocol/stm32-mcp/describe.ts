import { toHex } from '../bytes';
import { hexNumber, lookUpName, numberTypes, readNumber } from '../numbers';
import { decodeFields, type Field } from './fields';
import { ackHeader, atrHeader, type Frame, headerCode, headerMotor, nackHeader } from './frame';
import { decodeBoardInfo, decodeRegister, decodeText, message, messageByCode } from './messages';
import { commands, faultNames, nackCodes, valueNames } from './names';
import { type Register, registerAt } from './registers';

export function describeFlags(flags: number): string {
  const halves = [
    ['latched', flags & 0xffff],
    ['present', flags >>> 16],
  ] as const;
  const parts = halves.filter(([, half]) => half).map(([what, half]) => `${what}: ${faultNames(half).join(', ')}`);
  return parts.join('; ') || 'no fault';
}

/** `RUN`, `1500 rpm`, `latched: UNDER_VOLTAGE` */
export function describeRegisterValue({ name, unit }: Register, value: number): string {
  const names = valueNames[name];
  if (names) return lookUpName(names, value);
  if (name === 'FLAGS') return describeFlags(value);
  return unit && !unit.includes('/') ? `${value} ${unit}` : String(value);
}

function describeFields(fields: readonly Field[], payload: Uint8Array): string {
  const values = decodeFields(fields, payload);
  const describeField = ({ name, unit }: Field, value = Number.NaN): string =>
    Number.isNaN(value) ? `${name} missing` : `${name} ${value}${unit ? ` ${unit}` : ''}`;
  return fields.map((field, index) => describeField(field, values[index])).join(', ');
}

function describeArguments(code: number, payload: Uint8Array): string {
  const [id] = payload;
  if (id !== undefined && code === message.EXECUTE_CMD.code) return lookUpName(commands, id);
  if (id !== undefined && code === message.GET_REG.code) return registerAt(id).name;
  if (id !== undefined && code === message.SET_REG.code) {
    const target = registerAt(id);
    const isComplete = payload.length > numberTypes[target.type].size;
    return `${target.name} = ${isComplete ? describeRegisterValue(target, readNumber(target.type, payload, 1)) : 'too few bytes'}`;
  }
  return describeFields(messageByCode.get(code)?.request ?? [], payload);
}

export function describeRequest({ header, payload, valid }: Frame): string {
  const code = headerCode(header);
  const motor = headerMotor(header);
  const name = messageByCode.get(code)?.name ?? `frame code ${hexNumber(code)}`;
  return [motor ? `motor ${motor}:` : '', name, describeArguments(code, payload), valid ? '' : '(bad checksum)']
    .filter(Boolean)
    .join(' ');
}

function describeAck(payload: Uint8Array, request: Frame | undefined): string {
  const requested = request && messageByCode.get(headerCode(request.header));
  const id = request?.payload[0];
  if (requested === message.GET_REG && id !== undefined) {
    const value = decodeRegister(registerAt(id), payload);
    if (value !== undefined) return `${registerAt(id).name} = ${describeRegisterValue(registerAt(id), value)}`;
  }
  if (requested === message.GET_FW_VERSION) return decodeText(payload).replace('\t', ' ');
  if (requested === message.GET_BOARD_INFO) return Object.values(decodeBoardInfo(payload)).join(' ');
  return requested?.reply.length ? describeFields(requested.reply, payload) : toHex(payload);
}

/** A reply does not say what it answers, so its value can be named only with the request at hand. */
export function describeReply({ header, payload, valid }: Frame, request?: Frame): string {
  if (!valid) return 'a frame with a bad checksum';
  if (header === atrHeader) return 'ATR (the drive has been reset)';
  if (header === nackHeader)
    return payload.length === 1
      ? `NACK ${lookUpName(nackCodes, payload[0] ?? 0)}`
      : `a NACK of ${payload.length} bytes`;
  return header === ackHeader && payload.length === 0 ? 'ACK' : `ACK ${describeAck(payload, request)}`;
}
