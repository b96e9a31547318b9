import { request } from '../../../../protocol/stm32-mcp/messages';
import { states } from '../../../../protocol/stm32-mcp/names';
import { type Register, register } from '../../../../protocol/stm32-mcp/registers';
import { NoReading } from '../../../measure/reading';
import type { MotorReader } from './motor-reader';
import type { Stm32Port } from './options';
import { decodeFlags, decodeStatus, isAligning, isFaultState } from './status';

/** What is known of one motor's speed feedback, from one scenario to the next. */
export interface FeedbackMemory {
  sensorless?: boolean;
  /** STATUS has read RUN since the last start, so no alignment is to come. */
  hasRun?: boolean;
}

/** For this long after RUN was seen, the speed is read without reading STATUS, which would halve the sample rate. */
const recentMs = 50;
/** The false speed lasts for 16 passes of the speed loop, at the start of STOP. */
const spikeMs = 100;
const stopStateMs = 400;
const asciiZero = 0x30;

/** Tells when one motor's SPEED_MEAS is a measurement. */
export class SpeedFeedback {
  private last = { rpm: Number.NaN, atMs: -Infinity };
  private runningAtMs = -Infinity;
  private stopSeenAtMs = -Infinity;

  constructor(
    private readonly port: Stm32Port,
    readonly memory: FeedbackMemory,
  ) {}

  /**
   * The SDK builds a rev-up only for a motor with no sensor. Firmware that gives its version as the manual says, not in
   * ASCII, is not the SDK's, and is assumed to follow the manual.
   */
  async isSensorless(motor: MotorReader): Promise<boolean> {
    this.memory.sensorless ??=
      this.port.options.sensorless ??
      (Boolean(await motor.tryRead(register.RUC_STAGE_NBR)) &&
        ((await motor.tryRequest(request('GET_BOARD_INFO')))?.[0] ?? asciiZero) >= asciiZero);
    return this.memory.sensorless;
  }

  /** The motor was in RUN a moment ago, and nothing since has suggested otherwise. */
  get wasJustRunning(): boolean {
    return this.port.clock.now() - this.runningAtMs <= recentMs;
  }

  /** Call when the state may have changed. */
  invalidate(): void {
    this.runningAtMs = -Infinity;
  }

  /** Call with whatever is read from the motor. */
  onRegisterRead(source: Register, value: number): void {
    if (source === register.STATUS && value === states.RUN) {
      this.memory.hasRun = true;
      this.runningAtMs = this.port.clock.now();
    } else if (source === register.STATUS || (source === register.FLAGS && value !== 0)) this.invalidate();
  }

  /** Throws a NoReading in the states where the register holds something other than the speed. */
  async read(motor: MotorReader): Promise<number> {
    return (await this.isSensorless(motor)) ? this.readObserver(motor) : this.readSensor(motor);
  }

  /** Outside RUN it gives the rev-up's forced speed, its last value or 0, whatever the shaft does. */
  private async readObserver(motor: MotorReader): Promise<number> {
    const { port } = this;
    if (this.wasJustRunning) {
      const rpm = await motor.read(register.SPEED_MEAS);
      // A board that has been reset gives 0 at once.
      if (rpm !== 0) return this.trackSpeed(rpm);
    }
    const status = await motor.read(register.STATUS);
    if (status === states.RUN) return this.trackSpeed(await motor.read(register.SPEED_MEAS));
    const state = decodeStatus(status);
    const faults = isFaultState(state) ? decodeFlags(await motor.read(register.FLAGS)) : [];
    throw new NoReading(
      isFaultState(state) || state.phase === 'stopping' ? 'frozen' : 'blind',
      `The drive "${port.name}" is sensorless, and does not measure its speed in ${state.name}.`,
      { faults, outputOff: state.phase !== 'running', starting: state.phase === 'running' },
    );
  }

  private trackSpeed(rpm: number): number {
    // A value that has changed was not frozen at the reading before.
    if (rpm !== this.last.rpm) this.runningAtMs = Math.max(this.runningAtMs, this.last.atMs);
    this.last = { rpm, atMs: this.port.clock.now() };
    return rpm;
  }

  /** An encoder's counter is rewritten as its alignment ends, which reads as a speed of thousands of rpm. */
  private async readSensor(motor: MotorReader): Promise<number> {
    const { clock, name } = this.port;
    const requestedAtMs = clock.now();
    const rpm = await motor.read(register.SPEED_MEAS);
    if (rpm === 0 || this.memory.hasRun) return rpm;
    const state = decodeStatus(await motor.read(register.STATUS));
    if (isAligning(state)) return rpm;
    // On a link that loses replies, STATUS may have come after the STOP in which the speed was read.
    if (state.phase !== 'stopping') return motor.read(register.SPEED_MEAS);
    if (requestedAtMs - this.stopSeenAtMs > stopStateMs) this.stopSeenAtMs = clock.now();
    if (requestedAtMs - this.stopSeenAtMs >= spikeMs) return rpm;
    throw new NoReading('glitch', `The speed of the drive "${name}" is not valid just after its encoder's alignment.`);
  }
}
