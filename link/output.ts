import { write, writeSync } from 'node:fs';

type Done = (error?: Error | null) => void;
type Stream = NodeJS.WriteStream & { readonly fd: number };

interface Chunk {
  readonly stream: Stream;
  bytes: Uint8Array;
  readonly done?: Done;
}

/** What is written beyond this, while the reader takes nothing, is dropped. */
const mostQueuedBytes = 16 * 2 ** 20;
const retryMs = 20;

/** One queue for both streams keeps their order on a terminal, and blocks at most one thread of Node's pool. */
const queue: Chunk[] = [];
let queuedBytes = 0;
let droppedBytes = 0;
const unblocked = new Set<Stream>();

function enqueue(chunk: Chunk): void {
  queuedBytes += chunk.bytes.length;
  if (queue.push(chunk) === 1) writeFirst(chunk);
}

function writeFirst(chunk: Chunk): void {
  const { stream, bytes } = chunk;
  write(stream.fd, bytes, (error, written) => {
    if (error?.code === 'EAGAIN' || error?.code === 'EINTR') return void setTimeout(writeFirst, retryMs, chunk);
    const taken = error ? bytes.length : written;
    queuedBytes -= taken;
    chunk.bytes = bytes.subarray(taken);
    if (chunk.bytes.length > 0) return writeFirst(chunk);
    queue.shift();
    if (queue[0]) writeFirst(queue[0]);
    if (error) stream.emit('error', error);
    chunk.done?.(error);
  });
}

function send(stream: Stream, bytes: Uint8Array, done: Done | undefined): void {
  const drops = bytes.length > 0 && queuedBytes > mostQueuedBytes;
  if (drops) droppedBytes += bytes.length;
  else if (droppedBytes > 0) {
    const text = `\ndrivespec: ${droppedBytes} bytes of output were dropped while nothing read it.\n`;
    enqueue({ stream, bytes: Buffer.from(text) });
    droppedBytes = 0;
  }
  if (!drops || done) enqueue({ stream, bytes: drops ? new Uint8Array() : bytes, done });
}

/** The first chunk is with the operating system already. */
function flushAtExit(): void {
  try {
    for (const { stream, bytes } of queue.splice(1)) writeSync(stream.fd, bytes);
  } catch {
    // Nobody reads it.
  }
}

/**
 * Node writes to a terminal, a file and often a pipe on its main thread, so Ctrl-S or a stalled SSH session would stop
 * every timer. From now on these streams are written from its thread pool. To wait for them, write '' with a callback.
 */
export function unblockOutput(streams: readonly Stream[] = [process.stdout, process.stderr]): void {
  if (unblocked.size === 0) process.prependListener('exit', leave);
  // A Windows console takes Unicode and colours only through Node's own stream.
  for (const stream of streams.filter(({ isTTY }) => !(isTTY && process.platform === 'win32'))) {
    if (unblocked.has(stream)) continue;
    unblocked.add(stream);
    stream.write = (data: string | Uint8Array, encoding?: BufferEncoding | Done, done?: Done): boolean => {
      const bytes =
        typeof data === 'string'
          ? Buffer.from(data, typeof encoding === 'string' ? encoding : 'utf8')
          : Buffer.from(data);
      send(stream, bytes, typeof encoding === 'function' ? encoding : done);
      return true;
    };
  }
}

/** No callback runs once the process exits, so what its last listeners write has to go out at once. */
function leave(): void {
  flushAtExit();
  for (const stream of unblocked) Reflect.deleteProperty(stream, 'write');
}
