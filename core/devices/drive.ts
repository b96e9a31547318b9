import { DriveFailure } from '../base/errors';
import type { Reading } from '../measure/reading';
import type { Answer } from './answers';
import type { DriveCapabilities } from './capabilities';
import type { Device } from './device';

/** The faults that have the same name on every family. A driver reports any other under a name of its own. */
export const faultNames = [
  'under-voltage',
  'over-voltage',
  'over-current',
  'over-temperature',
  'over-speed',
  'stall',
  'sensor',
  'start-up',
] as const;

/** The drive took a set-point and did not apply it, as firmware does with one outside its range. */
export class SetPointDropped extends DriveFailure {
  readonly skipCode = 'out-of-range';
}

export interface DriveState {
  /** `stopping` is on its way to `stopped` with no further command. Whether the shaft still turns is a matter of speed. */
  readonly phase: 'running' | 'stopping' | 'stopped';
  /** In the drive's own words, for messages. */
  readonly name: string;
  /** The drive does not report that it has stopped. This goes by what it was told, and only the speed can confirm it. */
  readonly assumed?: boolean;
}

export interface RunOptions {
  /** As abruptly as the drive allows. */
  readonly step?: boolean;
  /** The spec expects a refusal: the start is sent even in a fault, and a set-point that is dropped is no failure. */
  readonly mayRefuse?: boolean;
}

/** What it takes to stop one motor, and to know that it has stopped. */
export interface Stoppable extends Device {
  /** On a board with several motors: which one this is now, from 1. */
  readonly motorNumber?: number;
  /** Sends the stop. It need not wait for the shaft. */
  stop(): Promise<void>;
  /** Tries whatever else might stop a motor that `stop` has not. */
  forceStop?(): Promise<void>;
  state(): Promise<DriveState>;
  read(signal: string): Promise<number>;
}

/** What every drive can do, whatever its protocol. A drive that refuses or does not answer throws a DriveFailure. */
export interface Drive<Message = unknown> extends Stoppable, Partial<DriveCapabilities> {
  /** Makes first contact, with reads only, and gives the firmware version if the drive tells it. */
  identify?(): Promise<string | undefined>;
  /** Starts the motor if need be, and sets its speed. */
  run(speedRpm: number, options?: RunOptions): Promise<void>;
  /** Changes the speed as abruptly as the drive allows. It never starts the motor, and gives false if that is not running. */
  setSpeed(speedRpm: number): Promise<boolean>;
  /** Cuts the output and lets the shaft run free. Throws a Skip if this drive can only stop it by braking. */
  coast?(): Promise<void>;
  /** U, V and W at one instant, where three reads side by side would not give that. */
  readPhaseCurrents?(): Promise<number[]>;
  /** The active and the latched faults, by their portable names where they have one. */
  faults(): Promise<string[]>;
  clearFaults?(): Promise<void>;
  /** Drops from the port's memory what a loss of power makes untrue. A new driver takes over from this one. */
  forget?(): void;
  /** Sends a message as it is, once it has passed the interlock, and gives the answers that it may bring. */
  sendRaw?(message: Message): Promise<Promise<Answer>[]>;
  /** For the limit watch: a limited signal of every motor that has been set moving, by its number. */
  readMoving?(signal: string): Promise<ReadonlyMap<number, Reading>>;
  /** Ends the checks that the driver makes in the background, after the last step. */
  settle?(): Promise<void>;
  /** Puts back a setting that was saved through `restoreLater`, perhaps by another process. */
  restore?(saved: never): Promise<void>;
  /** Reads one motor of the board, and leaves the one that is addressed as it is. */
  viewMotor?(number: number): ReadableMotor;
  /** Every motor that a safe stop has to cover, by name, if the drive can reach more than one. */
  motors?(): Promise<ReadonlyMap<string, Stoppable>>;
}

export type ReadableMotor = Pick<Drive, 'motorNumber' | 'read' | 'faults' | 'state' | 'readParameter'>;
