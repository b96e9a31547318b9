import { bytesEqual } from '../../../protocol/bytes';
import type { CanFrame } from '../../../protocol/can';
import type { Command } from '../../../protocol/myactuator/commands';
import { type Field, type Fields, fieldBounds, type Values } from '../../../protocol/myactuator/fields';
import {
  decodeCommand,
  decodeFourTorques,
  decodeRequest,
  encodeRefusal,
  encodeReply,
  encodeRequest,
  groupCanId,
  highestId,
  isProtocolFrame,
  replyCanId,
  requestCanId,
  requireCommand,
} from '../../../protocol/myactuator/messages';
import { clamp } from '../math';
import { hasCommand } from './generations';
import { handlers } from './handlers';
import type { Received, RequestHandler } from './parts';
import type { Servo } from './servo';

/** What the firmware needs of the board around it. */
export interface Board {
  send(frame: CanFrame): void;
  /** Calls `action` once, unless the drive restarts first. */
  after(delayMs: number, action: () => void): void;
  restart(): void;
}

/** A little more than a frame takes at 1 Mbit/s. Waiting one for each lower id puts the replies to 0x280 in order. */
const slotMs = 0.15;
const faultReportMs = 100;
const shortestReportMs = 10;
const model = Uint8Array.from('SIMULAT', (letter) => letter.charCodeAt(0));

function fits(fields: Fields, values: Values): boolean {
  return Object.entries(fields).every(([name, field]) => saturate(values[name] ?? 0, field) === values[name]);
}

function saturate(value: number, field: Field): number {
  const [low, high] = fieldBounds(field);
  return clamp(value, low, high) || 0;
}

/** A reading beyond its field reads as the field's end. */
function saturated(fields: Fields, values: Values): Values {
  const result: Record<string, number> = {};
  for (const name in fields) result[name] = saturate(values[name] ?? 0, fields[name] as Field);
  return result;
}

/** Picks this motor's frames from the bus, and answers them. It lasts from one start to the next. */
export class Firmware {
  private readonly handler: RequestHandler;
  /** The reads that the drive sends by itself, each with the latest request for that. */
  private readonly reports = new Map<Command, Values>();
  private lastReply: CanFrame | undefined;
  private repliedMs = -Infinity;
  private watchesFaults = false;

  constructor(
    private readonly servo: Servo,
    private readonly board: Board,
  ) {
    this.handler = servo.parts.intercept((request) => this.execute(request));
    this.reportFaults();
  }

  receive(frame: CanFrame): void {
    const { servo, board } = this;
    const { traits } = servo.parts;
    const { id, idFilter } = servo.ram;
    const isOwn = frame.id === requestCanId(id);
    if (!isProtocolFrame(frame) || (!isOwn && idFilter)) return;
    const isGroup = frame.id === groupCanId;
    const data = isGroup && traits.fourTorques ? this.ownTorque(frame.data) : frame.data;
    if (!data) return;
    const command = decodeCommand(traits.dialect, data);
    const known = command && hasCommand(traits, command.name) && (command.canId ?? frame.id) === frame.id;
    if (!isOwn && !(known && (isGroup || command.canId))) return;
    if (known && command.canId && this.isOtherMotorsReply(command, data)) return;
    servo.feedWatchdog();
    const reply = known ? this.handleRequest(command, data) : traits.repeatsLastReply && this.lastReply;
    if (!reply) return;
    this.lastReply = reply;
    this.repliedMs = servo.nowMs;
    if (isOwn) board.send(reply);
    else board.after((id - 1) * slotMs, () => board.send(reply));
  }

  /** On 0x300 every motor receives the others' replies. If they were taken as requests, the replies would never end. */
  private isOtherMotorsReply({ kind }: Command, data: Uint8Array): boolean {
    if (kind === 'read') return data[7] !== 0;
    const isRecent = this.servo.nowMs - this.repliedMs <= (highestId + 1) * slotMs;
    return isRecent && bytesEqual(data, this.lastReply?.data);
  }

  private ownTorque(data: Uint8Array): Uint8Array | undefined {
    const { ram, parts } = this.servo;
    const current = decodeFourTorques(data)[ram.id - 1];
    if (current === undefined) return undefined;
    const torque = requireCommand(parts.traits.dialect, 'torque');
    return encodeRequest(torque, ram.id, saturated(torque.request, { current })).data;
  }

  private handleRequest(command: Command, data: Uint8Array): CanFrame | undefined {
    const { ram, parts } = this.servo;
    const reply = this.handler({ command, data, replyId: command.canId ?? replyCanId(parts.traits.dialect, ram.id) });
    // A read that is being reported no longer answers when asked.
    return this.reports.has(command) ? undefined : reply;
  }

  private execute({ command, data, replyId }: Received): CanFrame | undefined {
    const { servo } = this;
    const { dialect } = servo.parts.traits;
    const { kind, name } = command;
    const values = decodeRequest(command, data);
    const own = this.boardCommands[name];
    if (own) return own({ command, data, replyId }, values);
    if (kind !== 'read') servo.errorCode = 0;
    const dropped = (kind === 'ram' || kind === 'rom') && !fits(command.request, values);
    const result = dropped ? undefined : handlers[name]?.(servo, values, command);
    if (typeof result === 'number') return encodeRefusal(command, servo.ram.id, result);
    if (result) return encodeReply(dialect, command, servo.ram.id, saturated(command.reply, result));
    if (command.replyKind === 'none') return undefined;
    if (name !== 'function') return { id: replyId, data };
    this.reportFaults();
    // 0x20 is echoed from the id that it may just have set, and 0x79 from the old one.
    return { id: replyCanId(dialect, servo.ram.id), data };
  }

  /** The commands that are about the board and the bus, not the servo. */
  private readonly boardCommands: Readonly<
    Record<string, (request: Received, values: Values) => CanFrame | undefined>
  > = {
    reset: ({ command, data, replyId }) => {
      this.board.restart();
      return command.replyKind === 'none' ? undefined : { id: replyId, data };
    },
    'read model': ({ command, replyId }) => ({ id: replyId, data: Uint8Array.of(command.code, ...model) }),
    'periodic report': (_, values) => {
      const read = decodeCommand(this.servo.parts.traits.dialect, Uint8Array.of(values.command ?? 0));
      if (read?.kind !== 'read') return undefined;
      if (values.on) this.reports.set(read, values);
      else this.reports.delete(read);
      this.repeat(Math.max(values.interval ?? 0, shortestReportMs), () => {
        const wanted = this.reports.get(read) === values;
        if (wanted) this.report(read);
        return wanted;
      });
      return undefined;
    },
  };

  private reportFaults(): void {
    const { ram, protection, parts } = this.servo;
    if (this.watchesFaults || !ram.faultReports) return;
    this.watchesFaults = true;
    this.repeat(faultReportMs, () => {
      this.watchesFaults = ram.faultReports !== 0;
      if (this.watchesFaults && protection.errors !== 0)
        this.report(requireCommand(parts.traits.dialect, 'read status 1'));
      return this.watchesFaults;
    });
  }

  private report(command: Command): void {
    const { ram, parts } = this.servo;
    const { data } = encodeRequest(command, ram.id);
    const reply = this.handler({ command, data, replyId: replyCanId(parts.traits.dialect, ram.id) });
    if (reply) this.board.send(reply);
  }

  /** For as long as `action` returns true. */
  private repeat(periodMs: number, action: () => boolean): void {
    this.board.after(periodMs, () => {
      if (action()) this.repeat(periodMs, action);
    });
  }
}
