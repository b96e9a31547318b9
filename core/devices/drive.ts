import type { Clock } from '../base/clock';
import { DriveFailure } from '../base/errors';
import type { Reading } from '../measure/reading';
import type { Settings, ValuesOf } from '../measure/setting';
import type { Signal } from '../measure/signal';
import type { Answer, Answers } from './answers';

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
}

/** What it takes to stop one motor, and to know that it has stopped. */
export interface Stoppable {
  /** On a board with several motors: which one this is now, from 1. */
  readonly motorNumber?: number;
  /** Sends the stop. It need not wait for the shaft. */
  stop(): Promise<void>;
  /** Tries whatever else might stop a motor that `stop` has not. */
  forceStop?(): Promise<void>;
  state(): Promise<DriveState>;
  /**
   * A reading taken after the call began, in the base unit of the signal's kind. Throws if there is none: a NoReading
   * if the drive answers with a value that is not a measurement.
   */
  read(signal: string): Promise<number>;
}

/** What every drive can do, whatever its protocol. A drive that refuses or does not answer throws a DriveFailure. */
export interface Drive<Message = unknown> extends Stoppable {
  /** Makes first contact, with reads only, and gives the firmware version if the drive tells it. */
  identify?(): Promise<string | undefined>;
  /** Starts the motor if need be, and sets its speed. With `step`, as abruptly as the drive allows. */
  run(speedRpm: number, options?: { readonly step?: boolean }): Promise<void>;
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
  /** For the limit watch: the speed or current of every motor that has been set moving, by its number. */
  readMoving?(signal: 'speed' | 'current'): Promise<ReadonlyMap<number, Reading>>;
  /** Ends the checks that the driver makes in the background, after the last step. */
  settle?(): Promise<void>;
  /** Puts back a setting that was saved through `restoreLater`, perhaps by another process. */
  restore?(saved: never): Promise<void>;
  /** Every motor that a safe stop has to cover, by name, if the drive can reach more than one. */
  motors?(): Promise<ReadonlyMap<string, Stoppable>>;
}

/** What a message would do to the drive. A read has no effect. */
export interface Effect {
  /** It changes something, so the drive is made safe when the scenario ends. Every other key implies it. */
  readonly writes?: true;
  readonly moves?: true;
  /** The motor is to be running afterwards. */
  readonly starts?: true;
  /** The motor is to be stopped afterwards. */
  readonly stops?: true;
  /** The drive restarts, which stops every motor without having been asked to. */
  readonly resets?: true;
  /** The motor that it is for, if the board has several. */
  readonly motor?: number;
  /** It moves the shaft to a position and holds it there, so `speedRpm` is only the speed on the way. */
  readonly toPosition?: true;
  /** The speed that it asks for; NaN if it asks for one that cannot be known. */
  readonly speedRpm?: number;
  /** The current that it asks for; NaN if it asks for one that cannot be known. */
  readonly currentA?: number;
  /** It writes ROM or changes an id. */
  readonly rom?: true;
  /** On a bus, the drive that it reaches, if that need not be the one it was sent through. */
  readonly busId?: number;
}

export interface DriveLimits {
  readonly speed?: number;
  readonly current?: number;
}

/** A driver's only way to its link, for one scenario. Once teardown starts it is dead: it throws and hears nothing. */
export interface Port<Message = Uint8Array, Options = Readonly<Record<string, unknown>>> {
  /** The drive's name in the rig file. */
  readonly name: string;
  /** The protocol's own keys of the drive in the rig file. */
  readonly options: Options;
  readonly limits: DriveLimits;
  readonly clock: Clock;
  readonly latencyMs: number;
  readonly simulated: boolean;
  /** Whether this port was opened to make the drive safe, which no interlock hinders. */
  readonly forTeardown: boolean;
  /** Replies that a step is to check. */
  readonly answers: Answers;
  /** What the driver knows of the device. It outlasts the port, for as long as the same device is on the link. */
  memory<State extends object>(initial: () => State): State;
  /** The interlock, to be passed before sending anything but a read. Throws if the rig forbids the effect. */
  permit(effect: Effect): void;
  /** Throws as `permit` would, but does not yet count the drive as touched: for a command that reads first. */
  checkAllowed(effect: Effect): void;
  /** The interlock of the other drive on the bus that `effect.busId` names, which is then made safe at the end too. */
  permitOther(effect: Effect): Promise<void>;
  /** `meaning` is for the trace. */
  send(message: Message, meaning?: () => string): void;
  /** What arrives is traced as it is, unless the listener traces whole frames itself through `heard`. */
  listen(listener: (message: Message) => void, options?: { readonly tracesItself?: boolean }): void;
  heard(message: Message, meaning: () => string): void;
  remark(text: string): void;
  /** Ends the scenario, from outside any step. During teardown it is only traced. */
  fail(error: unknown): void;
  /** Records what would explain a check that fails later. */
  noteCause(cause: Error): void;
  /** Whether the scenario has started that motor, or any, and has not stopped it since. */
  expectsRunning(motor?: number): boolean;
  /** Waits until a shaft that the drive cannot see is at rest, if it may be coasting. */
  awaitRest(motor: number, read: () => Promise<Reading>): Promise<void>;
  /** Runs `work` after a delay, between and during steps, but not while the host is silent. Its failure ends the scenario. */
  inBackground(delayMs: number, work: () => Promise<void>): void;
  /** Call before changing a setting. The first call for a key runs `save`, whose result is put back after the safe stop. */
  restoreLater(key: string, save: () => Promise<Saved | undefined>): Promise<void>;
}

/** JSON for the driver's `restore`, which the guardian can use too; or else a function of the teardown's driver. */
export type Saved = object | ((driver: never) => Promise<void>);

/** The host's side of one protocol. */
export interface Protocol<Driver extends Drive = Drive, Message = unknown, Table extends Settings = Settings> {
  /** As in the rig file. */
  readonly name: string;
  /** As in `Given an STM32 drive`. */
  readonly title: string;
  readonly carries: 'bytes' | 'can';
  /** The keys that a drive of this protocol has in the rig file, besides the common ones. */
  readonly options: Table;
  /** Every signal that such a drive may report. */
  readonly signals: readonly Signal[];
  /** Why a drive with these options cannot report one of them, if it cannot. */
  lacks?(signal: string, options: ValuesOf<Table>): string | undefined;
  /** What a raw message may do, so that the interlock can refuse it before the run. `bus` is the drives that hear it. */
  findEffects?(message: Message, options: ValuesOf<Table>, bus?: readonly ValuesOf<Table>[]): Effect[];
  /** On a bus, what tells this drive from the others. */
  busId?(options: ValuesOf<Table>): number;
  /** The motor whose shaft carries the rig's tachometer, if the board has several. */
  tachometerMotor?(options: ValuesOf<Table>): number | undefined;
  /** How long state and speed have to say "stopped" before a stop counts as confirmed. */
  readonly stopHoldMs?: number;
  /** The keys of the driver's memory without which another process might not stop the drive. Their values are JSON. */
  readonly neededToStop?: readonly string[];
  connect(port: Port<Message, ValuesOf<Table>>): Driver;
}
