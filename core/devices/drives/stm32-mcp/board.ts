import { ackHeader, type Frame, headerCode, headerMotor, parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { decodeRegister, encodeRequest, message, type Request, request } from '../../../../protocol/stm32-mcp/messages';
import { nackCodes, states } from '../../../../protocol/stm32-mcp/names';
import { type Register, register } from '../../../../protocol/stm32-mcp/registers';
import { DriveFailure } from '../../../base/errors';
import { Mutex } from '../../../base/mutex';
import type { Answer } from '../../answers';
import { frameEffect, framesWithin, type Stm32Effect, stops } from './effects';
import type { MotorReader } from './motor-reader';
import type { Stm32Port } from './options';
import { executes, expectedAckSize, isAck, isRefusal } from './pending-replies';
import { RampWatch } from './ramp-watch';
import { type Exchange, type TransportState, toAnswer } from './reply-matcher';
import { saveSettings } from './saved-settings';
import { type FeedbackMemory, SpeedFeedback } from './speed-feedback';
import { checkRevUp, permitStoredTarget } from './start-check';
import { isOneFrame, Transport } from './transport';

export interface BoardMemory {
  /** The highest motor number that has been addressed, or that the rig file gives. */
  motors: number;
  /** The motor that a header with motor number 0 reaches. */
  currentMotor: number;
  contacted: boolean;
  /** By motor number. */
  feedback: Record<number, FeedbackMemory>;
  transport?: TransportState;
}

/** What one scenario knows of one motor. */
export interface MotorState {
  readonly feedback: SpeedFeedback;
  readonly ramps: RampWatch;
  moving: boolean;
  startedAtMs: number | undefined;
}

/** The NACKs for a motor or a frame that the board does not have. */
const unsupportedNacks: readonly number[] = [nackCodes.BAD_MOTOR_SELECTED, nackCodes.BAD_FRAME_ID];

/** A second START_STOP would undo the first, and a second FAULT_ACK could erase a new fault. */
function isRepeatable(frame: Frame): boolean {
  const setsRamp = headerCode(frame.header) === message.SET_RAMP.code;
  return expectedAckSize(frame) > 0 || setsRamp || executes(frame, 'START_MOTOR') || executes(frame, 'STOP_MOTOR');
}

/** Requests to one board, one at a time: each passes the interlock, and what it changes is saved for restoring. */
export class Board {
  readonly memory: BoardMemory;
  private readonly transport: Transport;
  private readonly mutex = new Mutex();
  private readonly motors = new Map<number, MotorState>();
  private initialized = false;
  private lastWasRaw = false;

  constructor(readonly port: Stm32Port) {
    const { motors, motor = 1 } = port.options;
    this.memory = port.memory(() => ({
      motors: Math.max(motors, motor),
      currentMotor: 1,
      contacted: false,
      feedback: {},
    }));
    this.transport = new Transport(port, this.memory);
  }

  /** Sends a whole frame, once unless told to `retry`. Any reply is returned, a NACK too; silence is a failure. */
  async exchange(bytes: Uint8Array, { retry = false } = {}): Promise<Exchange & { reply: Frame }> {
    const frame = parseFrame(bytes);
    const exchange = await this.withLock(async () => {
      const effect = frameEffect(frame, this.port.options);
      if (effect) await this.prepare([frame], true);
      const done = await this.exchangeLocked(bytes, retry);
      if (effect?.rampMs !== undefined && isAck(done.reply) && !this.port.forTeardown)
        this.motorState(headerMotor(frame.header)).ramps.expect({
          speedRpm: Number(effect.speedRpm),
          durationMs: effect.rampMs,
        });
      return done;
    });
    if (!exchange.reply) throw this.transport.noReplyError(toAnswer(exchange).request);
    return exchange as Exchange & { reply: Frame };
  }

  /** The payload of the ACK to a request. Anything else is a failure. */
  async request(sent: Request, motor: number): Promise<Uint8Array> {
    const bytes = encodeRequest(sent, motor);
    // A teardown only stops the motor and sets values.
    const exchange = await this.exchange(bytes, { retry: this.port.forTeardown || isRepeatable(parseFrame(bytes)) });
    if (isAck(exchange.reply)) return exchange.reply.payload;
    throw this.unexpectedReplyError(exchange, 'ACK');
  }

  read(source: Register, motor: number): Promise<number> {
    return this.withLock(() => this.readLocked(source, motor));
  }

  /** Holds the lock while `work` makes several reads. */
  readMotor<Result>(motor: number, work: (reader: MotorReader) => Promise<Result>): Promise<Result> {
    return this.withLock(() => work(this.motorReader(motor)));
  }

  /** The same for each motor that was set moving. */
  readMovingMotors<Result>(work: (reader: MotorReader) => Promise<Result>): Promise<Map<number, Result>> {
    return this.inBackground(
      [...this.motors].flatMap(([number, { moving }]) => (moving ? number : [])),
      work,
    );
  }

  async finishRampChecks(): Promise<void> {
    for (const { ramps } of this.motors.values()) await ramps.finish();
  }

  /** Number 0 is the current motor. */
  motorState(motor: number): MotorState {
    const { port, memory, motors } = this;
    const number = motor || memory.currentMotor;
    const known = motors.get(number);
    if (known) return known;
    memory.feedback[number] ??= {};
    const state = {
      feedback: new SpeedFeedback(port, memory.feedback[number]),
      // A read would corrupt a frame that a spec sends in parts.
      ramps: new RampWatch(port, async (poll) => void (this.lastWasRaw || (await this.inBackground([number], poll)))),
      moving: false,
      startedAtMs: undefined,
    };
    motors.set(number, state);
    return state;
  }

  /** Sends bytes as they are, without waiting for the replies. */
  sendRaw(bytes: Uint8Array): Promise<Promise<Answer>[]> {
    return this.withLock(async () => {
      if (!this.lastWasRaw) await this.transport.realign();
      const held = this.transport.unfinished;
      // The drive may be holding the start of a frame, or may have timed it out.
      const frames = [
        ...framesWithin(bytes),
        ...(held.length > 0 ? framesWithin(Uint8Array.of(...held, ...bytes)) : []),
      ];
      if (held.length > 0 || !isOneFrame(bytes)) this.port.permit({ writes: true });
      await this.prepare(frames, held.length === 0);
      for (const frame of frames) this.trackCurrentMotor(frame);
      // Whether raw bytes have set another ramp is not known.
      for (const { ramps } of this.motors.values()) ramps.expect(undefined);
      this.lastWasRaw = true;
      return (await this.transport.sendRaw(bytes)).map(async (exchange) => toAnswer(await exchange));
    });
  }

  private withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.initialized) return this.mutex.run(work);
    this.initialized = true;
    return this.mutex.run(async () => {
      // Each scenario starts as after a reset, with motor 1 as the current one.
      if (this.memory.currentMotor !== 1 && !this.port.forTeardown) await this.motorReader(1).tryRead(register.STATUS);
      return work();
    });
  }

  /** Leaves the current motor unchanged. A motor that the board does not have is left out. */
  inBackground<Result>(
    numbers: readonly number[],
    work: (reader: MotorReader) => Promise<Result>,
  ): Promise<Map<number, Result>> {
    return this.withLock(async () => {
      const { currentMotor } = this.memory;
      const results = new Map<number, Result>();
      for (const number of numbers) {
        const reader = this.motorReader(number === this.memory.currentMotor ? 0 : number);
        if (number === currentMotor || (await reader.tryRead(register.STATUS)) !== undefined)
          results.set(number, await work(reader));
      }
      if (this.memory.currentMotor !== currentMotor) await this.motorReader(currentMotor).tryRead(register.STATUS);
      return results;
    });
  }

  /** The caller must hold the lock. */
  private motorReader(motor: number): MotorReader {
    const tryRequest = async (sent: Request): Promise<Uint8Array | undefined> => {
      const exchange = await this.exchangeLocked(encodeRequest(sent, motor));
      const { reply } = exchange;
      if (!reply) throw this.transport.noReplyError(toAnswer(exchange).request);
      if (isAck(reply)) return reply.payload;
      if (reply.valid && (isRefusal(reply) || unsupportedNacks.includes(reply.payload[0] ?? 0))) return undefined;
      throw this.unexpectedReplyError(exchange, 'a valid reply');
    };
    return {
      number: motor || this.memory.currentMotor,
      read: (source) => this.readLocked(source, motor),
      tryRequest,
      async tryRead(source) {
        const payload = await tryRequest(request('GET_REG', source.id));
        return payload && decodeRegister(source, payload);
      },
    };
  }

  private async readLocked(source: Register, motor: number): Promise<number> {
    const bytes = encodeRequest({ code: message.GET_REG.code, payload: [source.id] }, motor);
    const value = this.decodeValue(await this.exchangeLocked(bytes), source);
    this.motorState(motor).feedback.onRegisterRead(source, value);
    return value;
  }

  private decodeValue(exchange: Exchange, source: Register): number {
    if (!exchange.reply) throw this.transport.noReplyError(toAnswer(exchange).request);
    const value = isAck(exchange.reply) ? decodeRegister(source, exchange.reply.payload) : undefined;
    if (value === undefined) throw this.unexpectedReplyError(exchange, `ACK with a value of type ${source.type}`);
    return value;
  }

  private unexpectedReplyError(exchange: Exchange, wanted: string): DriveFailure {
    const { request: sent, meaning, data } = toAnswer(exchange);
    return new DriveFailure(
      `Expected ${wanted} to ${sent}, but the drive "${this.port.name}" answered ${meaning} (${data}).`,
    );
  }

  private async exchangeLocked(bytes: Uint8Array, retry = true): Promise<Exchange> {
    this.lastWasRaw = false;
    const exchange = await (retry ? this.transport.sendWithRetry(bytes) : this.transport.exchange(bytes));
    const { request: sent, reply } = exchange;
    const refusal = reply?.valid && reply.header !== ackHeader ? reply.payload[0] : undefined;
    if (sent && refusal === undefined) this.trackCurrentMotor(sent);
    // The header selects its motor even if what the frame asks is then refused.
    else if (sent && refusal !== nackCodes.BAD_CRC && refusal !== nackCodes.BAD_MOTOR_SELECTED)
      this.trackCurrentMotor({ ...sent, payload: new Uint8Array() });
    return exchange;
  }

  private trackCurrentMotor({ header, payload }: Frame): void {
    const selects = headerCode(header) === message.SET_REG.code && payload[0] === register.TARGET_MOTOR.id;
    // TARGET_MOTOR counts from 0, the header from 1.
    const motor = selects ? (payload[1] ?? 0) + 1 : headerMotor(header);
    if (motor < 1 || motor > 7) return;
    this.memory.currentMotor = motor;
    this.memory.motors = Math.max(this.memory.motors, motor);
  }

  /** Passes the interlock for each frame and, if reads are possible now, saves what it is about to change. */
  private async prepare(frames: readonly Frame[], mayRead: boolean): Promise<void> {
    const { port } = this;
    const commands = frames.flatMap((frame) => {
      const effect = frameEffect(frame, port.options);
      return effect ? { frame, effect, reader: this.motorReader(headerMotor(frame.header)) } : [];
    });
    for (const { effect } of commands) port.checkAllowed(effect);
    for (const command of commands) {
      // After an earlier frame of the same bytes, STATUS would not tell.
      const toggles = command.effect.toggles && mayRead && commands.length === 1;
      if (toggles && ((await command.reader.tryRead(register.STATUS)) ?? states.IDLE) !== states.IDLE)
        command.effect = stops;
    }
    let targetIsOurs = false;
    for (const { frame, effect, reader } of port.forTeardown ? [] : commands) {
      // A start whose target and rev-up cannot be looked up asks for an unknown speed.
      if (effect.replaysTarget && !mayRead) port.checkAllowed({ speedRpm: Number.NaN });
      if (effect.replaysTarget && mayRead) {
        if (!targetIsOurs) await permitStoredTarget(port, reader);
        if (await this.motorState(reader.number).feedback.isSensorless(reader)) await checkRevUp(port, reader);
      }
      targetIsOurs ||= effect.setsTarget === true && frame.valid;
      if (mayRead) await saveSettings(port, reader, frame, effect);
    }
    for (const { effect, reader } of commands) {
      port.permit({ ...effect, motor: reader.number });
      this.trackCommand(this.motorState(reader.number), effect);
    }
  }

  private trackCommand(motor: MotorState, { moves, starts, setsTarget, rampMs, haltsRamp }: Stm32Effect): void {
    if (!setsTarget) motor.feedback.invalidate();
    motor.moving ||= moves === true;
    if (haltsRamp || (setsTarget && rampMs === undefined)) motor.ramps.expect(undefined);
    // A start, or an alignment.
    if (moves && !setsTarget) motor.feedback.memory.hasRun = false;
    if (!starts) return;
    motor.startedAtMs = this.port.clock.now();
    motor.ramps.resume();
  }
}
