import { type CanFrame, formatMessage } from '../../../protocol/can';
import { background, type Clock, RevocableClock } from '../../base/clock';
import { errorMessage, type RigError } from '../../base/errors';
import { createStateStore } from '../../base/state-store';
import { Answers } from '../../devices/answers';
import type { Port } from '../../devices/port';
import type { Trace } from '../../link/trace';
import type { Reading } from '../../measure/reading';
import type { DriveConfig } from '../config/rig';
import type { AttachedDevice } from './attached-device';

export interface OpenPort extends Port<unknown> {
  /** From now on it throws `reason`, and receives nothing. */
  revoke(reason: Error): void;
  /** Starts the work that the driver has given to `repeat`. */
  startRepeating(): void;
}

/** What only a scenario's port has. That of a teardown passes no interlock, and fails no scenario. */
export type ScenarioHooks = Pick<
  Port,
  | 'answers'
  | 'permit'
  | 'checkAllowed'
  | 'permitOther'
  | 'fail'
  | 'restoreLater'
  | 'isChanged'
  | 'keepSetting'
  | 'isSilent'
> & {
  linkFailed(error: RigError): void;
  /** Throws if the scenario has cut communication. */
  requireContact(): void;
};

export interface PortHost extends Pick<Port, 'recordCause' | 'expectsRunning'> {
  readonly clock: Clock;
  readonly trace: Trace;
  onLost(): void;
  beforeSend(memory: object | undefined): void;
  awaitRest(clock: Clock, motor: number, read: () => Promise<Reading>): Promise<void>;
  inBackground(work: () => Promise<void>): Promise<void>;
}

const linkStates = new WeakMap<object, Port['linkState']>();

/** Calls `work` now and then every period, with no drift. Periods that a stall has missed are left out. */
function repeat(clock: Clock, periodMs: number, work: () => void, dueMs = clock.now()): void {
  const nextMs = Math.max(dueMs + periodMs, clock.now() + periodMs / 2);
  clock.after(nextMs - clock.now(), () => repeat(clock, periodMs, work, nextMs), background);
  work();
}

/** A driver's way to its link. It traces the traffic, and applies the scenario's interlocks if there is a scenario. */
export function openPort(
  { name, options, limits, link }: DriveConfig,
  device: AttachedDevice,
  scenario: ScenarioHooks | undefined,
  host: PortHost,
): OpenPort {
  const clock = new RevocableClock(host.clock);
  const listeners: ((message: unknown) => void)[] = [];
  const waitingToRepeat: (() => void)[] = [];
  const linkState = linkStates.get(device.link) ?? createStateStore();
  linkStates.set(device.link, linkState);
  let revokedBy: Error | undefined;
  let tracesItself = false;
  let isRepeating = !scenario;

  const requireOpen = (): void => {
    if (revokedBy) throw revokedBy;
  };
  const remark = (text: string): void => host.trace.remark(name, text);
  const fail = scenario?.fail ?? ((error: unknown): void => remark(errorMessage(error)));
  const trace = (direction: 'sent' | 'received', message: unknown, meaning?: () => string): void =>
    host.trace.record(name, direction, () => ({
      data: formatMessage(message as Uint8Array | CanFrame),
      meaning: meaning?.() ?? '',
    }));
  const revoke = (reason: Error): void => {
    revokedBy ??= reason;
    unlisten();
    clock.revoke(reason);
  };
  const startRepeating = (): void => {
    isRepeating = true;
    // The command that is being given comes first, so that the first frame can carry it.
    while (waitingToRepeat.length > 0) queueMicrotask(waitingToRepeat.shift() as () => void);
  };
  const unlisten = device.link.listen({
    message: (message) => {
      if (!tracesItself) trace('received', message);
      for (const listener of listeners) listener(message);
    },
    lost: (error) => {
      host.onLost();
      // A teardown does not sit out the timeout of a reply that cannot come.
      if (scenario) scenario.linkFailed(error);
      else revoke(error);
    },
    sendFailed: scenario?.linkFailed ?? fail,
  });

  return {
    name,
    options,
    limits,
    clock,
    forTeardown: !scenario,
    latencyMs: link.latencyMs,
    simulated: link.simulated,
    answers: scenario?.answers ?? new Answers(),
    isOpen: () => !revokedBy,
    isSilent: () => scenario?.isSilent() ?? false,
    memory: <State extends object>(initial: () => State): State => {
      device.memory ??= Object.assign(initial(), device.inherited?.memory);
      return device.memory as State;
    },
    linkState,
    permit: (effect) => {
      requireOpen();
      scenario?.permit(effect);
    },
    checkAllowed: (effect) => scenario?.checkAllowed(effect),
    permitOther: async (effect) => {
      requireOpen();
      await scenario?.permitOther(effect);
    },
    send: (message, meaning) => {
      requireOpen();
      scenario?.requireContact();
      host.beforeSend(device.memory);
      device.link.send(message);
      trace('sent', message, meaning);
    },
    listen: (listener, how) => {
      listeners.push(listener);
      tracesItself ||= how?.tracesItself ?? false;
    },
    traceReceived: (message, meaning) => trace('received', message, meaning),
    remark,
    restoreLater: async (key, save) => scenario?.restoreLater(key, save),
    isChanged: (key) => scenario?.isChanged(key) ?? false,
    keepSetting: (key) => scenario?.keepSetting(key),
    recordCause: host.recordCause,
    expectsRunning: host.expectsRunning,
    awaitRest: (motor, read) => host.awaitRest(clock, motor, read),
    inBackground: (delayMs, work) => {
      clock.after(delayMs, () => host.inBackground(async () => (revokedBy ? undefined : work())), background);
    },
    repeat: (periodMs, work) => {
      const unlessSilent = (): void => {
        try {
          if (!scenario?.isSilent()) work();
        } catch (error) {
          fail(error);
        }
      };
      waitingToRepeat.push(() => revokedBy ?? repeat(clock, periodMs, unlessSilent));
      if (isRepeating) startRepeating();
    },
    fail,
    revoke,
    startRepeating,
  };
}
