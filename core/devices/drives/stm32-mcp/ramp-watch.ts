import { states } from '../../../../protocol/stm32-mcp/names';
import { register } from '../../../../protocol/stm32-mcp/registers';
import { formatAs } from '../../../measure/quantity';
import { SetPointDropped } from '../../drive';
import type { MotorReader } from './motor-reader';
import type { Stm32Port } from './options';
import { decodeStatus, isFaultState } from './status';

export interface SpeedRamp {
  readonly speedRpm: number;
  readonly durationMs: number;
}

/** Late enough to leave the link to the recording of a step's response. */
const firstPollMs = 250;
const pollMs = 100;
const finalPolls = 5;
/** A ramp is applied at the next pass of the speed loop. */
const applyMs = 10;
/** Firmware keeps speeds in steps of this. */
const stepRpm = 6;

/**
 * Firmware acknowledges a ramp outside its speed range, which cannot be read, and then drops it. That shows only in
 * RUN, as a SPEED_REF that stays where it was.
 */
export class RampWatch {
  private ramp: SpeedRamp | undefined;
  private fatal = false;
  private reference: { readonly rpm: number; readonly atMs: number } | undefined;
  private scheduled = false;

  constructor(
    private readonly port: Stm32Port,
    /** Runs a poll when the link is free. */
    private readonly withMotor: (poll: (motor: MotorReader) => Promise<void>) => Promise<void>,
  ) {}

  /** The last target that the motor was given. Undefined for one that is no speed ramp. */
  expect(ramp: SpeedRamp | undefined): void {
    this.ramp = ramp;
    this.fatal = false;
    // A ramp that drivespec generates is a series of set-points, which come faster than the polls.
    if (ramp?.durationMs !== 0) this.reference = undefined;
    this.resume();
  }

  /** The scenario cannot go on without this ramp. Otherwise a spec may be there to see it dropped. */
  require(): void {
    this.fatal = true;
  }

  /** Call at a start, which applies the ramp. */
  resume(delayMs = firstPollMs): void {
    if (this.scheduled || !this.ramp) return;
    this.scheduled = true;
    this.port.inBackground(delayMs, async () => {
      let again = true;
      await this.withMotor(async (motor) => {
        again = await this.poll(motor);
      });
      this.scheduled = false;
      if (again) this.resume(pollMs);
    });
  }

  /** Completes a check that the end of the scenario would interrupt. It does not wait for a motor that is starting. */
  async finish(): Promise<void> {
    for (let left = finalPolls; this.ramp && this.fatal && left > 0; left--) {
      await this.withMotor(async (motor) => void (await this.poll(motor)));
      if (!this.reference) return;
      await this.port.clock.sleep(pollMs);
    }
  }

  /** Returns whether another poll is needed. */
  private async poll(motor: MotorReader): Promise<boolean> {
    const { ramp, port, reference } = this;
    const rpm = ramp && (await motor.tryRead(register.SPEED_REF));
    const isTarget = (found: number | undefined): boolean => Math.abs(Number(found) - Number(ramp?.speedRpm)) < stepRpm;
    if (!ramp || rpm === undefined || isTarget(rpm)) return this.done();
    const status = await motor.read(register.STATUS);
    if (status !== states.RUN) {
      this.reference = undefined;
      // An encoder's first start passes through STOP and IDLE.
      return port.expectsRunning(motor.number) && !isFaultState(decodeStatus(status));
    }
    // SPEED_REF was read before STATUS, and a start sets it to the shaft's speed.
    this.reference ??= { rpm: await motor.read(register.SPEED_REF), atMs: port.clock.now() };
    if (!reference) return true;
    if (rpm !== reference.rpm) return this.done();
    const twoStepsMs = ramp.durationMs * Math.min((2 * stepRpm) / Math.abs(ramp.speedRpm - rpm), 1);
    if (port.clock.now() - reference.atMs < twoStepsMs + pollMs) return true;
    await port.clock.sleep(applyMs);
    if ((await motor.read(register.SPEED_REF)) !== rpm) return this.done();
    // A drive that has stored another speed than it was sent has a fault of its own, for the spec to find.
    if (!isTarget(await motor.tryRead(register.RAMP_FINAL_SPEED))) return this.done();
    const dropped = new SetPointDropped(
      `The drive "${port.name}" acknowledged the ramp to ${formatAs('speed', ramp.speedRpm)} and dropped it: SPEED_REF stays at ${formatAs('speed', rpm)}. Its firmware drops a speed outside the range that it was built for.`,
    );
    if (this.fatal) port.fail(dropped);
    else port.recordCause(dropped);
    return this.done();
  }

  private done(): false {
    this.ramp = undefined;
    this.reference = undefined;
    return false;
  }
}
