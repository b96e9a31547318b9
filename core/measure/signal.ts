import type { Kind } from './unit';

/** Something that a drive reports and that varies with time. Its values are in the base unit of its kind. */
export interface Signal {
  readonly name: string;
  readonly kind: Kind;
  /** It is the speed of the drive's shaft, as an instrument gives it: with no sign. */
  readonly isShaftSpeed?: boolean;
}

/** The signals that have the same name and meaning on every drive that reports them. */
export const signals = {
  speed: { name: 'speed', kind: 'speed' },
  position: { name: 'position', kind: 'angle' },
  current: { name: 'current', kind: 'current' },
  phaseCurrentU: { name: 'phase U current', kind: 'current' },
  phaseCurrentV: { name: 'phase V current', kind: 'current' },
  phaseCurrentW: { name: 'phase W current', kind: 'current' },
  busVoltage: { name: 'bus voltage', kind: 'voltage' },
  temperature: { name: 'temperature', kind: 'temperature' },
  power: { name: 'power', kind: 'power' },
  torque: { name: 'torque', kind: 'torque' },
  tachometerSpeed: { name: 'tachometer speed', kind: 'speed', isShaftSpeed: true },
} as const satisfies Record<string, Signal>;

/** The signals of a bench. They come from instruments, unless a user's driver has a signal of the same name. */
export const benchSignals = {
  supplyVoltage: { name: 'supply voltage', kind: 'voltage' },
  supplyCurrent: { name: 'supply current', kind: 'current' },
  inputPower: { name: 'input power', kind: 'power' },
  /** Positive while the load brakes. */
  shaftTorque: { name: 'shaft torque', kind: 'torque' },
  shaftSpeed: { name: 'shaft speed', kind: 'speed', isShaftSpeed: true },
  outputPower: { name: 'output power', kind: 'power' },
  efficiency: { name: 'efficiency', kind: 'percentage' },
} as const satisfies Record<string, Signal>;

export const isSignalName = (name: string): boolean =>
  /^\p{L}[\p{L}\d-]*( [\p{L}\d-]+)*$/u.test(name.replaceAll('_', '-'));
