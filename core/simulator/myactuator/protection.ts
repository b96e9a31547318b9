import { errorFlags } from '../../../protocol/myactuator/names';
import type { Motor } from '../motor';
import { tickMs } from '../ticker';
import type { MyActuatorParts } from './parts';
import { voltageTrips } from './settings';

const hysteresisK = 10;
/** The chip is assumed to be as warm as the surroundings. */
const maxChipC = 105;
const minLogicSupplyV = 6;
const stalledRotorRpm = 5;

/** Each cause, and the names that the dialects have for its bit. */
const errorNames = {
  stall: ['stall'],
  lowVoltage: ['low voltage'],
  highVoltage: ['high voltage'],
  short: ['over-current'],
  busCurrent: ['bus current', 'power overrun'],
  overSpeed: ['over-speed'],
  overflow: ['position overflow'],
  logicSupply: ['VDD'],
  hotChip: ['DSP overheat', 'component overheat'],
  hotMotor: ['motor overheat'],
  encoder: ['encoder calibration'],
};

type Cause = keyof typeof errorNames;

/** The drive's trips, and the flags of its error word. */
export class Protection {
  errors = 0;
  private stalledMs = 0;
  private readonly bits: Readonly<Record<Cause, number>>;
  private readonly latching: number;
  private readonly underV: number;
  private readonly overV: number;

  constructor(
    private readonly motor: Motor,
    private readonly parts: MyActuatorParts,
  ) {
    const { settings, traits } = parts;
    const toBits = (names: readonly string[]): number =>
      errorFlags[traits.dialect].reduce((bits, { bit, name }) => (names.includes(name) ? bits | bit : bits), 0);
    const rows = Object.entries(errorNames).map(([cause, names]) => [cause, toBits(names)]);
    this.bits = Object.fromEntries(rows);
    this.latching = ~toBits(traits.selfClearingErrors);
    this.underV = settings.underVoltage ?? settings.supply * voltageTrips.under;
    this.overV = settings.overVoltage ?? settings.supply * voltageTrips.over;
  }

  /** For each tick. `saturated` is whether the speed loop asks for all the current that there is. */
  watch(saturated: boolean): void {
    const rotorRpm = Math.abs(this.motor.sensedRpm) * this.parts.gearRatio;
    this.stalledMs = saturated && rotorRpm < stalledRotorRpm ? this.stalledMs + tickMs : 0;
    this.errors = (this.errors & this.latching) | this.presentErrors();
  }

  /** Keeps only the errors whose cause is still there. */
  clear(): void {
    this.stalledMs = 0;
    this.errors = this.presentErrors();
  }

  trip(cause: Cause): void {
    this.errors |= this.bits[cause];
  }

  private presentErrors(): number {
    const { motor, bits } = this;
    const { settings, gearRatio } = this.parts;
    const { supplyV, ambientC, shorted, sensorLost } = motor.conditions;
    const hotC = settings.overTemperature - (this.errors & bits.hotMotor ? hysteresisK : 0);
    return (
      (this.stalledMs >= settings.stallTime ? bits.stall : 0) |
      (supplyV < this.underV ? bits.lowVoltage : 0) |
      (supplyV > this.overV ? bits.highVoltage : 0) |
      (supplyV < minLogicSupplyV ? bits.logicSupply : 0) |
      (shorted && motor.bridgeOn ? bits.short : 0) |
      (motor.bridgeOn && motor.powerW > settings.overBusCurrent * supplyV ? bits.busCurrent : 0) |
      (Math.abs(motor.sensedRpm) * gearRatio > settings.overSpeed ? bits.overSpeed : 0) |
      (ambientC > maxChipC ? bits.hotChip : 0) |
      (motor.temperatureC > hotC ? bits.hotMotor : 0) |
      (sensorLost ? bits.encoder : 0)
    );
  }
}
