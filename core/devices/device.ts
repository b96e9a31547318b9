import type { Clock } from '../base/clock';
import type { RigError } from '../base/errors';
import type { ProfilePoint } from '../files/profiles/profile';
import type { InstrumentUsed } from '../link/instrument-used';
import type { Link } from '../link/link';
import type { HardwareLink } from '../link/link-types';
import type { Setting, Written } from '../measure/setting';
import type { Signal } from '../measure/signal';
import type { RigInstrument } from './rig-instrument';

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
  /** It may not be, as on a low supply. */
  readonly mayCutOff?: boolean;
  /** It keeps the motor from running, so it stays after a stop that is not confirmed, unless the power has been cut. */
  readonly holdsMotor?: boolean;
}

/** A device that is not a drive. A teardown opens it anew, and only if its host has `changes`. */
export interface Instrument extends Device {
  /** For `doctor`: says what it finds, with reads only. */
  probe?(): Promise<string>;
  /** Before a scenario's first contact with the drive. Gives true if it has just given the drive power. */
  prepare?(): Promise<boolean>;
  /** Undoes whatever would keep the drive from being stopped. `isSilent` is for a second try, after the drive did not answer. */
  beforeStop?(isSilent: boolean): Promise<void>;
  /** Undoes the rest, once the motor has stopped. */
  makeSafe?(endOfRun: boolean): Promise<void>;
}

/** What the rig and the sentences can ask of an instrument, whatever its type. */
export interface Capabilities {
  /** Measures the shaft's present speed, which has no sign. A recording does not. */
  speedSensor: { read(): Promise<number> };
  supply: {
    /** The voltage that it was last set to. */
    readonly voltageV: number;
    /** Does not wait for the voltage. */
    setVoltage(voltageV: number): Promise<void>;
    /** Throws a RigError unless the measured voltage has got there within that time. */
    awaitVoltage(withinMs?: number): Promise<void>;
    switchOutput(on: boolean): Promise<void>;
    /** Whether its output is off, and its voltage gone. */
    isOff(): Promise<boolean>;
  };
  load: {
    /** The torque that it was last set to. */
    readonly torqueNm: number;
    /** What it has been found to do wrong between the steps. */
    readonly error: RigError | undefined;
    /** Does not wait for the torque. A torque of 0 releases the load. */
    setTorque(torqueNm: number): Promise<void>;
    /** Throws a RigError unless the measured torque gets there. If the shaft is at rest, a later call may throw. */
    awaitTorque(): Promise<void>;
    /** Throws a RigError unless the measured speed gets there. */
    driveShaft(speedRpm: number): Promise<void>;
  };
  switch: { set(on: boolean): Promise<void> };
  input: { isOn(): Promise<boolean> };
  /** Switches the drive off and on, and waits for it to boot. */
  powerCycle: { cycle(): Promise<void> };
  /** The last resort for a stop that cannot be confirmed. It gives a sentence for the report, and throws if it fails. */
  powerOff: { cut(): Promise<string> };
}

export type Capability = keyof Capabilities;

/** One instrument of a drive, as the rig file describes it. */
export interface InstrumentConfig<Opened extends Instrument = Instrument, Plant = unknown> {
  /** The device that `open` gives implements each. */
  readonly capabilities: readonly Capability[];
  readonly simulated?: boolean;
  /** Set where a drive has several of its type. */
  readonly name?: string;
  readonly signals?: readonly Signal[];
  /** It is locked together with the drive's. */
  readonly link?: HardwareLink;
  /** The entry of the rig's `instruments` behind it, and its point if it uses only one. */
  readonly uses?: { readonly instrument: RigInstrument; readonly point?: ProfilePoint };
  /** It is opened before first contact, for `prepare`. */
  readonly prepares?: boolean;
  /** Where it comes when the bench is made safe, lowest first. */
  readonly safeOrder?: number;
  /** What a stop has to undo if nothing is known of what happened. Absent if it is never commanded. */
  readonly worstCase?: Changes;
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
  /** Whether the drive has just reported a speed above standstill. It is not asked. */
  motorTurns(): boolean;
  plant(): Plant;
  /** Opens a link, locked and in real time. With `fresh`, it is closed first. */
  open(link: HardwareLink, fresh?: boolean): Promise<Link<unknown>>;
  /** The link to a simulated instrument. */
  simulate(instrument: RigInstrument): Link<unknown>;
  /** For an instrument that is real but has no link. */
  useRealTime(): void;
  /** For the reports. */
  identified(instrument: InstrumentUsed): void;
  trace(device: string, direction: 'sent' | 'received' | 'remark', text: string): void;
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
  readonly link: { readonly simulated: boolean; readonly address: string; readonly settings: Written };
  /** The rig's `instruments`. */
  readonly bench: readonly RigInstrument[];
  readonly sampleIntervalMs: number;
  readonly standstillRpm: number;
  /** The motor whose shaft carries the instruments, from 1. */
  readonly instrumentedMotor: number;
}

/** A type of instrument, which has one key under a drive in the rig file. */
export interface InstrumentType<Plant = unknown> {
  readonly key: string;
  readonly setting: Setting;

  /** `others` is the drive's other keys. */
  read(written: unknown, drive: InstrumentedDrive, others: Written): InstrumentConfig<Instrument, Plant>[];
  /** Its keys, with any path made absolute. */
  resolvePaths?(written: Written, folder: string): Written;
  /** Its keys, for a simulator that takes the drive's place. */
  simulate?(written: Written): Written;
}
