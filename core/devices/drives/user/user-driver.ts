import { AsyncLocalStorage } from 'node:async_hooks';
import { formatMessage } from '../../../../protocol/can';
import { DriveFailure, SpecError } from '../../../base/errors';
import { unknownName } from '../../../base/nearest';
import { toBase, type Unit } from '../../../measure/unit';
import type { Answer } from '../../answers';
import type { Drive } from '../../drive';
import type { Effect, Port } from '../../port';
import { type Message, ReplyTimeout } from '../../request-reply';
import { inspectBriefly } from '../../shape';
import { adaptCapabilities, type UserCapabilities } from './user-capabilities';
import { publicPort } from './user-driver-port';
import type { Driver, DriverPort, DriverState, RawTraffic } from './user-driver-types';

/** A user's definition, checked. */
export interface UserDriver {
  readonly name: string;
  readonly carries: 'bytes' | 'can';
  readonly units: ReadonlyMap<string, Unit>;
  readonly raw?: RawTraffic<Message, unknown>;
  readonly capabilities: UserCapabilities;
  connect(port: DriverPort<Message>): unknown;
}

const required = ['run', 'stop', 'state', 'read', 'faults'] as const;
const optional = ['identify', 'forceStop', 'coast', 'clearFaults'] as const;
type Method = (...args: unknown[]) => unknown;
type Methods = Partial<Record<(typeof required | typeof optional)[number], Method>>;

/** Follows a method through its awaits, so that a command sent while a read waits is not taken for part of that read. */
const calls = new AsyncLocalStorage<{ readonly reads: boolean; underWay: boolean }>();
/** A call may wait for what a simulator pushes, and only a timer moves virtual time. */
const longestCallMs = 60_000;

/** A drive may say "stopped" for this long after a start, a reversal or a set-point of 0, until it is seen to run. */
const startMs = 1000;
const notStarted = () => ({ direction: Number.NaN, atMs: -Infinity, seenRunning: false });
const inBackground = (work: () => unknown): unknown => calls.run({ reads: false, underWay: false }, work);

const guarded = new WeakSet<object>();
const userDrivers = new WeakMap<object, Driver>();

/** The object that a user's `connect` made, for their steps. A built-in driver is given as it is. */
export function unwrapUserDriver(drive: Drive): Driver {
  return userDrivers.get(drive) ?? drive;
}

function requireMethods(own: unknown): asserts own is Methods {
  if (typeof own !== 'object' || own === null || own instanceof Promise) {
    if (own instanceof Promise) own.catch(() => {});
    throw new SpecError(`connect must return an object with ${required.join(', ')}, and must not be async.`);
  }
  // The safe stop has a driver of its own, on a port of its own.
  if (guarded.has(own) || Object.isFrozen(own))
    throw new SpecError('connect must return a new object each time, and must not freeze it.');
  guarded.add(own);
  const methods = own as Methods;
  const wrong = [...required, ...optional.filter((name) => methods[name] !== undefined)].filter(
    (name) => typeof methods[name] !== 'function',
  );
  if (wrong.length > 0) throw new SpecError(`What connect returns has no method ${wrong.join(', ')}. Add it.`);
}

/** For each reading method: whether a result is valid, and what was wanted. */
const results: Readonly<Record<string, readonly [fits: (result: unknown) => boolean, wanted: string]>> = {
  identify: [(result) => result === undefined || typeof result === 'string', 'a text or nothing'],
  state: [
    (result) => ['running', 'stopping', 'stopped'].includes((result as DriverState | undefined)?.phase ?? ''),
    "{ phase: 'running', 'stopping' or 'stopped' }",
  ],
  read: [(result) => typeof result === 'number', 'a number'],
  faults: [(result) => Array.isArray(result) && result.every((one) => typeof one === 'string'), 'a list of names'],
};

/** Connects a user's driver, and holds it to the interlock and to valid readings whatever its author has left out. */
export function connectUserDriver(
  { name, carries, units, raw, capabilities, connect }: UserDriver,
  port: Port<Message>,
): Drive {
  let connected = false;
  let connectError: SpecError | undefined;
  const sentTooEarly = (): SpecError => {
    connectError = new SpecError('connect must send nothing. Make first contact in identify.');
    return connectError;
  };
  let start = notStarted();
  let listenerError: { readonly error: unknown } | undefined;
  const listenerFailed = (error: unknown): void => {
    listenerError = { error };
    port.fail(error);
  };
  const userPort = publicPort(port, {
    carries,
    unwrap: unwrapUserDriver,
    failedToConnect: () => connectError !== undefined,
    isInBackground: () => calls.getStore()?.underWay === false,
    beforeSend() {
      if (!connected) throw sentTooEarly();
      const call = calls.getStore();
      // Nothing is known of the message, so the limits are watched wherever the rig lets the motor move.
      if (!(call?.reads && call.underWay))
        port.permit({ writes: true, moves: port.limits.speed !== undefined || undefined });
    },
    runCallback(callback) {
      try {
        const result = inBackground(callback);
        if (result instanceof Promise) result.catch(listenerFailed);
      } catch (error) {
        listenerFailed(error);
      }
    },
  });
  const own = inBackground(() => connect(userPort));
  // A request that connect has begun would only reject, later.
  if (connectError) throw connectError;
  requireMethods(own);
  connected = true;

  async function call(reads: boolean, work: () => unknown): Promise<unknown> {
    const mark = { reads, underWay: true };
    const timer = port.simulated ? port.clock.after(longestCallMs, () => {}) : undefined;
    try {
      return await calls.run(mark, work);
    } finally {
      mark.underWay = false;
      timer?.cancel();
    }
  }

  async function read(method: string, work: () => unknown, signal: unknown): Promise<unknown> {
    const [fits, wanted] = results[method] as (typeof results)[string];
    if (method === 'read' && !units.has(String(signal)))
      throw new SpecError(unknownName(`signal of ${name}:`, String(signal), [...units.keys()]));
    const result = await call(true, work);
    // What a listener keeps is stale once it has thrown, and must not confirm a stop.
    const missed = listenerError;
    listenerError = undefined;
    if (missed) throw missed.error;
    const called = `${method}(${method === 'read' ? inspectBriefly(signal) : ''})`;
    if (!fits(result))
      throw new SpecError(`${called} of the driver ${name} gave ${inspectBriefly(result)}, not ${wanted}.`);
    if (method === 'read' && !Number.isFinite(result))
      throw new DriveFailure(
        `The ${signal} of the drive "${port.name}" reads ${result}, which is not a valid reading.`,
      );
    const turns = method === 'read' && signal === 'speed' && Math.sign(result as number) === start.direction;
    if (start.direction !== 0)
      start.seenRunning ||= turns || (method === 'state' && (result as DriverState).phase === 'running');
    return result;
  }

  function permitRun(speedRpm: unknown): void {
    if (!Number.isFinite(speedRpm))
      throw new SpecError(`run needs a speed in rpm, but got ${inspectBriefly(speedRpm)}.`);
    port.permit({ moves: true, starts: true, speedRpm: speedRpm as number });
    if (Math.sign(speedRpm as number) !== start.direction)
      start = { direction: Math.sign(speedRpm as number), atMs: port.clock.now(), seenRunning: false };
  }

  /** `run` would start a motor that has stopped, so the state is read first. */
  async function setSpeed(speedRpm: number): Promise<boolean> {
    const running = (await driver.state()).phase === 'running';
    const starting = !start.seenRunning && port.clock.now() - start.atMs < startMs;
    if (!running && !(starting && port.expectsRunning())) return false;
    await driver.run(speedRpm, { step: true });
    return true;
  }

  async function sendRaw(message: Message, { isReply }: NonNullable<typeof raw>): Promise<Answer> {
    const sentAtMs = port.clock.now();
    const reply = await userPort
      .request(message, (received) => isReply(received, message, port.options))
      .catch((error: unknown) => (error instanceof ReplyTimeout ? error.received : Promise.reject(error)));
    const data = formatMessage(reply);
    const meaning = data ? 'a reply' : 'nothing';
    return {
      request: formatMessage(message),
      data,
      meaning,
      elapsedMs: port.clock.now() - sentAtMs,
      needsCheck: false,
    };
  }

  // Guarded in place, so that the driver's own methods and the user's steps pass the same guards.
  for (const method of [...required, ...optional]) {
    const plain = own[method]?.bind(own);
    if (!plain) continue;
    own[method] = async (...args) => {
      if (method in results) return read(method, () => plain(...args), args[0]);
      if (method === 'run') permitRun(args[0]);
      if (method === 'stop' || method === 'coast') {
        port.permit({ writes: true, stops: true });
        start = notStarted();
      }
      return call(false, () => plain(...args));
    };
  }
  const driver = own as Driver;
  const permitStart = (effect: Effect): void => {
    port.permit({ ...effect, moves: true, starts: true });
    start = { ...notStarted(), atMs: port.clock.now() };
  };
  const adapted: Drive = {
    ...adaptCapabilities(capabilities, own, port, { call, permitStart }),
    identify: driver.identify,
    run: (speedRpm, options) => (options?.step ? driver.run(speedRpm, { step: true }) : driver.run(speedRpm)),
    setSpeed,
    stop: driver.stop,
    forceStop: driver.forceStop,
    coast: driver.coast,
    faults: driver.faults,
    clearFaults: driver.clearFaults,
    sendRaw: raw && (async (message) => [Promise.resolve(await sendRaw(message as Message, raw))]),
    read: async (signal) => toBase(await driver.read(signal), units.get(signal) as Unit),
    async state() {
      const { phase, name: words = phase } = await driver.state();
      return { phase, name: String(words) };
    },
  };
  userDrivers.set(adapted, driver);
  return adapted;
}
