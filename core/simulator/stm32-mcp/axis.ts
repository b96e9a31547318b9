import { faultBits, type states } from '../../../protocol/stm32-mcp/names';
import type { Motor } from '../motor';
import type { Noise } from '../noise';
import { tickMs } from '../ticker';
import { Controller, type SetPoint } from './controller';
import type { Stm32Parts } from './parts';
import { RevUp } from './rev-up';
import { voltageTrips } from './settings';

type StateName = keyof typeof states;

interface Stage {
  readonly name: StateName;
  readonly durationMs: number;
  /** Whether STOP has anything to stop. */
  readonly active: boolean;
  /** What the state does in each tick of its duration. */
  during?(axis: Axis): void;
  /** Asked in each tick after that. Undefined means stay. */
  next(axis: Axis): StateName | undefined;
}

const hysteresisK = 10;
const observerLockRpm = 180;
/** The fraction of the forced speed by which the shaft may lag and still be trusted. */
const observerBand = 1 / 16;
const alignmentCurrentFactor = 0.4;
/** An encoder's speed is the mean over this time. */
const encoderWindowMs = 16;
const stall = { rpm: 5, ms: 500 };

const timed = (name: StateName, durationMs: number, next: StateName, during?: Stage['during']): Stage => ({
  name,
  durationMs,
  active: true,
  during,
  next: () => next,
});
const conditional = (name: StateName, next: Stage['next']): Stage => ({ ...timed(name, tickMs, name), next });
const passive = (stage: Stage): Stage => ({ ...stage, active: false });

const stages: readonly Stage[] = [
  passive(conditional('IDLE', (axis) => (axis.startsWhenIdle ? 'IDLE_START' : undefined))),
  conditional('IDLE_START', (axis) => {
    axis.startsWhenIdle = axis.sensor === 'encoder' && !axis.aligned;
    return axis.startsWhenIdle ? 'IDLE_ALIGNMENT' : 'CHARGE_BOOT_CAP';
  }),
  // A sensorless build has no code for this state, and stays in it until it is stopped.
  conditional('IDLE_ALIGNMENT', (axis) => (axis.sensor === 'observer' ? undefined : 'ALIGN_CHARGE_BOOT_CAP')),
  timed('ALIGN_CHARGE_BOOT_CAP', 10, 'ALIGN_OFFSET_CALIB'),
  timed('ALIGN_OFFSET_CALIB', tickMs, 'ALIGN_CLEAR'),
  timed('ALIGN_CLEAR', tickMs, 'ALIGNMENT'),
  {
    ...timed('ALIGNMENT', 700, 'ANY_STOP', ({ motor }) =>
      motor.drag(0, motor.parameters.currentLimit * alignmentCurrentFactor),
    ),
    next: (axis) => {
      axis.finishAlignment();
      return 'ANY_STOP';
    },
  },
  timed('CHARGE_BOOT_CAP', 10, 'OFFSET_CALIB'),
  timed('OFFSET_CALIB', tickMs, 'CLEAR'),
  conditional('CLEAR', (axis) => {
    axis.controller.clearCurrents();
    axis.revUpDirection = axis.controller.direction;
    return 'START';
  }),
  conditional('START', (axis) => (axis.sensor === 'observer' ? axis.stepRevUp() : 'START_RUN')),
  timed('SWITCH_OVER', 25, 'START_RUN', (axis) => axis.dragShaft()),
  conditional('START_RUN', (axis) => {
    axis.controller.takeOver();
    if (axis.parts.traits.immediateReferences) axis.controller.applySetPoint();
    return 'RUN';
  }),
  timed('RUN', Infinity, 'RUN', (axis) => axis.stepRun()),
  passive(
    conditional('ANY_STOP', (axis) => {
      axis.switchOff();
      return 'STOP';
    }),
  ),
  // The wait is a timer: it says nothing of whether the shaft has stopped.
  passive(timed('STOP', 400, 'STOP_IDLE')),
  passive(timed('STOP_IDLE', tickMs, 'IDLE')),
  passive(conditional('FAULT_NOW', (axis) => (axis.faultsNow === 0 ? 'FAULT_OVER' : undefined))),
  passive(timed('FAULT_OVER', Infinity, 'FAULT_OVER')),
];
const stage = Object.fromEntries(stages.map((row) => [row.name, row])) as Readonly<Record<StateName, Stage>>;

/** The state machine and the protections of one motor. */
export class Axis {
  readonly controller: Controller;
  readonly revUp = new RevUp();
  readonly sensor: Stm32Parts['traits']['sensor'];
  faultsNow = 0;
  faultsLatched = 0;
  aligned = false;
  startsWhenIdle = false;
  revUpDirection = 1;
  /** The time of the current tick or request. */
  nowMs = 0;
  private stage = stage.IDLE;
  private enteredMs = 0;
  private setPointAtMs = 0;
  private stalledMs = 0;
  /** What an observer last gave. Firmware keeps that through a stop or a fault. */
  private heldRpm = 0;
  private spike = { rpm: 0, untilMs: 0 };
  private readonly underV: number;
  private readonly overV: number;
  private readonly watchedFaults: number;

  constructor(
    readonly motor: Motor,
    readonly parts: Stm32Parts,
    /** Gives the rotor's angle at power-on. */
    private readonly random: Noise,
  ) {
    const { settings } = parts;
    this.controller = new Controller(motor, parts);
    this.sensor = parts.traits.sensor;
    this.underV = settings.underVoltage ?? settings.supply * voltageTrips.under;
    this.overV = settings.overVoltage ?? settings.supply * voltageTrips.over;
    this.watchedFaults = ~settings.maskedFaults.reduce((bits, name) => bits | faultBits[name], 0);
    this.checkFaults();
  }

  get state(): StateName {
    return this.stage.name;
  }

  /** An observer works from the currents, so it is blind while the bridge is off. */
  get reportedRpm(): number {
    const { motor, spike } = this;
    if (this.sensor === 'observer' && !motor.bridgeOn) return this.heldRpm;
    return this.parts.meters.speedRpm(motor) + (this.state === 'STOP' && this.nowMs < spike.untilMs ? spike.rpm : 0);
  }

  tick(nowMs: number): void {
    this.nowMs = nowMs;
    this.checkFaults();
    const { stage } = this;
    if (this.hasLasted(this.enteredMs, stage.durationMs)) {
      const next = stage.next(this);
      if (next) this.enter(next);
    } else stage.during?.(this);
    this.motor.step();
  }

  start(): void {
    if (this.state === 'IDLE') this.enter('IDLE_START');
    else if (this.parts.traits.keepsEarlyStart && !this.stage.active && this.faultsLatched === 0)
      this.startsWhenIdle = true;
  }

  stop(): void {
    if (this.parts.traits.stopCancelsRestart) this.startsWhenIdle = false;
    if (this.stage.active) this.enter('ANY_STOP');
  }

  toggle(): void {
    if (this.state === 'IDLE') this.start();
    else this.stop();
  }

  align(): void {
    if (this.state === 'IDLE') this.enter('IDLE_ALIGNMENT');
  }

  /** The encoder's counter is rewritten, and the jump of up to a turn is taken for motion. */
  finishAlignment(): void {
    if (this.sensor === 'encoder' && !this.aligned) {
      const rpm = (this.random.next() * 60_000) / encoderWindowMs;
      this.spike = { rpm, untilMs: this.nowMs + tickMs + encoderWindowMs };
    }
    this.aligned = true;
  }

  acknowledge(): void {
    if (this.state !== 'FAULT_OVER') return;
    this.faultsLatched = 0;
    this.enter('STOP_IDLE');
  }

  setTarget(setPoint: SetPoint): void {
    this.controller.setTarget(setPoint);
    this.setPointAtMs = this.nowMs;
    if (this.state === 'RUN' && this.parts.traits.immediateReferences) this.controller.applySetPoint();
  }

  switchOff(): void {
    this.stalledMs = 0;
    this.heldRpm = this.reportedRpm;
    this.motor.release();
    this.controller.clearCurrents();
  }

  dragShaft(): void {
    const { revUp } = this;
    this.motor.drag(revUp.speedRpm * this.revUpDirection, revUp.torqueS16A * this.controller.ampsPerCount);
  }

  stepRevUp(): StateName | undefined {
    const { revUp, motor } = this;
    const elapsedMs = this.nowMs - this.enteredMs;
    if (!revUp.seek(elapsedMs)) {
      this.trip(faultBits.START_UP);
      return undefined;
    }
    this.dragShaft();
    const { startUpTime } = this.parts.settings;
    const forcedRpm = revUp.speedRpm * this.revUpDirection;
    const due = startUpTime === undefined ? Math.abs(forcedRpm) >= observerLockRpm : elapsedMs >= startUpTime;
    const follows = Math.abs(motor.sensedRpm - forcedRpm) <= Math.abs(forcedRpm) * observerBand;
    return due && follows && !this.hasLostFeedback() ? 'SWITCH_OVER' : undefined;
  }

  stepRun(): void {
    this.controller.regulate();
    if (this.hasLasted(this.setPointAtMs, tickMs)) this.controller.applySetPoint();
    this.stalledMs = this.isStalled() ? this.stalledMs + tickMs : 0;
    if (this.hasLostFeedback() || this.stalledMs >= stall.ms) this.trip(faultBits.SPEED_FEEDBACK);
  }

  /** The SDK has no stall fault. It reports a feedback fault for Hall sensors or an observer that show no motion at full current. */
  private isStalled(): boolean {
    const { controller } = this;
    if (this.sensor === 'encoder' || Math.abs(this.motor.sensedRpm) >= stall.rpm) return false;
    return controller.setPoint.kind === 'speed' && Math.abs(controller.iq) >= controller.speedLoop.limit * 0.95;
  }

  /** An observer needs back-EMF, so it also loses a shaft that is held still. We assume that only an encoder copes with an open phase. */
  private hasLostFeedback(): boolean {
    const { sensorLost, blocked, openPhase } = this.motor.conditions;
    return sensorLost || (blocked && this.sensor === 'observer') || (openPhase && this.sensor !== 'encoder');
  }

  /** Timing from the request, not from the tick before it, gives the same replies wherever in a tick a request falls. */
  private hasLasted(sinceMs: number, durationMs: number): boolean {
    return this.nowMs - sinceMs >= durationMs - 1e-6;
  }

  private enter(name: StateName): void {
    this.stage = stage[name];
    this.enteredMs = this.nowMs;
    if (name === 'STOP_IDLE') this.heldRpm = 0;
  }

  /** The safety task. It clears every present fault that it does not find itself. */
  private checkFaults(): void {
    const { motor } = this;
    const { supplyV, shorted, emergencyStop } = motor.conditions;
    const hotC = this.parts.settings.overTemperature - (this.faultsNow & faultBits.OVER_TEMPERATURE ? hysteresisK : 0);
    const found =
      (supplyV < this.underV ? faultBits.UNDER_VOLTAGE : 0) |
      (supplyV > this.overV ? faultBits.OVER_VOLTAGE : 0) |
      (motor.temperatureC > hotC ? faultBits.OVER_TEMPERATURE : 0) |
      // An emergency stop is wired to the timer's break input, which the SDK reports as an over-current.
      ((shorted && motor.bridgeOn) || emergencyStop ? faultBits.OVER_CURRENT : 0);
    this.faultsNow = 0;
    if (found !== 0) this.trip(found);
  }

  private trip(bits: number): void {
    const faults = bits & this.watchedFaults;
    if (faults === 0) return;
    this.faultsNow |= faults;
    this.faultsLatched |= faults;
    this.startsWhenIdle = false;
    this.switchOff();
    if (this.stage !== stage.FAULT_NOW) this.enter('FAULT_NOW');
  }
}
