import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';

const intervalMs = 200;

interface Probe {
  look(): void;
  close?(): void;
}

interface Poller {
  once(event: 'writable', listener: (error: Error | null) => void): void;
  stop(): void;
  destroy(): void;
}

/** A socket refuses even an empty write once its other end has gone. */
function probeSocket(closed: () => void): Probe {
  return {
    look() {
      try {
        writeSync(1, '');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EPIPE') closed();
      }
    },
  };
}

/** A pipe takes an empty write whether it has a reader or not. Only poll() tells, which Node lacks and serialport has. */
function probePipe(closed: () => void): Probe {
  const binding = createRequire(require.resolve('serialport')).resolve('@serialport/bindings-cpp');
  const { Poller } = createRequire(binding)('./poller') as { Poller: new (fd: number) => Poller };
  // Opened anew, since polling makes a descriptor non-blocking.
  const fd = openSync('/proc/self/fd/1', constants.O_WRONLY | constants.O_NONBLOCK);
  const poller = new Poller(fd);
  let waiting = false;
  return {
    look() {
      if (waiting) return;
      waiting = true;
      poller.once('writable', (error) => {
        waiting = error !== null;
        if (error) process.nextTick(closed);
      });
    },
    close() {
      poller.stop();
      poller.destroy();
      closeSync(fd);
    },
  };
}

function openProbe(closed: () => void): Probe | undefined {
  try {
    const output = fstatSync(1, { bigint: true });
    if (output.isSocket()) return probeSocket(closed);
    return output.isFIFO() ? probePipe(closed) : undefined;
  } catch {
    // With no /proc or no native binding, the next line of output finds the pipe closed.
    return undefined;
  }
}

/** Notices that nobody reads the standard output any more, even while nothing is written. Returns the function that ends it. */
export function watchOutput(closed: () => void): () => void {
  let watching = true;
  const probe = openProbe(() => watching && closed());
  const timer = probe && setInterval(probe.look, intervalMs).unref();
  return () => {
    if (watching) probe?.close?.();
    watching = false;
    clearInterval(timer);
  };
}
