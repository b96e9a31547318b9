import type { Clock } from '../../core/base/clock';
import { RigError, SpecError } from '../../core/base/errors';
import { idleLine, sprocketFeed } from '../../core/devices/instruments/tachometer/feeds';
import { requireTachometer } from '../../core/devices/instruments/tachometer/tachometer';
import type { ByteLink } from '../../core/link/link';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { Device } from '../../core/simulator/simulator';

/** Where `drivespec sim` is to send its sprocket's timer values. */
export interface TachometerPlace {
  readonly tachometerSerial?: string;
  readonly tachometerTcp?: number;
  readonly baud: number;
  readonly host: string;
}

const intervalMs = 4;
const idleMs = 20;

export async function openTachometerPort(place: TachometerPlace): Promise<ByteLink | undefined> {
  const { tachometerSerial: path, tachometerTcp: port, baud, host } = place;
  if (path !== undefined && port !== undefined)
    throw new SpecError('Give --tachometer-serial or --tachometer-tcp, not both.');
  if (path !== undefined) return (await import('../../core/link/serial')).openSerial({ path, baud });
  return port === undefined ? undefined : (await import('../../core/link/tcp')).serveTcp({ host, port });
}

/** Sends a timer value a line, and `idle` while no tooth passes, until the function that it returns is called. */
export function serveSprocket(
  link: ByteLink,
  drive: DriveConfig,
  device: Device<unknown>,
  bench: { readonly clock: Clock; readonly seed: number },
): () => void {
  const { clock } = bench;
  let [lines, sentMs] = ['', 0];
  const feed = sprocketFeed(device, drive, requireTachometer(drive), bench, {
    tooth: (timerValue) => {
      lines += `${timerValue}\n`;
    },
    alive: (atMs) => {
      if (lines === '' && atMs - sentMs >= idleMs) lines = `${idleLine}\n`;
    },
  });
  const flush = (): void => {
    timer = clock.after(intervalMs, flush, { background: true });
    feed.poll?.();
    if (lines === '') return;
    try {
      link.send(Buffer.from(lines));
    } catch (error) {
      // What nobody reads is lost, as on a wire.
      if (!(error instanceof RigError)) throw error;
    }
    [lines, sentMs] = ['', clock.now()];
  };
  let timer = clock.after(intervalMs, flush, { background: true });
  return () => {
    timer.cancel();
    feed.stop();
  };
}
