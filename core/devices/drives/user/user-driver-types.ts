// Public: whatever is released here stays. It reaches none of the internal contracts, so that those can change.
import type { CanFrame } from '../../../../protocol/can';
import type { DriverOption, OptionValues } from '../../option-types';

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

/** What a command asks of the drive. */
export interface CommandEffect {
  /** It may move the motor. A speed or a current implies it. */
  readonly moves?: boolean;
  readonly speedRpm?: number;
  readonly currentA?: number;
  /** It writes ROM or changes an id. */
  readonly rom?: boolean;
}

export interface RequestOptions<Message> {
  /** How long the drive may take: 1000 unless given. The link's `latency` is added. */
  readonly timeoutMs?: number;
  /** The request in words, for the trace and for messages. */
  readonly meaning?: string;
  /** The reply in words, for the trace. */
  readonly replyMeaning?: (reply: Message) => string;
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
  /** Hears all that arrives. Bytes may be cut anywhere. */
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
   * stop, and must use the driver that it is given: this port is dead by then.
   */
  restoreLater<Own = Driver>(key: string, save: () => Promise<(driver: Own) => Promise<unknown>>): Promise<void>;
}

export interface DriverDefinition<
  Own = Driver,
  Signal extends string = string,
  Options = Readonly<Record<string, DriverOption>>,
  Carries extends 'bytes' | 'can' = 'bytes' | 'can',
> {
  /** The protocol's name in reports. */
  readonly name: string;
  /** For each signal, the unit in which `read` gives it. `speed` is required: it confirms a stop. */
  readonly signals: Readonly<Record<Signal | 'speed', string>>;
  readonly options?: Options;
  /** `bytes` unless given. */
  readonly carries?: Carries;
  /** Builds a driver and sends nothing. It is called for each scenario, and again for each safe stop. */
  connect(
    port: DriverPort<Carries extends 'can' ? CanFrame : Uint8Array, OptionValues<Options>>,
  ): Own & Driver<NoInfer<Signal> | 'speed'>;
}

/** The driver that a definition makes, with its own methods: `DriveWorld<DriverOf<typeof inverter>>`. */
export type DriverOf<Definition extends { connect(port: never): unknown }> = ReturnType<Definition['connect']>;

/** Gives a driver its types. Make the result the default export of the file that a rig names as a `protocol`. */
export function defineDriver<
  Own,
  Signal extends string,
  const Options extends Readonly<Record<string, DriverOption>> = Record<never, never>,
  Carries extends 'bytes' | 'can' = 'bytes',
>(definition: DriverDefinition<Own, Signal, Options, Carries>): DriverDefinition<Own, Signal, Options, Carries> {
  return definition;
}
