import { AsyncLocalStorage } from 'node:async_hooks';
import { DriveFailure, SpecError } from '../../../base/errors';
import { unknownName } from '../../../base/nearest';
import { toBase, type Unit } from '../../../measure/unit';
import type { Drive } from '../../drive';
import type { Port } from '../../port';
import { inspectBriefly } from '../../shape';
import { type Message, publicPort } from './user-driver-port';
import type { Driver, DriverPort, DriverState } from './user-driver-types';

/** A user's definition, checked. */
export interface UserDriver {
  readonly name: string;
  readonly carries: 'bytes' | 'can';
  readonly units: ReadonlyMap<string, Unit>;
  connect(port: DriverPort<Message>): unknown;
}

const required = ['run', 'stop', 'state', 'read', 'faults'] as const;
const optional = ['identify', 'forceStop', 'coast', 'clearFaults'] as const;
type Method = (...args: unknown[]) => unknown;
type Methods = Partial<Record<(typeof required | typeof optional)[number], Method>>;

/** Follows a reading method through its awaits, so that a command sent while it waits is not taken for a read. */
const reading = new AsyncLocalStorage<{ underWay: boolean } | undefined>();
/** A drive may say "stopped" for this long after a start, a reversal or a set-point of 0, until it is seen to run. */
const startMs = 1000;
const notStarted = () => ({ direction: Number.NaN, atMs: -Infinity, seenRunning: false });
const guarded = new WeakSet<object>();
const owns = new WeakMap<object, Driver>();

/** The object that a user's `connect` made, for their steps. A built-in driver is given as it is. */
export function userDriverOf(drive: Drive): Driver {
  return owns.get(drive) ?? drive;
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

/** For each reading method: whether a result can be believed, and what was wanted. */
const results: Readonly<Record<string, readonly [fits: (result: unknown) => boolean, wanted: string]>> = {
  identify: [(result) => result === undefined || typeof result === 'string', 'a text or nothing'],
  state: [
    (result) => ['running', 'stopping', 'stopped'].includes((result as DriverState | undefined)?.phase ?? ''),
    "{ phase: 'running', 'stopping' or 'stopped' }",
  ],
  read: [(result) => typeof result === 'number', 'a number'],
  faults: [(result) => Array.isArray(result) && result.every((one) => typeof one === 'string'), 'a list of names'],
};

/** Connects a user's driver, and holds it to the interlock and to sound readings whatever its author has left out. */
export function connectUserDriver({ name, carries, units, connect }: UserDriver, port: Port<Message>): Drive {
  let connected = false;
  let start = notStarted();
  let listenerError: { readonly error: unknown } | undefined;
  const listenerFailed = (error: unknown): void => {
    listenerError = { error };
    port.fail(error);
  };
  const own = connect(
    publicPort(port, {
      carries,
      ownOf: (adapted) => owns.get(adapted),
      beforeSend() {
        if (!connected) throw new SpecError('connect must send nothing. Make first contact in identify.');
        // Nothing is known of the message, so the limits are watched wherever the rig lets the motor move.
        if (!reading.getStore()?.underWay)
          port.permit({ writes: true, moves: port.limits.speed !== undefined || undefined });
      },
      runListener(listener) {
        try {
          const result = reading.run(undefined, listener);
          if (result instanceof Promise) result.catch(listenerFailed);
        } catch (error) {
          listenerFailed(error);
        }
      },
    }),
  );
  requireMethods(own);
  connected = true;

  async function read(method: string, work: () => unknown, signal: unknown): Promise<unknown> {
    const [fits, wanted] = results[method] as (typeof results)[string];
    if (method === 'read' && !units.has(String(signal)))
      throw new SpecError(unknownName(`signal of ${name}:`, String(signal), [...units.keys()]));
    const mark = { underWay: true };
    const result = await reading
      .run(mark, async () => work())
      .finally(() => {
        mark.underWay = false;
      });
    // What a listener keeps is stale once it has thrown, and must not confirm a stop.
    const missed = listenerError;
    listenerError = undefined;
    if (missed) throw missed.error;
    const call = `${method}(${method === 'read' ? inspectBriefly(signal) : ''})`;
    if (!fits(result))
      throw new SpecError(`${call} of the driver ${name} gave ${inspectBriefly(result)}, not ${wanted}.`);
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
      return reading.run(undefined, () => plain(...args));
    };
  }
  const driver = own as Driver;
  const adapted: Drive = {
    identify: driver.identify,
    run: driver.run,
    setSpeed,
    stop: driver.stop,
    forceStop: driver.forceStop,
    coast: driver.coast,
    faults: driver.faults,
    clearFaults: driver.clearFaults,
    read: async (signal) => toBase(await driver.read(signal), units.get(signal) as Unit),
    async state() {
      const { phase, name: words = phase } = await driver.state();
      return { phase, name: String(words) };
    },
  };
  owns.set(adapted, driver);
  return adapted;
}
