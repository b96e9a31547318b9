import { controlModes, states } from '../../../protocol/stm32-mcp/names';
import type { RegisterName } from '../../../protocol/stm32-mcp/registers';
import type { Meters } from '../meters';
import type { Axis } from './axis';
import { fullScale } from './controller';

type ByRegister<Value> = Partial<Record<RegisterName, Value>>;

/** The full-scale current for which the speed gains at boot suit the default motor. */
export const defaultFullScaleA = 10;
const speedKdDivisor = 16;
const mains = { peakV: 325, frequencyDeciHz: 500 };
const pfcStates = { idle: 0, running: 3 };

/** A register that is not here, and is not worked out below, starts at 0. */
const bootValues: ByRegister<number> = {
  SPEED_KP: 4000,
  SPEED_KI: 500,
  SPEED_KP_DIV: 16,
  TORQUE_KP: 2427,
  TORQUE_KI: 160,
  FLUX_KP: 3264,
  FLUX_KI: 160,
  OBSERVER_C1: -24525,
  OBSERVER_C2: 16505,
  OBSERVER_CR_C1: -24525,
  OBSERVER_CR_C2: 16505,
  PLL_KI: 29,
  PLL_KP: 499,
  FLUXWK_KP: 3000,
  FLUXWK_KI: 5000,
  FLUXWK_BUS: 98,
  DAC_OUT1: 0x23,
  DAC_OUT2: 0x24,
  PFC_DCBUS_REF: 380,
  PFC_STARTUP_DURATION: 300,
  UID: 0x34a6847a,
};

const metered =
  (meter: keyof Meters) =>
  ({ parts, motor }: Axis): number =>
    parts.meters[meter](motor);
const inS16A =
  (meter: keyof Meters) =>
  (axis: Axis): number =>
    metered(meter)(axis) / axis.controller.ampsPerCount;
const inS16V = ({ motor }: Axis, volts: number): number => (volts && volts / motor.availableV) * fullScale;
const emfS16V = (axis: Axis): number => (axis.motor.bridgeOn ? inS16V(axis, axis.motor.backEmfV) : 0);
const emfLevel = (axis: Axis): number => emfS16V(axis) ** 2 / fullScale;

const readers: ByRegister<(axis: Axis, bank: RegisterBank) => number> = {
  FLAGS: (axis) => axis.faultsNow * 0x10000 + axis.faultsLatched,
  STATUS: (axis) => states[axis.state],
  CONTROL_MODE: ({ controller }) => controller.mode,
  SPEED_REF: ({ controller }) => controller.speedRefRpm,
  RAMP_FINAL_SPEED: ({ controller: { setPoint: order, speedRefRpm } }) =>
    order.kind === 'speed' ? order.speedRpm : speedRefRpm,
  TORQUE_REF: ({ controller }) => controller.iq,
  FLUX_REF: ({ controller }) => controller.id,
  IQ_SPEEDMODE: ({ controller }) => controller.id,
  SPEED_MEAS: (axis) => axis.controller.quantizeSpeed(axis.reportedRpm),
  TORQUE_MEAS: inS16A('iqA'),
  FLUX_MEAS: inS16A('idA'),
  BUS_VOLTAGE: metered('supplyV'),
  HEATS_TEMP: metered('temperatureC'),
  MOTOR_POWER: metered('powerW'),
  RUC_STAGE_NBR: ({ parts, revUp }) => (parts.traits.hasRevUp ? revUp.phases.length : 0),
  MAX_APP_SPEED: ({ parts }) => parts.settings.maxSpeed,
  MIN_APP_SPEED: ({ parts }) => parts.settings.minSpeed,
  FLUXWK_BUS_MEAS: (axis, bank) =>
    (inS16V(axis, Math.hypot(axis.motor.vqV, axis.motor.vdV)) / fullScale) * 100 * bank.countsPerPercent,
  EST_BEMF_LEVEL: emfLevel,
  OBS_BEMF_LEVEL: emfLevel,
  EST_CR_BEMF_LEVEL: emfLevel,
  OBS_CR_BEMF_LEVEL: emfLevel,
  FF_VQ: emfS16V,
  FF_VQ_PIOUT: (axis) => inS16V(axis, axis.motor.vqV) - emfS16V(axis),
  FF_VD_PIOUT: (axis) => inS16V(axis, axis.motor.vdV),
  PFC_STATUS: (_, bank) => (bank.read('PFC_ENABLED') ? pfcStates.running : pfcStates.idle),
  PFC_DCBUS_MEAS: metered('supplyV'),
  PFC_ACBUS_FREQ: () => mains.frequencyDeciHz,
  PFC_ACBUS_RMS: () => mains.peakV,
};

function setCurrents(axis: Axis, iq: number, id: number): void {
  axis.setTarget({ kind: 'currents', iq, id });
  if (axis.parts.traits.immediateReferences) Object.assign(axis.controller, { iq, id });
}

const writers: ByRegister<(axis: Axis, value: number) => void> = {
  CONTROL_MODE: (axis, mode) => {
    const { iq, speedRefRpm } = axis.controller;
    if (mode === controlModes.TORQUE) axis.setTarget({ kind: 'torque', iq, durationMs: 0 });
    if (mode === controlModes.SPEED) axis.setTarget({ kind: 'speed', speedRpm: speedRefRpm, durationMs: 0 });
  },
  RAMP_FINAL_SPEED: (axis, rpm) =>
    axis.setTarget({ kind: 'speed', speedRpm: axis.controller.quantizeSpeed(rpm), durationMs: 0 }),
  // Each takes the other's applied value, so a write that is still pending is lost.
  TORQUE_REF: (axis, iq) => setCurrents(axis, iq, axis.controller.id),
  FLUX_REF: (axis, id) => setCurrents(axis, axis.controller.iq, id),
  // Whatever its name says, this sets Id.
  IQ_SPEEDMODE: ({ controller }, id) => {
    controller.id = id;
    controller.idAtStart = id;
  },
};

/** The values behind the registers of one motor. The dispatcher checks access rights. */
export class RegisterBank {
  /** Real firmware counts the flux-weakening voltages in tenths of a percent. */
  readonly countsPerPercent: number;
  private readonly stored: ByRegister<number>;

  constructor(readonly axis: Axis) {
    const { traits, fullScaleA } = axis.parts;
    this.countsPerPercent = traits.catalogue === 'manual' ? 1 : 10;
    this.stored = { ...bootValues, SPEED_KI_DIV: traits.speedKiDivisor };
    this.write('FLUXWK_BUS', this.read('FLUXWK_BUS') * this.countsPerPercent);
    // A board with another current scale is tuned to the same loop.
    for (const gain of ['SPEED_KP', 'SPEED_KI'] as const)
      this.write(gain, Math.min(Math.ceil((this.read(gain) * defaultFullScaleA) / fullScaleA), fullScale));
  }

  read(name: RegisterName): number {
    return readers[name]?.(this.axis, this) ?? this.stored[name] ?? 0;
  }

  write(name: RegisterName, value: number): void {
    const writer = writers[name];
    if (writer) writer(this.axis, value);
    else this.stored[name] = value;
    const { speedLoop } = this.axis.controller;
    speedLoop.kp = (this.axis.parts.speedLoopGain * this.read('SPEED_KP')) / this.read('SPEED_KP_DIV');
    speedLoop.ki = (this.axis.parts.speedLoopGain * this.read('SPEED_KI')) / this.read('SPEED_KI_DIV');
    speedLoop.kd = this.read('SPEED_KD') / speedKdDivisor;
  }
}
