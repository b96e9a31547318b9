// Public: whatever is released here stays. It reaches none of the internal contracts, so that those can change.
import type { CanFrame } from '../../../../protocol/can';
import type {
  CommandEffect,
  DriverOption,
  DriverParameter,
  DriverSentence,
  OptionValues,
  RequestOptions,
} from '../../public-types';

export interface DriverState {
  /** `stopping` is on its way to `stopped` with no further command. */
  readonly phase: 'running' | 'stopping' | 'stopped';
  /** In the drive's own words, for messages. */
  readonly name?: string;
}

/** What every drive can do. A drive that refuses or does not answer throws a DriveFailure. */
export interface Driver<Signal extends string = string> {
  /** Makes first contact, with reads only, and gives the firmware version if the drive tells it. */
  identify?(): Promise<string | undefined>;
  /** Starts the motor if need be, and sets its speed. Negative is reverse. With `step`, as abruptly as it can. */
  run(speedRpm: number, options?: { readonly step?: boolean }): Promise<void>;
  /** Sends the stop. It need not wait for the shaft. */
  stop(): Promise<void>;
  /** Tries whatever else might stop a motor that `stop` has not. */
  forceStop?(): Promise<void>;
  /** Cuts the output and lets the shaft run free. */
  coast?(): Promise<void>;
  state(): Promise<DriverState>;
  /** A reading taken after the call began, in the unit that the driver's `signals` give. Throws a NoReading if what the drive gives is not a measurement. */
  read(signal: Signal): Promise<number>;
  /** The active and the latched faults, by their portable names where they have one. */
  faults(): Promise<string[]>;
  clearFaults?(): Promise<void>;
}

/** The methods of a driver whose definition has `parameters`. A value is in its parameter's unit. */
export interface ParameterMethods<Name extends string = string> {
  readParameter(name: Name): Promise<number>;
  /** The old value is read first, and written back after the scenario. */
  writeParameter(name: Name, value: number): Promise<void>;
}

/** The methods that a definition may list as its `capabilities`. One that is not listed is the driver's own affair. */
export interface CapabilityMethods {
  /** Starts the motor if need be, in torque mode. `stop` has to end that mode, and `run` to leave it. */
  setTorque(torqueNm: number): Promise<void>;
  /** Enables the motor if need be, and moves to an absolute position at up to that speed. It need not wait for the shaft. */
  moveTo(positionDeg: number, speedRpm: number): Promise<void>;
  /** Stores the parameters, so that they outlast a loss of power. */
  saveParameters(): Promise<void>;
}

/** A driver's only way to its link, for one scenario. */
export interface DriverPort<Message = Uint8Array, Options = Readonly<Record<string, unknown>>> {
  readonly options: Options;
  /**
   * Waits its turn, sends, and gives the reply. `isComplete` sees all the bytes that have come since the request, or
   * each CAN frame that has. Throws a DriveFailure if it has not said yes in time.
   */
  request(
    message: Message,
    isComplete: (received: Message) => boolean,
    options?: RequestOptions<Message>,
  ): Promise<Message>;
  /** Sends at once, even while a request is waiting for its reply. */
  send(message: Message, meaning?: string): void;
  /**
   * Sends a cyclic frame: what `build` gives, every period, from the scenario's first command until the safe stop is
   * confirmed. Call it in `connect`.
   */
  repeat(periodMs: number, build: () => Message, meaning?: string): void;
  /** Receives all that arrives. Bytes may be cut anywhere. */
  listen(listener: (message: Message) => void): void;
  sleep(delayMs: number): Promise<void>;
  /** Milliseconds on the scenario's clock. */
  now(): number;
  /** Adds a line to the trace. */
  remark(text: string): void;
  /** Call before a command of your own that moves the motor or writes ROM. Throws if the rig forbids it. */
  permit(effect: CommandEffect): void;
  /**
   * Call before changing a setting. The first call for a key runs `save`. What that returns is run after the safe
   * stop, and must use the driver that it is given: this port is closed by then.
   */
  restoreLater<Own = Driver>(key: string, save: () => Promise<(driver: Own) => Promise<unknown>>): Promise<void>;
}

/** The `this` of your own steps and hooks. `Own` is your driver's type: `DriverOf<typeof myDriver>`. */
export interface DriveWorld<Own = Driver> {
  /** The drive that the scenario has chosen. */
  readonly drive: Own;
  /** A fresh reading, held to the rig's limits. It is in `unit`, or else in the base unit: rpm, A, V, °C, ms, Hz. */
  read(signal: string, unit?: string): Promise<number>;
  /**
   * Records a measurement, and fails the scenario unless it is in `range`, which is written as in a sentence. `unit`
   * is the value's. It may be left out only where the range is in the base unit.
   */
  check(name: string, value: number, range: string, unit?: string): void;
  /** Lets a time such as `2 s` pass on the scenario's clock. It does not count towards the step's timeout. */
  wait(time: string): Promise<void>;
  /** Ends the scenario as skipped. */
  skip(reason: string): never;
  /** Adds a text or a file to the reports. */
  attach(data: string | Uint8Array, options?: { readonly mediaType?: string; readonly fileName?: string }): void;
}

export interface StepOptions {
  /** How long it may go on, in milliseconds since it began or last waited. 60,000 unless given. */
  readonly timeout?: number;
}

export interface RawEffect extends CommandEffect {
  /** The id of the drive that the message is for. A driver with a `busId` has to give it. */
  readonly busId?: number;
}

/** What lets sentences send bytes or frames as they are. */
export interface RawTraffic<Message, Options> {
  /**
   * What the message would ask of any drive of this protocol, also of one that the rig does not name. Undefined for a
   * read, and for a message of another protocol. A broadcast has an effect for each id.
   */
  effect(message: Message, options: Options): RawEffect | readonly RawEffect[] | undefined;
  /** As `isComplete` of a request. */
  isReply(received: Message, sent: Message, options: Options): boolean;
}

/** The motor and power stage of a simulated drive, with a speed loop and trips. */
export interface SimulatedMotor {
  readonly phase: DriverState['phase'];
  /** By their portable names. They stay until they are cleared, and keep the motor from starting. */
  readonly faults: readonly string[];
  run(speedRpm: number): void;
  setTorque(torqueNm: number): void;
  moveTo(positionDeg: number, speedRpm: number): void;
  /** Brakes to rest, and then switches the output off. */
  stop(): void;
  coast(): void;
  clearFaults(): void;
  /** In rpm, °, A, V, °C or W. */
  read(signal: 'speed' | 'position' | 'current' | 'bus voltage' | 'temperature' | 'power'): number;
}

/** What the firmware of a simulated drive has. */
export interface SimulatorPort<Message = Uint8Array, Options = Readonly<Record<string, unknown>>> {
  readonly options: Options;
  readonly motor: SimulatedMotor;
  send(message: Message): void;
  /** Receives what the host, or another drive on the bus, sends. Bytes may be cut anywhere. */
  listen(listener: (message: Message) => void): void;
  repeat(periodMs: number, work: () => void): void;
  now(): number;
}

export type MessageOf<Carries> = Carries extends 'can' ? CanFrame : Uint8Array;

export interface DriverDefinition<
  Own = Driver,
  Signal extends string = string,
  Options = Readonly<Record<string, DriverOption>>,
  Carries extends 'bytes' | 'can' = 'bytes' | 'can',
  Parameter extends string = never,
  Capability extends keyof CapabilityMethods = never,
> {
  /** The protocol's name in reports. */
  readonly name: string;
  /** For each signal, the unit in which `read` gives it. `speed` is required: it confirms a stop. */
  readonly signals: Readonly<Record<Signal | 'speed', string>>;
  readonly options?: Options;
  /** `bytes` unless given. */
  readonly carries?: Carries;
  /** The integer option that tells this drive from every other on its bus. With one, drives can share a link. */
  readonly busId?: string;
  /** The faults that sentences may name, besides the portable ones. */
  readonly faults?: readonly string[];
  /** What specs may set and check by name. */
  readonly parameters?: Readonly<Record<Parameter, DriverParameter>>;
  /** The optional methods that sentences may call. */
  readonly capabilities?: readonly Capability[];
  readonly raw?: RawTraffic<MessageOf<Carries>, OptionValues<Options>>;
  readonly sentences?: readonly DriverSentence<DriveWorld<NoInfer<Own> & Driver>>[];
  /** The firmware of a simulated drive. It is called at each power-on. */
  simulator?(port: SimulatorPort<MessageOf<Carries>, OptionValues<Options>>): void;
  /** Builds a driver and sends nothing. It is called for each scenario, and again for each safe stop. */
  connect(
    port: DriverPort<MessageOf<Carries>, OptionValues<Options>>,
  ): Own &
    Driver<NoInfer<Signal> | 'speed'> &
    NoInfer<
      Pick<CapabilityMethods, Capability> & ([Parameter] extends [never] ? unknown : ParameterMethods<Parameter>)
    >;
}

/** The driver that a definition makes, with its own methods: `DriveWorld<DriverOf<typeof inverter>>`. */
export type DriverOf<Definition extends { connect(port: never): unknown }> = ReturnType<Definition['connect']>;

/** Gives a driver its types. Make the result the default export of the file that a rig names as a `protocol`. */
export function defineDriver<
  Own,
  Signal extends string,
  const Options extends Readonly<Record<string, DriverOption>> = Record<never, never>,
  Carries extends 'bytes' | 'can' = 'bytes',
  Parameter extends string = never,
  Capability extends keyof CapabilityMethods = never,
>(
  definition: DriverDefinition<Own, Signal, Options, Carries, Parameter, Capability>,
): DriverDefinition<Own, Signal, Options, Carries, Parameter, Capability> {
  return definition;
}
