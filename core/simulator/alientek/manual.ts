import {
  type Category,
  categories,
  command,
  controls,
  faultBits,
  modes,
  motorTypes,
  pids,
  report,
  states,
  storedValues,
  variables,
} from '../../../protocol/alientek/categories';
import type { Value } from '../../../protocol/alientek/fields';
import { decodeNumber, decodeValues, type Frame } from '../../../protocol/alientek/frame';
import { clamp } from '../math';
import type { Motor } from '../motor';
import { tickMs } from '../ticker';
import type { Board } from './board';
import type { Firmware } from './parts';
import { voltageTrips } from './settings';
import { brake, defaultGains, SpeedLoop } from './speed-loop';

const stallMs = 500;
const standstillRpm = 5;
/** How fast the field of the open-loop modes gathers speed. */
const fieldRpmPerTick = 1;
const variablesInUse = 4;

/** A drive that does all that the manual says. Where that is silent, docs/alientek.md says what is assumed. */
export class ManualFirmware implements Firmware {
  readonly passMs: number;
  private readonly motor: Motor;
  private readonly loop: SpeedLoop;
  private readonly pushed: readonly Category[];
  private readonly store = new Map<Category, readonly Value[]>();
  private readonly setPoints = new Map<Category, number>();
  private targetRpm = 0;
  private state: number = states.idle;
  private mode: number = modes.speed;
  private faults = 0;
  private reported = { state: this.state, faults: 0 };
  private fieldRpm = 0;
  private stuckMs = 0;

  constructor(private readonly board: Board) {
    const { push, pushInterval } = board.parts.settings;
    this.motor = board.motor;
    this.loop = new SpeedLoop(board.motor);
    this.passMs = pushInterval;
    this.pushed = Object.values(report).filter(({ name }) => push.includes(name));
    for (const [index, pid] of pids.entries()) this.store.set(pid.report, index === 0 ? defaultGains : [0, 0, 0]);
    for (const variable of variables.slice(0, variablesInUse)) this.store.set(variable.report, [0]);
    this.sendReports([report.motorType, report.state]);
  }

  pass(): void {
    this.reportChanges();
    if (!this.board.busy) this.sendReports(this.pushed);
  }

  tick(): void {
    const presentFaults = this.presentFaults();
    if (presentFaults !== 0) {
      this.faults |= presentFaults;
      this.enter(states.error);
    } else if (this.state === states.running) {
      if (this.mode === modes.speed) this.holdSpeed();
      else this.driveOpenLoop();
    } else if (this.state === states.braking) brake(this.motor);
  }

  handle(frame: Frame): void {
    const { category } = frame;
    const stored = storedValues.find(({ set }) => set === category);
    if (stored) {
      this.store.set(stored.report, decodeValues(frame));
      if (stored === pids[0]) this.loop.tune(decodeValues(frame));
    } else if (category === command.getAll) this.sendReports(categories['from-drive']);
    else if (category === command.control) this.control(decodeNumber(frame));
    else if (category === command.mode) this.changeMode(decodeNumber(frame));
    else if (category === command.speed) this.targetRpm = decodeNumber(frame);
    else this.setPoints.set(category, decodeNumber(frame));
  }

  private control(code: number): void {
    const tripped = this.state === states.error || this.state === states.stalled;
    if (code === controls.stop) {
      this.faults = this.presentFaults();
      this.enter(this.faults === 0 ? states.idle : states.error);
    } else if (code === controls.run && !tripped && this.state !== states.running) this.enter(states.running);
    else if (code === controls.brake && !tripped) this.enter(states.braking);
    this.reportChanges();
  }

  private changeMode(mode: number): void {
    if (mode === this.mode || mode < modes.speed || mode > modes.DQ) return;
    this.mode = mode;
    if (this.state === states.running) this.enter(states.running);
  }

  private enter(state: number): void {
    this.state = state;
    this.stuckMs = 0;
    this.fieldRpm = this.motor.sensedRpm;
    this.loop.engage();
    this.motor.release();
  }

  private holdSpeed(): void {
    const { motor } = this;
    this.loop.step(this.targetRpm);
    const stuck = Math.abs(motor.sensedRpm) < standstillRpm && Math.abs(motor.iqA) > motor.parameters.currentLimit / 2;
    this.stuckMs = stuck ? this.stuckMs + tickMs : 0;
    if (this.stuckMs >= stallMs) this.enter(states.stalled);
  }

  /** A count is a volt, a hertz or a milliampere. */
  private driveOpenLoop(): void {
    const { motor, mode } = this;
    const set = (category: Category): number => this.setPoints.get(category) ?? 0;
    if (mode === modes.torque) motor.drive(set(command.torque) / motor.parameters.torqueConstant);
    else if (mode === modes.DQ) motor.drive(set(command.qCurrent) / 1000, set(command.dCurrent) / 1000);
    else {
      const wantedRpm = (set(command.frequency) * 60) / motor.parameters.polePairs;
      this.fieldRpm += clamp(wantedRpm - this.fieldRpm, -fieldRpmPerTick, fieldRpmPerTick);
      const spareV = Math.max(Math.abs(set(command.voltage)) - Math.abs(motor.backEmfV), 0);
      motor.drag(this.fieldRpm, mode === modes['I/F'] ? set(command.ifCurrent) / 1000 : spareV / motor.resistanceOhm);
    }
  }

  /** The faults whose cause is there now. */
  private presentFaults(): number {
    const { motor, board } = this;
    const { settings } = board.parts;
    const { supplyV, sensorLost, shorted } = motor.conditions;
    return (
      (sensorLost ? faultBits.sensor : 0) |
      (Math.abs(motor.sensedRpm) > settings.overSpeed ? faultBits['over-speed'] : 0) |
      (board.temperatureC > settings.overTemperature ? faultBits['over-temperature'] : 0) |
      (motor.temperatureC > settings.motorOverTemperature ? faultBits['motor-over-temperature'] : 0) |
      (supplyV > (settings.overVoltage ?? settings.supply * voltageTrips.over) ? faultBits['over-voltage'] : 0) |
      (supplyV < (settings.underVoltage ?? settings.supply * voltageTrips.under) ? faultBits['under-voltage'] : 0) |
      (shorted && motor.bridgeOn ? faultBits['over-current'] : 0)
    );
  }

  private valuesFor(category: Category): readonly Value[] | undefined {
    const { motor, board } = this;
    if (category === report.faults) return [this.faults];
    if (category === report.state) return [this.state];
    if (category === report.motorType) return [motorTypes.PMSM];
    if (category === report.waveform) return [board.parts.meters.speedRpm(motor), this.targetRpm, motor.iqA * 1000];
    return board.measure(category) ?? this.store.get(category);
  }

  private sendReports(wanted: readonly Category[]): void {
    const frames: Uint8Array[] = [];
    for (const category of wanted) {
      const values = this.valuesFor(category);
      if (values) frames.push(this.board.frame(category, values));
    }
    this.board.send(frames);
  }

  private reportChanges(): void {
    const { state, faults, reported } = this;
    if (state === reported.state && faults === reported.faults) return;
    this.sendReports(faults === reported.faults ? [report.state] : [report.faults, report.state]);
    this.reported = { state, faults };
  }
}
