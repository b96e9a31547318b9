import type { DecodeOptions, Decoder } from '../../protocol/decoder';
import type { Settings, ValuesOf } from '../measure/setting';
import type { Signal } from '../measure/signal';
import type { DeclaredCapabilities } from './capabilities';
import type { Drive } from './drive';
import type { Effect, Port } from './port';
import type { DriverSentence } from './public-types';

/** What is known of a protocol without loading its driver. */
export interface Protocol<Message = unknown, Table extends Settings = Settings>
  extends DeclaredCapabilities<ValuesOf<Table>> {
  /** As in the rig file and in reports. */
  readonly name: string;
  /** As in `Given a TITLE drive`. */
  readonly title: string;
  readonly carries: 'bytes' | 'can';
  /** The keys that a drive of this protocol has in the rig file, besides the common ones. */
  readonly options: Table;
  /** The keys that its drive has in the built-in rig, as a rig file would write them. */
  readonly builtInKeys?: Readonly<Record<string, string>>;
  /** Every signal that such a drive may report. */
  readonly signals: readonly Signal[];
  /** The faults that sentences may name, besides the portable ones. */
  readonly faults?: readonly string[];
  /** Why a drive with these options cannot report a signal, if it cannot. */
  lacks?(signal: string, options: ValuesOf<Table>): string | undefined;
  /** What a raw message may do, so that the interlock can refuse it before the run. `bus` is the drives that receive it. */
  findEffects?(message: Message, options: ValuesOf<Table>, bus?: readonly ValuesOf<Table>[]): Effect[];
  /** The option that tells this drive from the others on a bus. Without one, a drive needs a link of its own. */
  readonly busId?: keyof Table & string;
  /** For `doctor`: it looks for a silent drive at the ids from 1 to `highestId`, with these keys in the rig file. */
  readonly busScan?: { readonly highestId: number; readonly keys: Readonly<Record<string, string>> };
  /** The motor whose shaft carries the rig's instruments, if the board has several. */
  instrumentedMotor?(options: ValuesOf<Table>): number | undefined;
  /** Turns of the rotor for one of the shaft that specs speak of, if the drive has a gear. */
  gearRatio?(options: ValuesOf<Table>): number;
  /** How long state and speed have to say "stopped" before a stop counts as confirmed. */
  readonly stopHoldMs?: number;
  /** The keys of the driver's memory without which another process might not stop the drive. Their values are JSON. */
  readonly neededToStop?: readonly string[];
  readonly sim?: CommandHelp;
  readonly decode?: CommandHelp & {
    /** Other options to read the same bytes with. The user is told if one of them finds more valid frames. */
    alternatives?(options: DecodeOptions): DecodeOptions[];
  };
}

/** What a protocol adds to a command. */
export interface CommandHelp {
  /** The options that are also flags of the command, each with its help text. */
  readonly flags?: Readonly<Record<string, string>>;
  readonly examples: readonly string[];
}

/**
 * A protocol with its driver, decoder and simulator. Built-in protocols and users' drivers both become one. The type of
 * the simulator is the rig's to fill in, since the two sides of a wire do not import each other.
 */
export interface Family<Simulator = unknown> extends Protocol {
  /** A user's driver is named by this path, and a built-in family by its name. */
  readonly file?: string;
  /** Builds a driver and sends nothing. */
  readonly connect: (port: Port<unknown>) => Drive;
  readonly createDecoder?: (options: DecodeOptions) => Decoder<unknown>;
  readonly simulator?: Simulator;
  /** Those of a user's driver. A built-in family has its own in its folder of steps/. */
  readonly sentences?: readonly DriverSentence<never>[];
}
