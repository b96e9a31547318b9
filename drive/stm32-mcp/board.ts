import { DriveFailure } from '../../measure/failure';
import { decodeFields, sizeOf } from '../../protocol/stm32-mcp/fields';
import { ackHeader, codeOf, type Frame, motorOf, parseFrame } from '../../protocol/stm32-mcp/frame';
import {
  decodeRegister,
  encodeRequest,
  message,
  type Request,
  request,
  writeRequest,
} from '../../protocol/stm32-mcp/messages';
import { commands, controlModes, nackCodes } from '../../protocol/stm32-mcp/names';
import { type Register, register, registerAt } from '../../protocol/stm32-mcp/registers';
import type { Answer } from '../answers';
import { Turns } from '../turns';
import { effectOf, framesWithin, type Stm32Effect } from './effects';
import { ackSizeOf, executes, isAck } from './ledger';
import { isOneFrame, Line } from './line';
import type { Stm32Port } from './options';
import { answerOf, type Exchange, type LineMemory } from './pairing';

export interface BoardMemory {
  /** The highest motor number that has been addressed, or that the rig file gives. */
  motors: number;
  /** The motor that a header with motor number 0 reaches. */
  currentMotor: number;
  contacted: boolean;
  line?: LineMemory;
}

/** A second START_STOP would undo the first, and a second FAULT_ACK could erase a new fault. */
function isRepeatable(frame: Frame): boolean {
  const setsRamp = codeOf(frame.header) === message.SET_RAMP.code;
  return ackSizeOf(frame) > 0 || setsRamp || executes(frame, 'START_MOTOR') || executes(frame, 'STOP_MOTOR');
}

async function clearCurrents(board: Board, motor: number): Promise<void> {
  await board.ask(request('EXECUTE_CMD', commands.IQDREF_CLEAR), motor);
}

/** Requests to one board, one at a time: each passes the interlock, and what it changes is noted for restoring. */
export class Board {
  readonly memory: BoardMemory;
  private readonly line: Line;
  private readonly turns = new Turns();
  private readonly moving = new Set<number>();
  private begun = false;
  private lastWasRaw = false;

  constructor(readonly port: Stm32Port) {
    const { motors, motor = 1 } = port.options;
    this.memory = port.memory(() => ({ motors: Math.max(motors, motor), currentMotor: 1, contacted: false }));
    this.line = new Line(port, this.memory);
  }

  /** Sends a whole frame, once unless told to `insist`. Any reply is returned, a NACK too; silence is a failure. */
  async exchange(bytes: Uint8Array, { insist = false } = {}): Promise<Exchange & { reply: Frame }> {
    const frame = parseFrame(bytes);
    const exchange = await this.inTurn(async () => {
      if (effectOf(frame, this.port.options)) await this.prepare([frame], true);
      return this.plainExchange(bytes, insist);
    });
    if (!exchange.reply) throw this.line.noAnswer(answerOf(exchange).request);
    return exchange as Exchange & { reply: Frame };
  }

  /** The payload of the ACK to a request. Anything else is a failure. */
  async ask(asked: Request, motor: number): Promise<Uint8Array> {
    const bytes = encodeRequest(asked, motor);
    // A teardown only stops the motor and sets values.
    const exchange = await this.exchange(bytes, { insist: this.port.forTeardown || isRepeatable(parseFrame(bytes)) });
    if (isAck(exchange.reply)) return exchange.reply.payload;
    throw this.unexpected(exchange, 'ACK');
  }

  async read(source: Register, motor: number): Promise<number> {
    return this.valueIn(
      await this.exchange(encodeRequest({ code: message.GET_REG.code, payload: [source.id] }, motor), { insist: true }),
      source,
    );
  }

  /** These registers of each motor that was set moving. The current motor stays the one that it was. */
  readMoving(sources: readonly Register[]): Promise<number[][]> {
    return this.inTurn(async () => {
      const { currentMotor } = this.memory;
      const rows: number[][] = [];
      for (const motor of this.moving) {
        const row: number[] = [];
        for (const source of sources) {
          const exchange = await this.plainExchange(
            encodeRequest(request('GET_REG', source.id), motor === this.memory.currentMotor ? 0 : motor),
          );
          if (
            exchange.reply?.valid &&
            !isAck(exchange.reply) &&
            exchange.reply.payload[0] === nackCodes.BAD_MOTOR_SELECTED
          )
            break;
          row.push(this.valueIn(exchange, source));
        }
        if (row.length > 0) rows.push(row);
      }
      if (this.memory.currentMotor !== currentMotor) await this.peek(register.STATUS, currentMotor);
      return rows;
    });
  }

  /** Sends bytes as they are, without waiting for what they bring. */
  sendRaw(bytes: Uint8Array): Promise<Promise<Answer>[]> {
    return this.inTurn(async () => {
      if (!this.lastWasRaw) await this.line.realign();
      const held = this.line.unfinished;
      // The drive may be holding the start of a frame, or may have timed it out.
      const frames = [
        ...framesWithin(bytes),
        ...(held.length > 0 ? framesWithin(Uint8Array.of(...held, ...bytes)) : []),
      ];
      if (held.length > 0 || !isOneFrame(bytes)) this.port.permit({ writes: true });
      await this.prepare(frames, held.length === 0);
      for (const frame of frames) this.noteMotor(frame);
      this.lastWasRaw = true;
      return (await this.line.sendRaw(bytes)).map(async (exchange) => answerOf(await exchange));
    });
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.begun) return this.turns.take(work);
    this.begun = true;
    return this.turns.take(async () => {
      // Each scenario starts as after a reset, with motor 1 as the current one.
      if (this.memory.currentMotor !== 1 && !this.port.forTeardown) await this.peek(register.STATUS, 1);
      return work();
    });
  }

  private valueIn(exchange: Exchange, source: Register): number {
    if (!exchange.reply) throw this.line.noAnswer(answerOf(exchange).request);
    const value = isAck(exchange.reply) ? decodeRegister(source, exchange.reply.payload) : undefined;
    if (value === undefined) throw this.unexpected(exchange, `ACK with a value of type ${source.type}`);
    return value;
  }

  private unexpected(exchange: Exchange, wanted: string): DriveFailure {
    const { request: asked, meaning, data } = answerOf(exchange);
    return new DriveFailure(
      `Expected ${wanted} to ${asked}, but the drive "${this.port.name}" answered ${meaning} (${data}).`,
    );
  }

  private async plainExchange(bytes: Uint8Array, insist = true): Promise<Exchange> {
    this.lastWasRaw = false;
    const exchange = await (insist ? this.line.insist(bytes) : this.line.exchange(bytes));
    const { request: asked, reply } = exchange;
    const refusal = reply?.valid && reply.header !== ackHeader ? reply.payload[0] : undefined;
    if (asked && refusal === undefined) this.noteMotor(asked);
    // The header selects its motor even if what the frame asks is then refused.
    else if (asked && refusal !== nackCodes.BAD_CRC && refusal !== nackCodes.BAD_MOTOR_SELECTED)
      this.noteMotor({ ...asked, payload: new Uint8Array() });
    return exchange;
  }

  private noteMotor({ header, payload }: Frame): void {
    const selects = codeOf(header) === message.SET_REG.code && payload[0] === register.TARGET_MOTOR.id;
    // TARGET_MOTOR counts from 0, the header from 1.
    const motor = selects ? (payload[1] ?? 0) + 1 : motorOf(header);
    if (motor < 1 || motor > 7) return;
    this.memory.currentMotor = motor;
    this.memory.motors = Math.max(this.memory.motors, motor);
  }

  /** Passes the interlock for each frame and, if reads are possible now, saves what it is about to change. */
  private async prepare(frames: readonly Frame[], mayRead: boolean): Promise<void> {
    const { port } = this;
    const effects = frames.map((frame) => ({ frame, effect: effectOf(frame, port.options) }));
    for (const { effect } of effects) if (effect) port.permit(effect);
    if (port.forTeardown) return;
    let targetIsOurs = false;
    for (const { frame, effect } of effects) {
      const motor = motorOf(frame.header);
      if (effect?.moves) this.moving.add(motor || this.memory.currentMotor);
      if (effect?.starts && !targetIsOurs && port.limits.speed !== undefined) {
        // A start replays the last ramp, which may be the firmware's default or another program's.
        const byTorque = mayRead && (await this.peek(register.CONTROL_MODE, motor)) === controlModes.TORQUE;
        const speedRpm = mayRead ? await this.peek(register.RAMP_FINAL_SPEED, motor) : Number.NaN;
        if (!byTorque && speedRpm !== undefined) port.permit({ moves: true, speedRpm });
      }
      targetIsOurs ||= effect?.setsTarget === true && frame.valid;
      if (effect && mayRead) await this.save(frame, effect);
    }
  }

  /** Undefined if the drive refuses. For use within a turn. */
  private async peekAt(asked: Request, motor: number): Promise<Uint8Array | undefined> {
    const exchange = await this.plainExchange(encodeRequest(asked, motor));
    if (!exchange.reply) throw this.line.noAnswer(answerOf(exchange).request);
    if (!exchange.reply.valid) throw this.unexpected(exchange, 'a sound reply');
    return isAck(exchange.reply) ? exchange.reply.payload : undefined;
  }

  private async peek(source: Register, motor: number): Promise<number | undefined> {
    const payload = await this.peekAt(request('GET_REG', source.id), motor);
    return payload && decodeRegister(source, payload);
  }

  private async save({ header, payload: [id] }: Frame, { setsTarget, currentA }: Stm32Effect): Promise<void> {
    const [code, motor] = [codeOf(header), motorOf(header)];
    if (setsTarget) {
      // Restored in reverse: writing the ramp selects speed mode, and the mode is then put back.
      await this.saveRegister(register.CONTROL_MODE, motor);
      await this.saveRegister(register.RAMP_FINAL_SPEED, motor);
      // Cleared rather than put back: what they read in RUN is the speed loop's output, not a setting.
      if (currentA !== undefined) await this.restoreLater('the current references', motor, async () => clearCurrents);
    } else if (id !== undefined && code === message.SET_REG.code && id !== register.TARGET_MOTOR.id) {
      const target = registerAt(id);
      if (`${target.firmwareAccess}${target.manualAccess}`.includes('W')) await this.saveRegister(target, motor);
    } else if (id !== undefined && code === message.SET_REVUP_DATA.code) {
      await this.saveRevUp(id, motor);
    }
  }

  private restoreLater(
    what: string,
    motor: number,
    save: () => Promise<((board: Board, motor: number) => Promise<void>) | undefined>,
  ): Promise<void> {
    const named = motor || this.memory.currentMotor;
    return this.port.restoreLater<{ board: Board }>(`${what}${named > 1 ? ` of motor ${named}` : ''}`, async () => {
      const restore = await save();
      return restore && (({ board }) => restore(board, board.memory.motors > 1 ? named : 0));
    });
  }

  private saveRegister(target: Register, motor: number): Promise<void> {
    return this.restoreLater(target.name, motor, async () => {
      const value = await this.peek(target, motor);
      if (value === undefined) return undefined;
      return async (board, to) => {
        const pending = target === register.RAMP_FINAL_SPEED;
        if (pending || (await board.read(target, to)) !== value) await board.ask(writeRequest(target, value), to);
      };
    });
  }

  private saveRevUp(phase: number, motor: number): Promise<void> {
    return this.restoreLater(`rev-up phase ${phase}`, motor, async () => {
      if (phase >= ((await this.peek(register.RUC_STAGE_NBR, motor)) ?? 0)) return undefined;
      const { reply } = message.GET_REVUP_DATA;
      const saved = await this.peekAt(request('GET_REVUP_DATA', phase), motor);
      if (saved?.length !== sizeOf(reply)) return undefined;
      return async (board, to) =>
        void (await board.ask(request('SET_REVUP_DATA', phase, ...decodeFields(reply, saved)), to));
    });
  }
}
