import { readSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { RigError } from '../base/errors';
import { BaseLink, drainDeadlineMs, succeedsWithin } from './base-link';

export type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type PolledPort = Extract<Port, { poller: unknown }>;

const readable = 1;
const writable = 2;
const closeDeadlineMs = 500;
const stallMs = 2000;

abstract class SerialLink<OpenPort extends Port> extends BaseLink<Uint8Array> {
  protected readonly readBuffer = Buffer.allocUnsafe(16_384);

  constructor(
    path: string,
    protected readonly port: OpenPort,
  ) {
    super(path);
  }

  /** Settles once the system has taken all that was sent, or never will. */
  protected abstract written(): Promise<void>;

  protected async release(drain: boolean): Promise<void> {
    const { port } = this;
    const drained = async (): Promise<void> => {
      await this.written();
      await port.drain();
    };
    // Closing a port that still holds output can block for half a minute.
    if (drain && !(await succeedsWithin(drainDeadlineMs, drained())))
      await succeedsWithin(closeDeadlineMs, port.flush());
    await succeedsWithin(closeDeadlineMs, port.close());
  }

  protected onReceived(length: number): void {
    this.deliver(new Uint8Array(this.readBuffer.subarray(0, length)));
  }

  protected onUnplugged(cause: unknown): void {
    const fix = 'Check the cable, the adapter and its power.';
    this.markLost(new RigError(`The serial port ${this.name} was unplugged or has stopped working. ${fix}`, { cause }));
  }
}

function wouldBlock(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EAGAIN' || code === 'EWOULDBLOCK' || code === 'EINTR';
}

/** POSIX: reads and writes the non-blocking descriptor itself, which avoids the thread pool. */
export class PolledSerialLink extends SerialLink<PolledPort> {
  private readonly backlog: Uint8Array[] = [];
  private progressAtMs = 0;
  private onWritten: (() => void) | undefined;
  private failed = false;

  constructor(path: string, port: PolledPort) {
    super(path, port);
    // The poller calls from native code that cannot take an exception, so listeners run a tick later.
    port.poller.on('readable', (error) => process.nextTick(() => this.read(error)));
    port.poller.on('writable', (error) => error || process.nextTick(() => this.write()));
    this.watch();
  }

  protected transmit(bytes: Uint8Array): void {
    if (this.backlog.length === 0) {
      const taken = this.writeSome(bytes);
      if (taken === bytes.length) return;
      this.progressAtMs = performance.now();
      this.backlog.push(new Uint8Array(bytes.subarray(taken)));
    } else {
      this.write();
      // Only a pty that nobody reads stalls like this. A wire would have lost these bytes, not kept them for later.
      if (performance.now() - this.progressAtMs > stallMs) {
        this.backlog.length = 0;
        this.progressAtMs = performance.now();
      }
      this.backlog.push(new Uint8Array(bytes));
    }
    this.watch();
  }

  protected written(): Promise<void> {
    return new Promise((resolve) => {
      this.onWritten = resolve;
      this.write();
    });
  }

  private get fd(): number | null {
    return this.failed ? null : this.port.fd;
  }

  /** Each call replaces the poller's events, and each event clears them, so both directions are named every time. */
  private watch(): void {
    if (this.fd !== null) this.port.poller.poll(this.backlog.length > 0 ? readable | writable : readable);
  }

  private read(pollError: Error | null): void {
    const { fd } = this;
    if (fd === null) return;
    let length = 0;
    try {
      length = readSync(fd, this.readBuffer, 0, this.readBuffer.length, null);
      if (length === 0) this.fail(new Error('The port hung up.'));
    } catch (error) {
      if (!wouldBlock(error)) this.fail(error);
    }
    if (!pollError) this.watch();
    if (length > 0) this.onReceived(length);
    if (pollError) this.fail(pollError);
  }

  private write(): void {
    const { backlog } = this;
    for (let next = backlog[0]; next; next = backlog[0]) {
      const taken = this.writeSome(next);
      if (taken > 0) this.progressAtMs = performance.now();
      if (taken < next.length) {
        backlog[0] = next.subarray(taken);
        break;
      }
      backlog.shift();
    }
    if (backlog.length === 0) this.onWritten?.();
    this.watch();
  }

  private writeSome(bytes: Uint8Array): number {
    const { fd } = this;
    try {
      return fd === null ? 0 : writeSync(fd, bytes);
    } catch (error) {
      if (!wouldBlock(error)) this.fail(error);
      return 0;
    }
  }

  private fail(cause: unknown): void {
    // Closing frees the poller, and any call on it afterwards can crash the process.
    if (this.fd === null) return;
    this.failed = true;
    this.port.poller.stop();
    this.onWritten?.();
    this.onUnplugged(cause);
  }
}

/** Windows has no poller: the binding's own calls do the work, one write at a time. */
export class ThreadedSerialLink extends SerialLink<Port> {
  private writes = Promise.resolve();

  constructor(path: string, port: Port) {
    super(path, port);
    this.read();
  }

  protected transmit(bytes: Uint8Array): void {
    const copy = Buffer.from(bytes);
    this.writes = this.writes.then(() => this.port.write(copy)).catch((error) => this.onUnplugged(error));
  }

  protected written(): Promise<void> {
    return this.writes;
  }

  private read(): void {
    this.port.read(this.readBuffer, 0, this.readBuffer.length).then(
      ({ bytesRead }) => {
        try {
          if (bytesRead > 0) this.onReceived(bytesRead);
          else this.onUnplugged(new Error('The port hung up.'));
        } finally {
          if (bytesRead > 0) this.read();
        }
      },
      (error) => this.onUnplugged(error),
    );
  }
}
