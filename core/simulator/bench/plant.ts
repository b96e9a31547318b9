import { background, type Clock, type Timer } from '../../base/clock';
import type { Kind } from '../../measure/unit';
import { clamp } from '../math';
import type { Motor, MotorConditions } from '../motor';
import type { SimulatedDrive } from '../simulator';
import { tickMs, tickS } from '../ticker';

/** What a supply is set to. */
export interface SupplySettings {
  on: boolean;
  voltageV: number;
  currentLimitA: number;
  sinksCurrent: boolean;
}

const busCapacitanceF = 470e-6;
/** How long the drive's logic lives on after its supply is switched off, and how long it then takes to start. */
const holdUpMs = 100;
const bootMs = 200;
/** A meter gives the mean current over this time. */
const apertureMs = 20;
/** The load can drive with this many times the motor's greatest torque. */
const loadStrength = 2;

/** The switches that mean something to the plant, by their names or by those of their conditions. */
const switchConditions: Readonly<Record<string, keyof MotorConditions>> = {
  'the shaft is blocked': 'blocked',
  'the sensor is lost': 'sensorLost',
  'the phases are shorted': 'shorted',
  'a phase is open': 'openPhase',
  'the emergency stop is pressed': 'emergencyStop',
  'emergency stop': 'emergencyStop',
  brake: 'blocked',
};

/** A simulated drive with what stands around it: its DC bus, the load on its shaft, and its terminals. */
export class Plant {
  readonly drive: SimulatedDrive<unknown>;
  private supply: SupplySettings | undefined;
  private hasLogicPower = true;
  private powerTimer: Timer | undefined;
  private readonly switchesOn = new Set<string>();
  private drivenRpm: number | undefined;
  private drivingNm = 0;
  private readonly totals = { ticks: 0, amperes: 0, watts: 0 };

  /** `shaft` is the number of the motor that has the load, from 1. */
  constructor(
    private readonly clock: Clock,
    private readonly shaft: number,
    send: (message: unknown) => void,
    powerOn: (send: (message: unknown) => void) => SimulatedDrive<unknown>,
  ) {
    this.drive = powerOn((message) => this.isConnected && send(message));
  }

  get bootTimeMs(): number | undefined {
    return this.drive.bootTimeMs;
  }

  receive(message: unknown): void {
    if (this.isConnected) this.drive.receive(message);
  }

  powerCycle(): void {
    this.drive.powerCycle();
  }

  /** The bus is worked out only from the first call on, since few scenarios need it. */
  setSupply(settings: SupplySettings): void {
    const motors = this.drive.motors();
    const wasOn = this.supply?.on ?? true;
    this.supply = { ...settings };
    (motors.at(-1) as Motor).onBenchStep = () => this.step(motors);
    this.stepBus(motors);
    if (settings.on === wasOn) return;
    this.powerTimer?.cancel();
    if (settings.on === this.hasLogicPower) return;
    this.powerTimer = this.clock.after(
      settings.on ? bootMs : holdUpMs,
      () => this.setLogicPower(settings.on),
      background,
    );
  }

  /** Brakes with a torque, or with `drivenRpm` holds the shaft at that speed. */
  setLoad(loadNm: number, drivenRpm?: number): void {
    this.drive.change({ loadNm });
    this.drivenRpm = drivenRpm;
    this.startStepping();
  }

  setSwitch(name: string, on: boolean): void {
    this.switchesOn[on ? 'add' : 'delete'](name);
    const condition = switchConditions[name];
    if (condition)
      this.drive.change({ [condition]: [...this.switchesOn].some((one) => switchConditions[one] === condition) });
    for (const motor of this.drive.motors()) if (motor.conditions.emergencyStop) motor.release();
  }

  /** Any other input is wired to the switch of its name. */
  isInputOn(name: string): boolean {
    if (name === 'output enabled') return this.motor.bridgeOn;
    return name === 'brake release' ? !this.switchesOn.has('brake') : this.switchesOn.has(name);
  }

  /** What an instrument on the bus or the shaft reads, in the base unit. */
  async measure(kind: Kind): Promise<number> {
    const { motor } = this;
    if (kind === 'current' || kind === 'power') return this.meanOverAperture(kind === 'current' ? 'amperes' : 'watts');
    const readings: Partial<Record<Kind, number>> = {
      voltage: motor.conditions.supplyV,
      speed: Math.abs(motor.speedRpm),
      torque: this.shaftTorqueNm(motor),
      angle: motor.angleDeg,
      temperature: motor.temperatureC,
      resistance: 2 * motor.resistanceOhm,
    };
    return readings[kind] ?? 0;
  }

  close(): void {
    this.powerTimer?.cancel();
    this.drive.close();
  }

  private get isConnected(): boolean {
    return this.hasLogicPower && !this.switchesOn.has('communication is lost');
  }

  private get motor(): Motor {
    const motors = this.drive.motors();
    return (motors[this.shaft - 1] ?? motors[0]) as Motor;
  }

  private startStepping(): void {
    const { supplyV } = this.motor.conditions;
    if (!this.supply) this.setSupply({ on: true, voltageV: supplyV, currentLimitA: Infinity, sinksCurrent: true });
  }

  /** At rest, a brake takes only what the motor pushes against it. */
  private shaftTorqueNm({ speedRpm, iqA, conditions, parameters }: Motor): number {
    if (this.drivenRpm !== undefined) return -this.drivingNm * (Math.sign(speedRpm) || 1);
    if (speedRpm !== 0) return conditions.loadNm;
    return clamp(Math.abs(iqA) * parameters.torqueConstant - parameters.dryFriction, 0, conditions.loadNm);
  }

  private async meanOverAperture(quantity: 'amperes' | 'watts'): Promise<number> {
    const { totals } = this;
    this.startStepping();
    const before = { ...totals };
    await this.clock.sleep(apertureMs + tickMs / 2, background);
    this.drive.motors();
    return (totals[quantity] - before[quantity]) / (totals.ticks - before.ticks);
  }

  private setLogicPower(on: boolean): void {
    this.hasLogicPower = on;
    if (!on) this.drive.change({ supplyV: 0 });
    this.drive.powerCycle();
  }

  private step(motors: readonly Motor[]): void {
    const { totals, drivenRpm } = this;
    const motor = (motors[this.shaft - 1] ?? motors[0]) as Motor;
    const { currentLimit, torqueConstant } = motor.parameters;
    if (drivenRpm !== undefined) this.drivingNm = motor.turn(drivenRpm, loadStrength * currentLimit * torqueConstant);
    const amperes = this.stepBus(motors);
    totals.ticks++;
    totals.amperes += amperes;
    totals.watts += amperes * motor.conditions.supplyV;
  }

  /** The supply gives what keeps the bus at its voltage, as far as it can. The capacitor takes the rest. */
  private stepBus(motors: readonly Motor[]): number {
    const { on, voltageV, currentLimitA, sinksCurrent } = this.supply as SupplySettings;
    const { conditions, parameters } = motors[0] as Motor;
    let watts = parameters.standbyPower;
    for (const { powerW, iqA, idA } of motors)
      watts += powerW + 1.5 * parameters.inverterResistance * (iqA * iqA + idA * idA);
    const drawnA = conditions.supplyV > 0 ? watts / Math.max(conditions.supplyV, 1) : 0;
    const neededA = drawnA + (busCapacitanceF * (voltageV - conditions.supplyV)) / tickS;
    const amperes = on ? clamp(neededA, sinksCurrent ? -Infinity : 0, currentLimitA) : 0;
    const supplyV =
      amperes === neededA ? voltageV : Math.max(conditions.supplyV + ((amperes - drawnA) * tickS) / busCapacitanceF, 0);
    for (const motor of motors) motor.conditions.supplyV = supplyV;
    return amperes;
  }
}
