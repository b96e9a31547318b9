import type { CanFrame } from '../../../../protocol/can';
import { background } from '../../../base/clock';
import { SpecError } from '../../../base/errors';
import type { Drive } from '../../drive';
import type { Effect, Port } from '../../port';
import type { CommandEffect } from '../../public-types';
import { type Message, RequestReply } from '../../request-reply';
import { inspectBriefly } from '../../shape';
import type { DriverPort } from './user-driver-types';

const silencePollMs = 5;

/** A copy, since the trace is written later and the driver may use its buffer again. */
function checkedCopy(message: Message, carries: 'bytes' | 'can'): Message {
  if (carries === 'bytes') {
    if (message instanceof Uint8Array) return Uint8Array.from(message);
    throw new SpecError(`The driver sent ${inspectBriefly(message)}. Send a Uint8Array or a Buffer.`);
  }
  const { id, data, extended } = (message ?? {}) as CanFrame;
  const idFits = Number.isInteger(id) && id >= 0 && id <= (extended ? 0x1fffffff : 0x7ff);
  if (idFits && data instanceof Uint8Array && data.length <= 8) return { ...message, id, data: Uint8Array.from(data) };
  throw new SpecError(
    `The driver sent ${inspectBriefly(message)}. Send { id, data }, with a Uint8Array of up to 8 bytes, and extended: true for an id above 0x7FF.`,
  );
}

export function toEffect({ moves, rom, speedRpm, currentA, torqueNm, positionDeg, ...others }: CommandEffect): Effect {
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new SpecError(
      `An effect has no key "${unknown}". Use moves, speedRpm, currentA, torqueNm, positionDeg or rom.`,
    );
  const asked = { speedRpm, currentA, torqueNm, positionDeg };
  const moving = moves || Object.values(asked).some((value) => value !== undefined);
  const toPosition = positionDeg !== undefined || undefined;
  return { writes: true, moves: moving || undefined, ...asked, toPosition, rom: rom || undefined };
}

function requirePositive(name: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0))
    throw new SpecError(`The driver gave a ${name} of ${inspectBriefly(value)}. Give a number above 0.`);
}

/** What the port needs of the adapter around the driver. */
export interface PortHost {
  readonly carries: 'bytes' | 'can';
  beforeSend(): void;
  /** Runs code of the driver's that nothing waits for. Its failure ends the scenario. */
  runCallback(callback: () => unknown): void;
  /** Whether the code that is running is such a callback, or was left running by a method that has returned. */
  isInBackground(): boolean;
  failedToConnect(): boolean;
  unwrap(drive: Drive): unknown;
}

/** The part of a port that a user's driver gets, with its arguments checked. */
export function publicPort(port: Port<Message>, host: PortHost): DriverPort<Message> {
  const listeners: ((message: Message) => void)[] = [];
  // Nothing would catch the error with which a closed port refuses a background loop, so that loop just never goes on.
  const endsQuietly = (): boolean => !port.isOpen() && host.isInBackground();
  const settle = <Result>(work: Promise<Result>): Promise<Result> =>
    work.catch((error: unknown) =>
      endsQuietly() || host.failedToConnect() ? new Promise<never>(() => {}) : Promise.reject(error),
    );
  const isMuted = (): boolean => host.isInBackground() && port.isSilent();
  const send = (message: Message, meaning = ''): void => {
    const copy = checkedCopy(message, host.carries);
    host.beforeSend();
    port.send(copy, () => String(meaning));
  };
  const requests = new RequestReply(port, host.carries, send);
  const receive = (message: Message): void => {
    requests.receive(message);
    for (const listener of listeners) host.runCallback(() => listener(message));
  };
  port.listen(receive, { tracesItself: true });
  return {
    options: port.options,
    async request(message, isComplete, options = {}) {
      if (typeof isComplete !== 'function')
        throw new SpecError(
          'The driver called request with no isComplete. Give a function that says when the reply is whole, such as (bytes) => bytes.includes(10).',
        );
      if (options.timeoutMs !== undefined) requirePositive('timeoutMs', options.timeoutMs);
      while (isMuted()) await settle(port.clock.sleep(silencePollMs, background));
      return settle(requests.request(checkedCopy(message, host.carries), isComplete, options));
    },
    send: (message, meaning) => void (endsQuietly() || isMuted() || send(message, meaning)),
    repeat(periodMs, build, meaning) {
      requirePositive('periodMs', periodMs);
      port.repeat(periodMs, () => host.runCallback(() => send(build(), meaning)));
    },
    listen: (listener) => void listeners.push(listener),
    async sleep(delayMs) {
      if (!Number.isFinite(delayMs)) throw new SpecError(`The driver cannot sleep for ${inspectBriefly(delayMs)} ms.`);
      await settle(port.clock.sleep(delayMs, { background: host.isInBackground() }));
    },
    now: () => port.clock.now(),
    remark: (text) => port.remark(String(text)),
    permit: (effect) => void (endsQuietly() || port.permit(toEffect(effect))),
    restoreLater: (key, save) =>
      port.restoreLater(key, async () => {
        const restore = await save();
        return async (drive: Drive) => void (await restore(host.unwrap(drive) as never));
      }),
  };
}
