import type { Clock } from '../base/clock';
import type { Reading } from '../measure/reading';
import type { Answers } from './answers';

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
  /** The torque that it asks for. Left out, it follows from `currentA`. */
  readonly torqueNm?: number;
  /** The position that it moves to. With `toPosition`, one that is left out cannot be known. */
  readonly positionDeg?: number;
  /** It writes ROM or changes an id. */
  readonly rom?: true;
  /** On a bus, the drive that it reaches, if that need not be the one it was sent through. */
  readonly busId?: number;
  /** The name of that drive's family, if that need not be the sender's. An id means nothing in another family. */
  readonly family?: string;
}

export interface DriveLimits {
  readonly speed?: number;
  readonly current?: number;
  readonly torque?: number;
  readonly position?: number;
}

/** A driver's only way to its link, for one scenario. Once teardown starts it throws, and receives nothing. */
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
  isOpen(): boolean;
  /** Whether the scenario wants nothing at all to be sent for now. */
  isSilent(): boolean;
  /** State that all drivers on the link share, under the function that makes it. */
  linkState<State>(initial: () => State): State;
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
  /** What arrives is traced as it is, unless the listener traces whole frames itself through `traceReceived`. */
  listen(listener: (message: Message) => void, options?: { readonly tracesItself?: boolean }): void;
  traceReceived(message: Message, meaning: () => string): void;
  remark(text: string): void;
  /** Ends the scenario, from outside any step. During teardown it is only traced. */
  fail(error: unknown): void;
  /** Records what would explain a check that fails later. */
  recordCause(cause: Error): void;
  /** Whether the scenario has started that motor, or any, and has not stopped it since. */
  expectsRunning(motor?: number): boolean;
  /** Waits until a shaft that the drive cannot see is at rest, if it may be coasting. */
  awaitRest(motor: number, read: () => Promise<Reading>): Promise<void>;
  /** Runs `work` after a delay, between and during steps, but not while the host is silent. Its failure ends the scenario. */
  inBackground(delayMs: number, work: () => Promise<void>): void;
  /**
   * For a cyclic frame. `work` is called every period from the first command on, and throughout a safe stop, but not
   * while the host is silent. A scenario that only reads never calls it.
   */
  repeat(periodMs: number, work: () => void): void;
  /** Call before changing a setting. The first call for a key runs `save`, whose result is put back after the safe stop. */
  restoreLater(key: string, save: () => Promise<Saved | undefined>): Promise<void>;
  /** Whether `restoreLater` has that key. */
  isChanged(key: string): boolean;
  /** Call once a setting has been stored for good. It is no longer put back, unless it is changed again. */
  keepSetting(key: string): void;
}

/** JSON for the driver's `restore`, which the guardian can use too; or else a function of the teardown's driver. */
export type Saved = object | ((driver: never) => Promise<void>);
