import { request, writeRequest } from '../../../../protocol/stm32-mcp/messages';
import { commands } from '../../../../protocol/stm32-mcp/names';
import { type Register, type RegisterName, register } from '../../../../protocol/stm32-mcp/registers';
import { DriveFailure, SpecError } from '../../../base/errors';
import { asReading } from '../../../measure/reading';
import { signals } from '../../../measure/signal';
import type { TorqueCommand } from '../../capabilities';
import type { DriveState, RunOptions, Stoppable } from '../../drive';
import type { Board } from './board';
import { torqueRequest } from './capabilities';
import type { MotorReader } from './motor-reader';
import { type Stm32Options, toAmperes } from './options';
import { decodeFlags, decodeStatus, isAligning, isFaultState } from './status';

const sources: Readonly<Record<string, Register>> = {
  [signals.busVoltage.name]: register.BUS_VOLTAGE,
  [signals.temperature.name]: register.HEATS_TEMP,
  [signals.power.name]: register.MOTOR_POWER,
  'speed reference': register.SPEED_REF,
};

const pollMs = 20;
/** Set-points that are closer than this are a stream, such as a sine, which a STATUS after each would slow by a third. */
const streamMs = 10;
/** Longer than an encoder's alignment and the pause after it, the slowest way that a drive gets out of a state. */
const settleMs = 3000;

/** The magnitude of the current vector, with the sign of the torque. */
export async function readCurrent(motor: MotorReader, options: Stm32Options): Promise<number> {
  const q = await motor.read(register.TORQUE_MEAS);
  const d = await motor.read(register.FLUX_MEAS);
  return toAmperes(Math.hypot(q, d) * (q < 0 ? -1 : 1), options);
}

/** One motor of a board. Number 0 is whichever was addressed last. */
export class Stm32Motor implements Stoppable {
  private startedAtMs = -Infinity;
  private setPointAtMs = -Infinity;
  private stoppedBefore = false;

  constructor(
    readonly board: Board,
    public number: number,
  ) {}

  get motorNumber(): number {
    return this.number || this.board.memory.currentMotor;
  }

  async execute(command: keyof typeof commands): Promise<void> {
    await this.board.request(request('EXECUTE_CMD', commands[command]), this.number);
  }

  async state(): Promise<DriveState> {
    return decodeStatus(await this.readRegister(register.STATUS));
  }

  readRegister(source: Register): Promise<number> {
    return this.board.read(source, this.number);
  }

  protected withReader(work: (reader: MotorReader) => Promise<number>): Promise<number> {
    return this.board.readMotor(this.number, work);
  }

  read(signal: string): Promise<number> {
    const { board } = this;
    const source = sources[signal];
    if (source) return this.readRegister(source);
    if (signal === signals.speed.name)
      return this.withReader((reader) => board.motorState(reader.number).feedback.read(reader));
    if (signal === signals.current.name) return this.withReader((reader) => readCurrent(reader, board.port.options));
    throw new SpecError(`An STM32 drive does not report the ${signal}.`);
  }

  async faults(): Promise<string[]> {
    return decodeFlags(await this.readRegister(register.FLAGS));
  }

  clearFaults(): Promise<void> {
    return this.execute('FAULT_ACK');
  }

  async run(speedRpm: number, { step = false, mayRefuse = false }: RunOptions = {}): Promise<void> {
    await this.awaitRest();
    await this.setRamp(speedRpm, step ? 0 : this.board.port.options.ramp);
    if (mayRefuse) {
      this.board.motorState(this.number).ramps.expect(undefined);
      if (isFaultState(await this.state())) await this.execute('START_MOTOR');
    }
    await this.start();
  }

  async setTorque(command: TorqueCommand): Promise<void> {
    await this.awaitRest();
    await this.board.request(torqueRequest(command, this.board.port.options), this.number);
    await this.start();
  }

  readParameter(name: string): Promise<number> {
    return this.readRegister(register[name as RegisterName]);
  }

  async writeParameter(name: string, value: number): Promise<void> {
    await this.board.request(writeRequest(register[name as RegisterName], value), this.number);
  }

  /** A sensorless start into a shaft that still turns draws a high current. */
  private async awaitRest(): Promise<void> {
    if (this.board.motorState(this.number).feedback.memory.sensorless !== false)
      await this.board.port.awaitRest(this.motorNumber, () => this.read(signals.speed.name).catch(asReading));
  }

  private async start(): Promise<void> {
    const { port } = this.board;
    const { clock } = port;
    // START is acknowledged and lost outside IDLE, as in the 400 ms after a STOP.
    const deadlineMs = clock.now() + settleMs;
    for (let state = await this.state(); state.phase !== 'running'; state = await this.state()) {
      if (isFaultState(state) || clock.now() > deadlineMs) {
        const faults = (await this.faults()).join(', ') || 'none';
        throw new DriveFailure(`The motor did not start: STATUS is ${state.name} (faults: ${faults}).`);
      }
      if (state.name === 'IDLE') {
        await this.execute('START_MOTOR');
        this.startedAtMs = clock.now();
      }
      await clock.sleep(pollMs);
    }
    port.permit({ moves: true, starts: true, motor: this.motorNumber });
  }

  async setSpeed(speedRpm: number): Promise<boolean> {
    const { clock } = this.board.port;
    const isStream = clock.now() - this.setPointAtMs < streamMs;
    this.setPointAtMs = clock.now();
    await this.setRamp(speedRpm, 0);
    const { feedback, startedAtMs = -Infinity } = this.board.motorState(this.number);
    if (isStream && feedback.wasJustRunning) return true;
    const state = await this.state();
    // An encoder's first start passes through STOP and IDLE.
    const aligning = !feedback.memory.hasRun && clock.now() - startedAtMs < settleMs;
    return (
      state.phase === 'running' ||
      (aligning && !isFaultState(state) && this.board.port.expectsRunning(this.motorNumber))
    );
  }

  private async setRamp(speedRpm: number, durationMs: number): Promise<void> {
    await this.board.request(request('SET_RAMP', Math.round(speedRpm), Math.round(durationMs)), this.number);
    this.board.motorState(this.number).ramps.require();
  }

  /**
   * During its first alignment an encoder drive acknowledges STOP, passes through IDLE and aligns again, as often as it
   * is stopped. It stays stopped only if that alignment is allowed to finish, and the start that follows it is stopped.
   */
  async stop(): Promise<void> {
    const { clock } = this.board.port;
    const mayBeAligning = await this.mayBeAligning();
    this.stoppedBefore = true;
    await this.execute('STOP_MOTOR');
    const deadlineMs = clock.now() + settleMs;
    for (let idle = 0; mayBeAligning && idle < 3 && clock.now() < deadlineMs; ) {
      await clock.sleep(pollMs);
      const state = await this.state();
      idle = state.phase === 'stopped' ? idle + 1 : 0;
      if (state.phase === 'running' && !isAligning(state)) await this.execute('STOP_MOTOR');
    }
  }

  /** It never throws, because a read that fails must not hold up the stop. */
  private async mayBeAligning(): Promise<boolean> {
    const justStarted = this.board.port.clock.now() - this.startedAtMs < settleMs;
    if (!justStarted && !this.stoppedBefore) return false;
    const state = await this.state().catch(() => undefined);
    return state !== undefined && (justStarted ? state.name !== 'RUN' : isAligning(state));
  }

  /** The profiler's stop works in every build. Failing that, a drive that goes on running is left with no torque. */
  async forceStop(): Promise<void> {
    await this.execute('SC_STOP').catch(() => {});
    await this.board.request(request('SET_RAMP', 0, 0), this.number).catch(() => {});
    const reading = await this.read(signals.speed.name).catch(asReading);
    if (typeof reading === 'number' && Math.abs(reading) > 60)
      await this.board.request(request('SET_CURRENT_REF', 0, 0), this.number);
  }
}

/** A motor that is read while the scenario addresses another, which stays the board's current motor. */
export class BackgroundMotor extends Stm32Motor {
  override readRegister(source: Register): Promise<number> {
    return this.withReader((reader) => reader.read(source));
  }

  protected override async withReader(work: (reader: MotorReader) => Promise<number>): Promise<number> {
    const value = (await this.board.inBackground([this.number], work)).get(this.number);
    if (value === undefined) throw new DriveFailure(`Motor ${this.number} is being watched, and does not answer.`);
    return value;
  }
}
