// What a drive may be able to do besides running at a speed. Its family declares it, so that it is known before the run.

import { Skip } from '../base/errors';
import { type Kind, trimFloatNoise } from '../measure/unit';
import type { Effect } from './port';

/** A setting or a value of a drive that specs reach by its name. Its values are in the base unit of its kind. */
export interface DriveParameter<Options = never> {
  readonly name: string;
  readonly kind: Kind;
  /** Why a drive with these options does not have it, if it does not. */
  lacks?(options: Options): string | undefined;
  /** What writing that value does. It throws if the value does not fit. A read-only parameter has none. */
  effect?(value: number, options: Options): Effect;
}

export interface TorqueCommand {
  readonly torqueNm: number;
  /** The current that gives it, if the drive's torque constant is known. */
  readonly currentA?: number;
}

/** The family's side. Each function throws if such a drive cannot take the command: a Skip, if the rig is the cause. */
export interface DeclaredCapabilities<Options = never> {
  readonly parameters?: readonly DriveParameter<Options>[];
  /** It can keep its parameters over a loss of power. */
  readonly savesParameters?: boolean;
  /** Present if it has torque control. */
  checkTorque?(command: TorqueCommand, options: Options): void;
  /** Present if it has position control. */
  checkMove?(positionDeg: number, speedRpm: number, options: Options): void;
}

/** The driver's side. It has the methods for what its family declares. */
export interface DriveCapabilities {
  readParameter(name: string): Promise<number>;
  /** Has the old value put back after the scenario. Throws if the drive refuses. */
  writeParameter(name: string, value: number): Promise<void>;
  /** Stores the parameters that the scenario has written, which are then no longer put back. */
  saveParameters(): Promise<void>;
  /** Starts the motor if need be. */
  setTorque(command: TorqueCommand): Promise<void>;
  /** Enables the motor if need be. It does not wait for the shaft. */
  moveTo(positionDeg: number, speedRpm: number): Promise<void>;
}

/** For a drive that is commanded in amperes. */
export function requireCurrent({ currentA }: TorqueCommand): number {
  if (currentA !== undefined) return currentA;
  throw new Skip('It commands a torque, and the rig file does not give the drive its torqueConstant.');
}

/** Rounds towards zero, so that a command at its limit does not come out beyond it. */
export const truncateCounts = (counts: number): number => Math.trunc(trimFloatNoise(counts));
