import type { Clock } from '../base/clock';
import type { SkipCode } from '../base/errors';
import type { Link } from '../link/link';
import type { HardwareLink } from '../link/link-types';
import type { Setting, Written } from '../measure/setting';
import type { Signal } from '../measure/signal';

/** A drive or an instrument, in use. What else it can do, it has as capabilities. */
export interface Device {
  /**
   * A reading taken after the call began, in the base unit of the signal's kind. Throws if there is none: a NoReading
   * if the device answers with a value that is not a measurement.
   */
  read?(signal: string): Promise<number>;
  /** Stops listening to its link. */
  close?(): void;
}

/** What has been changed on an instrument and has to be undone. It is JSON, since the guardian gets it too. */
export interface Changes {
  /** The drive cannot be reached until this is undone. */
  readonly cutsOff?: boolean;
}

/** A device that is not a drive. A teardown opens it anew, and calls it only if its host has `changes`. */
export interface Instrument extends Device {
  /** For `doctor`: says what it finds, with reads only. */
  probe?(): Promise<string>;
  /** Undoes whatever would keep the drive from being stopped. */
  beforeStop?(): Promise<void>;
  /** Undoes the rest, once the motor has stopped. */
  makeSafe?(endOfRun: boolean): Promise<void>;
}

/** What the rig and the sentences can ask of an instrument, whatever its type. */
export interface Capabilities {
  /** Measures the shaft's present speed, which has no sign. A recording does not. */
  speedSensor: { read(): Promise<number> };
  /** Switches the drive off and on, and waits for it to boot. */
  powerCycle: { cycle(): Promise<void> };
  /** The last resort for a stop that cannot be confirmed. It gives a sentence for the report. */
  powerOff: { cut(): Promise<string> };
}

export type Capability = keyof Capabilities;

/** One instrument of a drive, as the rig file describes it. */
export interface InstrumentConfig<Opened extends Instrument = Instrument, Plant = unknown> {
  /** The device that `open` gives implements each. */
  readonly capabilities: readonly Capability[];
  readonly simulated?: boolean;
  /** It is locked together with the drive's. */
  readonly link?: HardwareLink;
  /** Drives whose instruments have the same id share one. */
  readonly id?: string;
  /** The file that its readings come from, if they do. A scenario that uses them counts as simulated. */
  readonly replays?: string;
  /** The longest that one of its commands may take. */
  readonly longestWaitMs?: number;
  /** Throws a SpecError if a file that it needs cannot be used. */
  validate?(): void;
  open(host: InstrumentHost<Plant>): Opened;
}

/** What an instrument has of the scenario that it serves. `Plant` is the simulated drive. */
export interface InstrumentHost<Plant = unknown> {
  readonly clock: Clock;
  readonly seed: number;
  stepBeganMs(): number;
  plant(): Plant;
  /** Opens a link, locked and in real time. */
  open(link: HardwareLink): Promise<Link<unknown>>;
  /** What is on record as changed, by this run or by one that has died. */
  changes(): Changes | undefined;
  /** Call before a change, so that it is undone however the process ends; and with nothing once it has been undone. */
  recordChanges(changes?: Changes): Promise<void>;
  /** Adds a line to the trace. */
  remark(text: string): void;
  /** State that the instrument shares with sentences, under the function that makes it. */
  state<State>(initial: () => State): State;
}

/** The drive that an instrument is fitted to. */
export interface InstrumentedDrive {
  readonly name: string;
  readonly link: { readonly simulated: boolean; readonly address: string };
  readonly sampleIntervalMs: number;
  readonly standstillRpm: number;
  /** The motor whose shaft carries the instruments, from 1. */
  readonly instrumentedMotor: number;
}

/** A type of instrument, which has one key under a drive in the rig file. */
export interface InstrumentType<Plant = unknown> {
  readonly key: string;
  readonly setting: Setting;
  /** The signals that only it gives, and the code of the skip where a drive has no such instrument. */
  readonly provides?: { readonly signals: readonly Signal[]; readonly skipCode: SkipCode };
  /** Undefined if the drive has none. */
  read(written: unknown, drive: InstrumentedDrive): InstrumentConfig<Instrument, Plant> | undefined;
  /** Its keys, with any path made absolute. */
  resolvePaths?(written: Written, folder: string): Written;
  /** Its keys, for a simulator that takes the drive's place. */
  simulate?(written: Written): Written;
}
