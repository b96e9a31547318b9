import { fstatSync, write, writeSync } from 'node:fs';

type WriteCallback = (error?: Error | null) => void;
type Stream = NodeJS.WriteStream & { readonly fd: number };

interface Chunk {
  readonly stream: Stream;
  bytes: Uint8Array;
  readonly done?: WriteCallback;
}

/** While the reader is stalled, output beyond this is dropped. */
const maxQueuedBytes = 16 * 2 ** 20;
const retryMs = 20;

/** The output to one terminal, pipe or file, in order. It blocks at most one thread of Node's pool. */
class OutputQueue {
  private readonly chunks: Chunk[] = [];
  private queuedBytes = 0;
  private droppedBytes = 0;

  send(stream: Stream, bytes: Uint8Array, done: WriteCallback | undefined): void {
    const drops = bytes.length > 0 && this.queuedBytes > maxQueuedBytes;
    if (drops) this.droppedBytes += bytes.length;
    else if (this.droppedBytes > 0) {
      const text = `\ndrivespec: ${this.droppedBytes} bytes of output were dropped while nothing read it.\n`;
      this.enqueue({ stream, bytes: Buffer.from(text) });
      this.droppedBytes = 0;
    }
    if (!drops || done) this.enqueue({ stream, bytes: drops ? new Uint8Array() : bytes, done });
  }

  /** Call at exit. The first chunk has already been passed to the operating system. */
  flush(): void {
    try {
      for (const { stream, bytes } of this.chunks.splice(1)) writeSync(stream.fd, bytes);
    } catch {
      // Nobody reads it.
    }
  }

  private enqueue(chunk: Chunk): void {
    this.queuedBytes += chunk.bytes.length;
    if (this.chunks.push(chunk) === 1) this.writeFirst(chunk);
  }

  private writeFirst(chunk: Chunk): void {
    const { stream, bytes } = chunk;
    write(stream.fd, bytes, (error, written) => {
      if (error?.code === 'EAGAIN' || error?.code === 'EINTR')
        return void setTimeout(() => this.writeFirst(chunk), retryMs);
      const taken = error ? bytes.length : written;
      this.queuedBytes -= taken;
      chunk.bytes = bytes.subarray(taken);
      if (chunk.bytes.length > 0) return this.writeFirst(chunk);
      this.chunks.shift();
      if (this.chunks[0]) this.writeFirst(this.chunks[0]);
      if (error) stream.emit('error', error);
      chunk.done?.(error);
    });
  }
}

/** Keyed by device and inode, so that two streams on one terminal keep their order. */
const queues = new Map<string, OutputQueue>();
const unblocked = new Set<Stream>();

function unblock(stream: Stream): void {
  // After a plain fstat of a pipe, Node 20's next `require` follows no symbolic link, and may load a package twice.
  const { dev, ino } = fstatSync(stream.fd, { bigint: true });
  const queue = queues.get(`${dev} ${ino}`) ?? new OutputQueue();
  queues.set(`${dev} ${ino}`, queue);
  unblocked.add(stream);
  stream.write = (
    data: string | Uint8Array,
    encoding?: BufferEncoding | WriteCallback,
    done?: WriteCallback,
  ): boolean => {
    const [textEncoding, callback] = typeof encoding === 'function' ? [undefined, encoding] : [encoding, done];
    queue.send(stream, typeof data === 'string' ? Buffer.from(data, textEncoding) : Buffer.from(data), callback);
    return true;
  };
  // No callback runs once the process exits, so what its last listeners write has to go out at once.
  process.prependListener('exit', () => {
    queue.flush();
    Reflect.deleteProperty(stream, 'write');
  });
}

/**
 * Node writes to a terminal, a file and often a pipe on its main thread, so Ctrl-S or a stalled SSH session would stop
 * every timer. From now on these streams are written from its thread pool. To wait for them, write '' with a callback.
 */
export function unblockOutput(streams: readonly Stream[] = [process.stdout, process.stderr]): void {
  for (const stream of streams) {
    // A Windows console takes Unicode and colours only through Node's own stream.
    if (!unblocked.has(stream) && !(stream.isTTY && process.platform === 'win32')) unblock(stream);
  }
}
