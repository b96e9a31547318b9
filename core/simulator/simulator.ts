import type { Clock } from '../base/clock';
import type { Settings, ValuesOf } from '../measure/setting';
import type { Motor, MotorConditions } from './motor';

/** What a simulated drive is plugged into. */
export interface Bench<Message> {
  readonly clock: Clock;
  readonly seed: number;
  /** The time that a byte takes, on a serial wire that models it. Left out where bytes come and go at once: a pty, TCP. */
  readonly byteMs?: number;
  /** Puts a message on the wire, towards the host. */
  send(message: Message): void;
}

/** A simulated drive, which the host reaches only through its wire. */
export interface SimulatedDrive<Message> {
  /** A message has arrived in full, at `clock.now()`. */
  receive(message: Message): void;
  /** The motors as they are at `clock.now()`, for an instrument on the shaft. Ask again after time has passed. */
  motors(): readonly Motor[];
  /** Changes the conditions of every motor, from `clock.now()` on. */
  change(conditions: Partial<MotorConditions>): void;
  /** Switches the device off and on at `clock.now()`. RAM is lost and ROM kept; shafts coast on, in the same conditions. */
  powerCycle(): void;
  /** How long it ignores its wire after that. */
  readonly bootTimeMs?: number;
  /** Drops the device's timers. */
  close(): void;
}

/** The simulated drives of one protocol. */
export interface Simulator<Message = unknown, Table extends Settings = Settings> {
  /** The first is the default. */
  readonly firmwares: readonly string[];
  /** The keys that a simulator link takes besides `type`, `firmware` and `defects`. Their defaults may depend on the firmware. */
  settings(firmware: string): Table;
  /** Other defaults under `drivespec sim`, as a rig file would write them. */
  readonly servedDefaults?: Readonly<Record<string, string>>;
  readonly defects: readonly { readonly name: string; readonly about: string }[];
  /** The names of those that make a difference to a drive that is built so. */
  listDefects(build: Build<Table>): string[];
  powerOn(bench: Bench<Message>, build: Build<Table>): SimulatedDrive<Message>;
}

export interface Build<Table extends Settings = Settings> {
  readonly firmware: string;
  readonly settings: ValuesOf<Table>;
  readonly defects: readonly string[];
  /** The drive's own keys in the rig file, such as its id, which the device has to agree with. */
  readonly options: Readonly<Record<string, unknown>>;
}
