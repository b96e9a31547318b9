import { bytesEqual } from '../../../../protocol/bytes';
import type { CanFrame } from '../../../../protocol/can';
import type { Command } from '../../../../protocol/myactuator/commands';
import { idCanId } from '../../../../protocol/myactuator/commands';
import { decodeFrame, decodeGroupTorque, describe } from '../../../../protocol/myactuator/decoder';
import {
  decodeCommand,
  encodeRequest,
  frameMotorId,
  groupCanId,
  isProtocolFrame,
  requireCommand,
} from '../../../../protocol/myactuator/messages';
import type { Dialect } from '../../../../protocol/myactuator/names';
import { type Memory, portMemory } from './memory';
import type { MyActuatorPort } from './options';

/** In place of a command byte, for a reply that has none. */
const anyCode = -1;
/** Reads that every generation has. */
const fences = ['read status 1', 'read status 2', 'read status 3', 'read angle'];
/** The copy of a frame that is delivered twice follows it within this time. */
const duplicateWindowMs = 5;
const aliveMs = 1000;
const maxUnanswered = 16;

const status1 = 0x9a;
/** What V3 and V4 send unasked, each second, once their watchdog has expired. */
const watchdogCode = 0xf1;

interface Waiter {
  readonly code: number;
  readonly command: Command | undefined;
  settle(reply: CanFrame | undefined): void;
}

export function commandCode(command: Command): number {
  return command.replyKind === 'bare' ? anyCode : command.code;
}

export function describeRequest(dialect: Dialect, frame: CanFrame): string {
  if (!isProtocolFrame(frame)) return '';
  if (dialect === 'v2' && frame.id === groupCanId) return describe(decodeGroupTorque(frame));
  const isOurs = frameMotorId(frame, 0x140) || frame.id === groupCanId || frame.id === idCanId;
  const command = isOurs ? decodeCommand(dialect, frame.data) : undefined;
  return command ? describe(decodeFrame(dialect, command, frame, 'to-drive')) : '';
}

/**
 * Pairs one motor's replies with requests. Replies carry no sequence number, but come in order: once a request with
 * another command byte has been answered, nothing older is on its way. The caller makes one request at a time.
 */
export class Transport {
  readonly memory: Memory;
  private waiter: Waiter | undefined;
  /** Other motors whose answer to a frame of ours is awaited. */
  private readonly otherWaiters = new Map<number, Waiter>();
  /** The frames that the adapter may still echo. */
  private readonly sent: CanFrame[] = [];
  private lastCode: number | undefined;
  private lastAtMs = -Infinity;

  constructor(private readonly port: MyActuatorPort) {
    this.memory = portMemory(port);
    port.listen((frame) => this.onFrame(frame), { tracesItself: true });
  }

  /** Whether the motor has answered anything recently. */
  get isAlive(): boolean {
    return this.port.clock.now() - this.lastAtMs < aliveMs;
  }

  timeoutMs(command: Command | undefined): number {
    const isSlow = command?.kind === 'rom' || command?.kind === 'control';
    return this.port.options.replyTimeout * (isSlow && !isStop(command) ? 5 : 1) + this.port.latencyMs;
  }

  /** Whether an older reply could be mistaken for the reply to this command. */
  needsFence(code: number): boolean {
    const { unanswered, deliversDuplicates, ids } = this.memory;
    const { lastCode } = this;
    // While the id is in doubt, the fence finds it.
    if (ids) return true;
    if (unanswered.length > 0 && (code === anyCode || unanswered.includes(code) || unanswered.includes(anyCode)))
      return true;
    const sameCode = lastCode === code || lastCode === anyCode;
    return sameCode && (deliversDuplicates || this.port.clock.now() - this.lastAtMs < duplicateWindowMs);
  }

  /** Makes a read that cannot be confused with `code`, and returns whether it was answered. */
  async fence(code: number): Promise<boolean> {
    const { unanswered, id } = this.memory;
    // If every read is unanswered, the reply to the one that was lost last clears the most.
    const rank = ({ code }: Command): number => (unanswered.includes(code) ? unanswered.indexOf(code) : Infinity);
    const command = fences
      .map((name) => requireCommand(this.port.options.dialect, name))
      .filter((read) => read.code !== code && read.code !== this.lastCode)
      .reduce((best, read) => (rank(read) > rank(best) ? read : best));
    return (await this.exchange(encodeRequest(command, id), command)) !== undefined;
  }

  /** Sends a frame, once, and gives the motor's reply if one comes in time. */
  exchange(frame: CanFrame, command: Command | undefined): Promise<CanFrame | undefined> {
    const { memory } = this;
    const code = command ? commandCode(command) : anyCode;
    this.send(frame);
    if (memory.unanswered.push(code) > maxUnanswered) memory.unanswered.shift();
    return new Promise((resolve) => {
      const settle = (reply: CanFrame | undefined): void => {
        timer.cancel();
        this.waiter = undefined;
        if (!reply && memory.ids) memory.id = memory.ids[memory.id === memory.ids[0] ? 1 : 0];
        resolve(reply);
      };
      const timer = this.port.clock.after(this.timeoutMs(command), () => settle(undefined));
      this.waiter = { code, command, settle };
    });
  }

  /** Waits for another motor's reply to a frame that has just been sent. */
  waitForReplyFrom(motor: number, command: Command | undefined): Promise<CanFrame | undefined> {
    return new Promise((resolve) => {
      const settle = (reply: CanFrame | undefined): void => {
        timer.cancel();
        this.otherWaiters.delete(motor);
        resolve(reply);
      };
      const timer = this.port.clock.after(this.timeoutMs(command), () => settle(undefined));
      this.otherWaiters.set(motor, { code: command ? commandCode(command) : anyCode, command, settle });
    });
  }

  send(frame: CanFrame): void {
    this.port.send(frame, () => describeRequest(this.port.options.dialect, frame));
    if (this.memory.echoes && this.sent.push(frame) > maxUnanswered) this.sent.shift();
  }

  private onFrame(frame: CanFrame): void {
    if (this.isEcho(frame) || !isProtocolFrame(frame)) return;
    const { memory, port } = this;
    const motor = this.findSender(frame);
    if (motor === undefined) return;
    if (motor === memory.id || memory.ids?.includes(motor)) {
      this.onMotorFrame(frame, motor);
      return;
    }
    const otherWaiter = this.otherWaiters.get(motor);
    if (!otherWaiter || (otherWaiter.code !== anyCode && otherWaiter.code !== frame.data[0])) return;
    port.traceReceived(frame, () => this.describeReply(frame, otherWaiter.command));
    otherWaiter.settle(frame);
  }

  private onMotorFrame(frame: CanFrame, motor: number): void {
    const { memory, port, waiter } = this;
    const { unanswered } = memory;
    const code = frame.data[0];
    const isWatchdog = code === watchdogCode && port.options.dialect !== 'v2';
    let index = 0;
    while (index < unanswered.length && unanswered[index] !== code && unanswered[index] !== anyCode) index++;
    if (isWatchdog || index === unanswered.length) {
      memory.deliversDuplicates ||= code === this.lastCode;
      port.traceReceived(frame, () =>
        isWatchdog ? 'the watchdog has expired' : `unsolicited: ${this.describeReply(frame)}`,
      );
      return;
    }
    for (; index >= 0; index--) this.lastCode = unanswered.shift();
    this.lastAtMs = port.clock.now();
    // Any acknowledgement of a stop will do, since a stop does not wait for a fence.
    if (!waiter || !(unanswered.length === 0 || (isStop(waiter.command) && waiter.code === code))) {
      port.traceReceived(frame, () => `late: ${this.describeReply(frame)}`);
      return;
    }
    if (memory.ids && waiter.command?.kind === 'read') {
      memory.id = motor;
      if (motor === memory.ids[1]) memory.ids = undefined;
    }
    port.traceReceived(frame, () => this.describeReply(frame, waiter.command));
    waiter.settle(frame);
  }

  /** Until a real drive has been identified it may answer in any generation's way. */
  private findSender(frame: CanFrame): number | undefined {
    const { memory, port } = this;
    if (frame.id === idCanId) return this.waiter?.command?.canId === idCanId ? memory.id : undefined;
    if (!memory.identified && !port.simulated) return frameMotorId(frame, 0x240) ?? frameMotorId(frame, 0x140);
    return frameMotorId(frame, port.options.dialect === 'v2' ? 0x140 : 0x240);
  }

  /** Most replies can be the same bytes as their request. Status 1 cannot: a drive that talks has more than 0 V. */
  private isEcho(frame: CanFrame): boolean {
    const { memory, sent } = this;
    if (memory.echoes) {
      const index = sent.findIndex((own) => own.id === frame.id && bytesEqual(own.data, frame.data));
      sent.splice(0, index + 1);
      if (index >= 0) return true;
    }
    if (frame.data[0] !== status1 || frame.data.some((byte, at) => at > 0 && byte !== 0)) return false;
    if (!memory.echoes && this.waiter?.code === status1 && frameMotorId(frame, 0x140) === memory.id) {
      memory.echoes = true;
      this.port.remark('the adapter echoes the frames that it sends');
    }
    return true;
  }

  describeReply(frame: CanFrame, request?: Command): string {
    const { dialect } = this.port.options;
    const command = request ?? decodeCommand(dialect, frame.data);
    return command ? describe(decodeFrame(dialect, command, frame, 'from-drive')) : 'an unknown frame';
  }
}

export function isStop(command: Command | undefined): boolean {
  return command?.name === 'stop' || command?.name === 'off';
}
