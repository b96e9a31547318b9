import type { CanFrame } from '../can';
import type { Decoded, DecodedValue, Decoder, Direction } from '../decoder';
import { numberTypes } from '../numbers';
import { type Command, commands, fourTorques } from './commands';
import { type Fields, readFields } from './fields';
import {
  decodeCommand,
  decodeModel,
  decodeRefusal,
  frameMotorId,
  groupCanId,
  isProtocolFrame,
  reportedId,
  requireCommand,
} from './messages';
import { accelerations, type Dialect, decodeErrors, gains, modeName } from './names';

type DecodedFrame = Decoded<CanFrame>;

const unitTables = new Map<Fields, Record<string, string>>();

function fieldUnits(fields: Fields): Record<string, string> {
  let units = unitTables.get(fields);
  if (!units) {
    units = Object.fromEntries(Object.entries(fields).flatMap(([name, { unit }]) => (unit ? [[name, unit]] : [])));
    unitTables.set(fields, units);
  }
  return units;
}

/** One frame of a known command, with names in place of codes. `differs` is for a reply that is no copy of its request. */
export function decodeFrame(
  dialect: Dialect,
  command: Command,
  message: CanFrame,
  direction: Direction,
  differs = false,
): DecodedFrame {
  const { data } = message;
  const isReply = direction === 'from-drive';
  const fields = isReply ? command.reply : command.request;
  const motor = frameMotorId(message, 0x140) ?? frameMotorId(message, 0x240) ?? 'all';
  const refusal =
    isReply && (command.kind === 'motion' || (differs && command.replyKind === 'echo'))
      ? decodeRefusal(dialect, command, data)
      : undefined;
  if (refusal !== undefined) {
    const refused = decodeErrors(dialect, refusal)[0]?.name ?? '';
    return { message, name: command.name, direction, values: { motor, refused }, units: {} };
  }
  const numbers = readFields(data, fields);
  const values: Record<string, DecodedValue> = { motor };
  for (const name in numbers) values[name] = numbers[name] as number;
  const { mode, errors, brakeReleased, index, id, gain } = numbers;
  if (mode !== undefined) values.mode = modeName(dialect, mode);
  if (errors !== undefined) values.errors = decodeErrors(dialect, errors).map(({ name }) => name);
  if (brakeReleased !== undefined) values.brakeReleased = brakeReleased !== 0;
  if (id !== undefined) values.id = reportedId(numbers);
  if (gain !== undefined && !Number.isFinite(gain)) values.gain = String(gain);
  if (index !== undefined && command.code !== 0x20) {
    values.of =
      (command.code < 0x40 ? gains.find((one) => one.index === index)?.name : accelerations[index]) ?? 'unknown';
  }
  if (isReply && command.name === 'read model') values.model = decodeModel(data);
  return { message, name: command.name, direction, values, units: fieldUnits(fields) };
}

export function decodeGroupTorque(message: CanFrame): DecodedFrame {
  const values = readFields(message.data, fourTorques);
  return { message, name: 'four torques', direction: 'to-drive', values, units: fieldUnits(fourTorques) };
}

/** `speed: motor 1, speed 360 dps` */
export function describe({ name, values, units }: DecodedFrame): string {
  const parts = Object.entries(values).map(([key, value]) => {
    const text = typeof value === 'number' ? Number(value.toPrecision(10)) : String(value) || 'none';
    return `${key} ${text} ${units[key] ?? ''}`.trim();
  });
  return parts.length > 0 ? `${name}: ${parts.join(', ')}` : name;
}

/** The bytes that each V2 request uses. A frame with any other byte set can only be a reply. */
const requestBytes = new Map(
  commands.v2.map((command) => {
    const used = Object.values(command.request).flatMap(({ at, type }) =>
      Array.from({ length: numberTypes[type].size }, (_, offset) => at + offset),
    );
    return [command, new Set([0, ...used, ...(command.flag ? [2] : [])])];
  }),
);

function setsOtherBytes(data: Uint8Array, used: ReadonlySet<number> | undefined): boolean {
  for (let at = 1; at < data.length; at++) if (data[at] !== 0 && !used?.has(at)) return true;
  return false;
}

/** How many frames wait for a reply to show the dialect, before V2 is assumed. */
const maxBuffered = 64;

class MyActuatorDecoder implements Decoder<CanFrame> {
  private buffered: [CanFrame, Direction | undefined][] = [];
  /** By motor, the V2 request that has had no reply yet. */
  private readonly pendingRequests = new Map<number, { readonly command: Command; readonly data: Uint8Array }>();
  private dialect: Dialect | undefined;

  constructor(private readonly fixedDialect: Dialect | undefined) {
    this.dialect = fixedDialect;
  }

  push(message: CanFrame, direction?: Direction): DecodedFrame[] {
    if (!this.fixedDialect) this.detectDialect(message, direction);
    if (this.dialect && this.buffered.length === 0) return [this.decode(this.dialect, message, direction)];
    this.buffered.push([message, direction]);
    if (this.buffered.length >= maxBuffered) this.dialect ??= 'v2';
    return this.dialect ? this.end() : [];
  }

  end(): DecodedFrame[] {
    return this.buffered.splice(0).map(([message, direction]) => this.decode(this.dialect ?? 'v2', message, direction));
  }

  private detectDialect(message: CanFrame, direction: Direction | undefined): void {
    const { data } = message;
    if (!isProtocolFrame(message)) return;
    if (frameMotorId(message, 0x240) && decodeCommand('v4', data)) {
      // V3 leaves D1 of its gain frames at 0, and V4 has an index there. Only V4 has a second temperature.
      const code = data[0] ?? 0;
      if (code >= 0x30 && code <= 0x32) this.dialect = data[1] ? 'v4' : 'v3';
      else if (!decodeCommand('v3', data) || (code === 0x9a && data[2])) this.dialect = 'v4';
      else if (this.dialect !== 'v4') this.dialect = 'v3';
    } else if (direction === 'from-drive' && frameMotorId(message, 0x140)) this.dialect ??= 'v2';
  }

  private decode(dialect: Dialect, message: CanFrame, direction: Direction | undefined): DecodedFrame {
    const found =
      isProtocolFrame(message) &&
      (dialect === 'v2' ? this.decodeV2(message, direction) : this.decodeV3OrLater(dialect, message));
    return found || { message, name: 'unknown', ...(direction && { direction }), values: {}, units: {} };
  }

  private decodeV2(message: CanFrame, direction: Direction | undefined): DecodedFrame | undefined {
    if (message.id === groupCanId) {
      for (const motor of [1, 2, 3, 4])
        this.pendingRequests.set(motor, { command: requireCommand('v2', 'torque'), data: message.data });
      return decodeGroupTorque(message);
    }
    const motor = frameMotorId(message, 0x140);
    if (!motor) return undefined;
    const { command: pending, data: request } = this.pendingRequests.get(motor) ?? {};
    this.pendingRequests.delete(motor);
    const command =
      pending?.replyKind === 'bare' && direction !== 'to-drive' ? pending : decodeCommand('v2', message.data);
    if (!command) return undefined;
    const used = requestBytes.get(command);
    const differs = pending === command && !request?.every((byte, at) => byte === message.data[at]);
    // A status that is a copy of its request is the host trying again, not a motor at 0 °C and 0 V.
    const matchesRequest = differs || (pending === command && !command.reply.temperature);
    const isReply = direction ? direction === 'from-drive' : matchesRequest || setsOtherBytes(message.data, used);
    if (!isReply) this.pendingRequests.set(motor, { command, data: message.data });
    return decodeFrame('v2', command, message, isReply ? 'from-drive' : 'to-drive', differs);
  }

  private decodeV3OrLater(dialect: Dialect, message: CanFrame): DecodedFrame | undefined {
    const { id, data } = message;
    const isGain = !this.fixedDialect && (data[0] ?? 0) >= 0x30 && (data[0] ?? 0) <= 0x32;
    const frameDialect = isGain ? (data[1] ? 'v4' : 'v3') : dialect;
    const command =
      decodeCommand(frameDialect, data) ??
      (this.fixedDialect ? undefined : (decodeCommand('v4', data) ?? decodeCommand('v3', data)));
    if (!command) return undefined;
    if (id === command.canId) {
      const isReply = command.flag ? data[7] !== 0 : this.pendingRequests.delete(0);
      if (!isReply && !command.flag) this.pendingRequests.set(0, { command, data });
      return decodeFrame(frameDialect, command, message, isReply ? 'from-drive' : 'to-drive');
    }
    if (frameMotorId(message, 0x240)) return decodeFrame(frameDialect, command, message, 'from-drive');
    return id === groupCanId || frameMotorId(message, 0x140)
      ? decodeFrame(frameDialect, command, message, 'to-drive')
      : undefined;
  }
}

/**
 * Reads recorded CAN traffic. With no dialect it is V3 or V4 once a reply comes on 0x240 + id, and otherwise V2,
 * where a request and its reply share an id and are paired by their order.
 */
export function createDecoder({ dialect }: { readonly dialect?: Dialect | undefined } = {}): Decoder<CanFrame> {
  return new MyActuatorDecoder(dialect);
}
