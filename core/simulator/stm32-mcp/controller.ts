import { controlModes } from '../../../protocol/stm32-mcp/names';
import type { Motor } from '../motor';
import { Pid } from '../pid';
import { tickMs } from '../ticker';
import type { Stm32Parts } from './parts';
import { Ramp } from './ramp';

export const fullScale = 32767;
/** The speed loop's gains are per 0.1 Hz of error. */
const rpmPerSpeedUnit = 6;

/** What the host last asked for. Ramps and current references share one slot, so the last one wins. */
export type SetPoint =
  | { readonly kind: 'speed'; readonly speedRpm: number; readonly durationMs: number }
  | { readonly kind: 'torque'; readonly iq: number; readonly durationMs: number }
  | { readonly kind: 'currents'; readonly iq: number; readonly id: number };

/** The references and the speed loop of one motor. Currents are in s16A. */
export class Controller {
  readonly speedLoop: Pid;
  readonly speedRamp = new Ramp();
  readonly ampsPerCount: number;
  setPoint: SetPoint;
  iq = 0;
  id = 0;
  /** What IQ_SPEEDMODE was last given. A stop hides it, and each start applies it again. */
  idAtStart = 0;
  /** Negative for a start in reverse. */
  direction = 1;
  private readonly torqueRamp = new Ramp();
  /** Half a speed step. A loop that sees only whole steps settles inside the step of its reference. */
  private readonly halfStepRpm: number;
  /** The reference, as far as `acceleration` has let the loop follow it. */
  private limitedReferenceRpm = 0;
  private following: SetPoint['kind'] = 'speed';
  private pending = true;

  constructor(
    private readonly motor: Motor,
    private readonly parts: Stm32Parts,
  ) {
    const { traits, settings, fullScaleA } = parts;
    this.ampsPerCount = fullScaleA / fullScale;
    this.speedLoop = new Pid(Math.min(settings.currentLimit / this.ampsPerCount, fullScale));
    this.halfStepRpm = (traits.speedStepRpm ?? 0) / 2;
    this.speedRamp.value = Math.min(traits.bootSpeedRpm, this.quantizeSpeed(settings.maxSpeed));
    this.setPoint = { kind: 'speed', speedRpm: this.speedRamp.value, durationMs: 0 };
  }

  /** The mode last asked for, whether or not it has been applied. */
  get mode(): number {
    return this.setPoint.kind === 'speed' ? controlModes.SPEED : controlModes.TORQUE;
  }

  get speedRefRpm(): number {
    return this.quantizeSpeed(this.speedRamp.value);
  }

  /** A speed as it reads after the firmware has kept it: cut toward zero to a whole step, and wrapped at 16 bits. */
  quantizeSpeed(speedRpm: number): number {
    const stepRpm = this.parts.traits.speedStepRpm;
    if (stepRpm === undefined) return Math.round(speedRpm);
    // The firmware works out rpm × 10 / 60 in 32 bits.
    return (((Math.imul(speedRpm, 10) / (10 * stepRpm)) << 16) >> 16) * stepRpm;
  }

  setTarget(setPoint: SetPoint): void {
    this.setPoint = setPoint;
    this.pending = true;
    this.direction = (setPoint.kind === 'speed' ? setPoint.speedRpm : setPoint.iq) < 0 ? -1 : 1;
  }

  haltRamp(): void {
    this.speedRamp.halt();
    this.torqueRamp.halt();
  }

  clearCurrents(): void {
    this.iq = 0;
    this.id = 0;
  }

  /** Takes the shaft over at its present speed and torque. Every start replays the last set-point. */
  takeOver(): void {
    this.haltRamp();
    this.following = 'speed';
    this.speedRamp.value = this.quantizeSpeed(this.motor.sensedRpm);
    this.limitedReferenceRpm = this.speedRamp.value;
    this.iq = Math.round(this.motor.iqA / this.ampsPerCount);
    this.id = this.idAtStart;
    this.torqueRamp.value = this.iq;
    this.speedLoop.reset(this.iq);
    this.pending = true;
  }

  /** Applies the stored set-point, if it is new. One that is out of range still sets the mode and halts the ramp. */
  applySetPoint(): void {
    if (!this.pending) return;
    const { setPoint, speedRamp, torqueRamp } = this;
    const { settings, traits } = this.parts;
    this.pending = false;
    this.haltRamp();
    if (setPoint.kind === 'speed') {
      if (this.following !== 'speed' && traits.immediateReferences)
        speedRamp.value = this.quantizeSpeed(this.motor.sensedRpm);
      if (this.following !== 'speed') this.limitedReferenceRpm = this.motor.sensedRpm;
      const size = Math.abs(setPoint.speedRpm);
      if (size >= this.quantizeSpeed(settings.minSpeed) && size <= settings.maxSpeed)
        speedRamp.start(setPoint.speedRpm, setPoint.durationMs);
    } else if (setPoint.kind === 'torque') {
      // Real firmware goes on from the last torque of a ramp or of the speed loop, whatever current references came since.
      if (traits.immediateReferences) torqueRamp.value = this.iq;
      if (Math.abs(setPoint.iq) <= this.speedLoop.limit) torqueRamp.start(setPoint.iq, setPoint.durationMs);
    } else {
      this.iq = setPoint.iq;
      this.id = setPoint.id;
    }
    this.following = setPoint.kind;
  }

  /** One tick of RUN. */
  regulate(): void {
    const { motor, speedRamp, torqueRamp } = this;
    if (this.following === 'speed') {
      speedRamp.step();
      const maxChangeRpm = ((this.parts.settings.acceleration ?? Infinity) * tickMs) / 1000;
      this.limitedReferenceRpm = Math.min(
        Math.max(speedRamp.value, this.limitedReferenceRpm - maxChangeRpm),
        this.limitedReferenceRpm + maxChangeRpm,
      );
      const errorRpm =
        this.limitedReferenceRpm + Math.sign(this.limitedReferenceRpm) * this.halfStepRpm - motor.sensedRpm;
      this.iq = this.speedLoop.step(errorRpm / rpmPerSpeedUnit) | 0;
      torqueRamp.value = this.iq;
    } else if (this.following === 'torque') {
      torqueRamp.step();
      this.iq = torqueRamp.value | 0;
    }
    motor.drive(this.iq * this.ampsPerCount, this.id * this.ampsPerCount);
  }
}
