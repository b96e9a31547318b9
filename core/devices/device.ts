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

/** What the rig and the sentences can ask of an instrument, whatever its type. */
export interface Capabilities {
  /** Measures the shaft's present speed, which has no sign. A recording does not. */
  speedSensor: { read(): Promise<number> };
  powerCycle: {
    /** Switches the drive off and on, and waits for it to boot. */
    cycle(): Promise<void>;
    /** Finishes a cycle that a process which has died had begun. */
    restore(): Promise<void>;
  };
  /** The last resort for a stop that cannot be confirmed. It gives a sentence for the report. */
  powerOff: { cut(): Promise<string> };
}

export type Capability = keyof Capabilities;

/** One instrument of a drive, as the rig file describes it. */
export interface InstrumentConfig<Instrument extends Device = Device, Plant = unknown> {
  /** The device that `open` gives implements each. */
  readonly capabilities: readonly Capability[];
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
  open(host: InstrumentHost<Plant>): Instrument;
}

/** What an instrument has of the scenario that it serves. `Plant` is the simulated drive. */
export interface InstrumentHost<Plant = unknown> {
  readonly clock: Clock;
  readonly seed: number;
  stepBeganMs(): number;
  plant(): Plant;
  /** Opens a link, locked and in real time. */
  open(link: HardwareLink): Promise<Link<unknown>>;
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
  read(written: unknown, drive: InstrumentedDrive): InstrumentConfig<Device, Plant> | undefined;
  /** Its keys, with any path made absolute. */
  resolvePaths?(written: Written, folder: string): Written;
  /** Its keys, for a simulator that takes the drive's place. */
  simulate?(written: Written): Written;
}
