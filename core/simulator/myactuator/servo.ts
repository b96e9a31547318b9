import { errorCodes, type Mode } from '../../../protocol/myactuator/names';
import type { Motor } from '../motor';
import { Loops } from './loops';
import type { Memory } from './memory';
import type { MyActuatorParts } from './parts';
import { Protection } from './protection';

const enableMs = 3000;
/** How many times the motor's maximum torque the brake holds. */
const brakeStrength = 2;
/** What 32 bits of 0.01° hold. */
const maxAngleDeg = 2 ** 31 / 100;

/** A set-point, in the wire's units. */
export interface SetPoint {
  readonly mode: Exclude<Mode, 'none'>;
  /** Amperes, dps or degrees. */
  readonly target: number;
  /** 0 or none is no limit, for both. */
  readonly maxDps?: number | undefined;
  readonly maxTorquePercent?: number | undefined;
}

/** All that a drive keeps in RAM, from one start to the next: its mode, brake, encoder and watchdog. */
export class Servo {
  readonly ram: Memory;
  readonly protection: Protection;
  /** The wire's degrees for each degree of the output shaft. */
  readonly wireRatio: number;
  mode: Mode = 'none';
  /** Why the last command was refused, from V2's second error list, or 0. */
  errorCode = 0;
  /** The time of the current tick or request. */
  nowMs: number;
  private readonly loops: Loops;
  /** The loop that runs. After a stop it is the speed loop, whatever `mode` says. */
  private running: Mode = 'none';
  private target = 0;
  private maxDps = Infinity;
  private lastFrameMs = 0;
  private enabledAtMs = Infinity;

  constructor(
    readonly motor: Motor,
    readonly parts: MyActuatorParts,
    readonly rom: Memory,
    readonly startedMs: number,
  ) {
    this.nowMs = startedMs;
    this.wireRatio = parts.traits.usesRotorUnits ? parts.gearRatio : 1;
    if (!rom.keepsTurns) this.clearTurns();
    this.ram = { ...rom };
    this.loops = new Loops(motor, parts.gearRatio);
    this.loops.tune(this.ram, this.wireRatio);
    motor.release();
    this.setBrake('locked');
    this.protection = new Protection(motor, parts);
    this.protection.clear();
  }

  get brakeLocked(): boolean {
    return this.motor.brakeNm > 0;
  }

  get rawAngleDeg(): number {
    return this.motor.angleDeg * this.wireRatio - this.ram.clearedTurns * 360;
  }

  get angleDeg(): number {
    return this.rawAngleDeg - (this.ram.offsetCounts * 360) / this.parts.countsPerTurn;
  }

  tick(nowMs: number): void {
    const { loops, protection, motor } = this;
    this.nowMs = nowMs;
    if (nowMs >= this.enabledAtMs) this.finishEnabling();
    protection.watch(this.running !== 'none' && loops.saturated);
    if (this.running !== 'none') {
      const { timeoutMs } = this.ram;
      if (timeoutMs > 0 && nowMs - this.lastFrameMs > timeoutMs) {
        this.switchOff();
        this.setBrake('locked');
      } else if (protection.errors !== 0) this.switchOff();
      else if (this.running === 'speed') loops.holdSpeed(this.target);
      else if (this.running === 'position') loops.holdPosition(this.target - motor.angleDeg, this.maxDps);
      else loops.holdCurrent(this.target);
    }
    motor.step();
  }

  /** Any frame for this motor resets the watchdog. */
  feedWatchdog(): void {
    this.lastFrameMs = this.nowMs;
  }

  store(values: Partial<Memory>, toRom: boolean): void {
    Object.assign(this.ram, values);
    if (toRom) Object.assign(this.rom, values);
    this.loops.tune(this.ram, this.wireRatio);
  }

  /** From the next start on. */
  clearTurns(): void {
    this.rom.clearedTurns = Math.floor((this.motor.angleDeg * this.wireRatio) / 360);
  }

  setBrake(state: 'locked' | 'released'): void {
    const { currentLimit, torqueConstant } = this.motor.parameters;
    this.motor.brakeNm = state === 'locked' ? brakeStrength * currentLimit * torqueConstant : 0;
  }

  enable(): void {
    this.switchOff();
    this.enabledAtMs = this.nowMs + enableMs;
  }

  switchOff(): void {
    this.motor.release();
    this.mode = 'none';
    this.running = 'none';
    this.enabledAtMs = Infinity;
  }

  stop(): void {
    if (this.running !== 'none') this.run('speed', 0);
  }

  /** Returns false if the drive sends a refusal, which only one that needs enabling does. */
  accept(setPoint: SetPoint): boolean {
    const { needsEnable } = this.parts.traits;
    if (needsEnable && this.mode === 'none') return false;
    if (needsEnable && this.brakeLocked) {
      this.errorCode = errorCodes['brake locked'];
      this.apply({ mode: 'current', target: 0 });
      return false;
    }
    if (setPoint.mode === 'position' && Math.abs(setPoint.target) > maxAngleDeg) this.protection.trip('overflow');
    if (this.protection.errors !== 0) return !needsEnable;
    if (setPoint.mode !== 'current') this.setBrake('released');
    this.apply(setPoint);
    return true;
  }

  private apply({ mode, target, maxDps, maxTorquePercent }: SetPoint): void {
    const { wireRatio } = this;
    this.mode = mode;
    this.maxDps = (maxDps || Infinity) / wireRatio;
    this.loops.limitTorque(Math.min(maxTorquePercent || 100, 100) / 100);
    if (mode === 'position') this.run(mode, this.motor.angleDeg + (target - this.angleDeg) / wireRatio);
    else this.run(mode, mode === 'speed' ? target / wireRatio : target);
  }

  private run(loop: Mode, target: number): void {
    if (loop !== this.running) this.loops.takeOver();
    this.running = loop;
    this.target = target;
  }

  private finishEnabling(): void {
    this.enabledAtMs = Infinity;
    this.errorCode = 0;
    this.protection.clear();
    if (this.protection.errors !== 0) return;
    this.feedWatchdog();
    this.setBrake('released');
    this.apply({ mode: 'position', target: this.angleDeg });
  }
}
