import { toHex } from '../../../../protocol/bytes';
import { type CanFrame, formatMessage } from '../../../../protocol/can';
import { DriveFailure, SpecError } from '../../../base/errors';
import { Mutex } from '../../../base/mutex';
import { formatAs } from '../../../measure/quantity';
import type { Port } from '../../port';
import { inspectBriefly } from '../../shape';
import type { CommandEffect, DriverPort, RequestOptions } from './user-driver-types';

export type Message = Uint8Array | CanFrame;

const defaultTimeoutMs = 1000;
const longestReply = 65_536;
/** The reply to a request that was given up may still come. The next request, which may be a stop, waits this long. */
const lateReplyMs = 50;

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

/** What the port needs of the adapter around the driver. */
export interface PortHost {
  readonly carries: 'bytes' | 'can';
  beforeSend(): void;
  /** Runs one of the driver's listeners. */
  runListener(listener: () => unknown): void;
  ownOf(adapted: object): unknown;
}

/** The request and reply of one link, one at a time. */
class Exchanges {
  private readonly turns = new Mutex();
  private pending: ((message: Message) => void) | undefined;

  constructor(
    private readonly port: Port<Message>,
    private readonly send: (message: Message, meaning?: string) => void,
  ) {}

  /** What no request waits for goes to the trace and no further. */
  receive(message: Message): void {
    if (this.pending) this.pending(message);
    else this.port.traceReceived(message, () => '');
  }

  request(
    message: Message,
    isComplete: (received: Message) => boolean,
    how: RequestOptions<Message>,
  ): Promise<Message> {
    const { port } = this;
    if (typeof isComplete !== 'function')
      throw new SpecError(
        'The driver called request with no isComplete. Give a function that says when the reply is whole, such as (bytes) => bytes.includes(10).',
      );
    return this.turns.run(async () => {
      const line = port.memory(() => ({ replyIsDue: false }));
      if (line.replyIsDue) await port.clock.sleep(lateReplyMs);
      line.replyIsDue = true;
      const reply = await this.exchange(message, isComplete, how);
      line.replyIsDue = false;
      return reply;
    });
  }

  private async exchange(
    message: Message,
    isComplete: (received: Message) => boolean,
    { timeoutMs = defaultTimeoutMs, meaning, replyMeaning }: RequestOptions<Message>,
  ): Promise<Message> {
    const { port } = this;
    if (!(Number.isFinite(timeoutMs) && timeoutMs > 0))
      throw new SpecError(`The driver gave a timeoutMs of ${inspectBriefly(timeoutMs)}. Give a number above 0.`);
    let bytes = Buffer.alloc(0);
    let over = false;
    const failure = (what: string): DriveFailure =>
      new DriveFailure(`The drive "${port.name}" ${what.replace('%', () => meaning ?? formatMessage(message))}.`);
    try {
      return await new Promise<Message>((resolve, reject) => {
        this.pending = (part) => {
          if (part instanceof Uint8Array) bytes = Buffer.concat([bytes, part]);
          const received = part instanceof Uint8Array ? Uint8Array.from(bytes) : part;
          try {
            if (bytes.length > longestReply) throw failure(`sent over ${longestReply} bytes and no reply to %`);
            if (!isComplete(received))
              return part instanceof Uint8Array ? undefined : port.traceReceived(part, () => '');
            const words = String(replyMeaning?.(received) ?? '');
            port.traceReceived(part instanceof Uint8Array ? bytes : part, () => words);
            bytes = Buffer.alloc(0);
            resolve(received);
          } catch (error) {
            reject(error);
          }
          this.pending = undefined;
        };
        this.send(message, meaning);
        const waitMs = timeoutMs + port.latencyMs;
        // A sleep, unlike a timer, tells of a port that has died.
        port.clock
          .sleep(waitMs)
          .then(() => {
            if (over) return;
            const some = bytes.length > 0 ? `: only ${toHex(bytes.subarray(0, 32))} came` : '';
            reject(failure(`did not answer % within ${formatAs('time', waitMs)}${some}`));
          })
          .catch(reject);
      });
    } finally {
      over = true;
      this.pending = undefined;
      if (bytes.length > 0) port.traceReceived(bytes.subarray(0, 256), () => 'not a whole reply');
    }
  }
}

/** The narrow port that a user's driver gets. */
export function publicPort(port: Port<Message>, host: PortHost): DriverPort<Message> {
  const listeners: ((message: Message) => void)[] = [];
  const send = (message: Message, meaning = ''): void => {
    const copy = checkedCopy(message, host.carries);
    host.beforeSend();
    port.send(copy, () => String(meaning));
  };
  const exchanges = new Exchanges(port, send);
  const receive = (message: Message): void => {
    exchanges.receive(message);
    for (const listener of listeners) host.runListener(() => listener(message));
  };
  port.listen(receive, { tracesItself: true });
  return {
    options: port.options,
    request: async (message, isComplete, how = {}) =>
      exchanges.request(checkedCopy(message, host.carries), isComplete, how),
    send,
    listen: (listener) => void listeners.push(listener),
    async sleep(delayMs) {
      if (!Number.isFinite(delayMs)) throw new SpecError(`The driver cannot sleep for ${inspectBriefly(delayMs)} ms.`);
      await port.clock.sleep(delayMs);
    },
    now: () => port.clock.now(),
    remark: (text) => port.remark(String(text)),
    permit({ moves, speedRpm, currentA, rom, ...others }: CommandEffect) {
      const [stray] = Object.keys(others);
      if (stray) throw new SpecError(`permit does not know "${stray}". Use moves, speedRpm, currentA or rom.`);
      const moving = moves || speedRpm !== undefined || currentA !== undefined;
      port.permit({ writes: true, moves: moving || undefined, speedRpm, currentA, rom: rom || undefined });
    },
    restoreLater: (key, save) =>
      port.restoreLater(key, async () => {
        const restore = await save();
        return async (adapted: object) => void (await restore(host.ownOf(adapted) as never));
      }),
  };
}
