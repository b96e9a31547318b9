import type { Clock } from '../../core/base/clock';
import { RigError, SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { idleLine } from '../../core/devices/instruments/tachometer/feeds';
import type { TachometerSettings } from '../../core/devices/instruments/tachometer/settings';
import type { TachometerConfig } from '../../core/devices/instruments/tachometer/type';
import type { ByteLink } from '../../core/link/link';
import type { Written } from '../../core/measure/setting';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { SimulatedDrive } from '../../core/simulator/simulator';
import { simulateSprocket } from '../../core/simulator/sprocket';

/** Where `drivespec sim` is to send its sprocket's timer values. */
export interface TachometerAddress {
  readonly tachometerSerial?: string;
  readonly tachometerTcp?: number;
  readonly baud: number;
  readonly host: string;
}

const intervalMs = 4;
const idleMs = 20;

const servedKeys = ['clock', 'prescaler', 'timerBits', 'teeth', 'missingTeeth', 'gearRatio', 'uneven'].map((key) => ({
  name: `tachometer.${key}`,
  key,
}));

/** The `tachometer` key from settings like `tachometer.teeth`. The defaults suit a serial line, and its jitter. */
export function servedTachometer(settings: readonly (readonly [string, unknown])[]): Written {
  const given = settings
    .filter(([name]) => name.startsWith('tachometer.'))
    .map(([name, value]) => [findByName('setting', name, servedKeys).key, value]);
  const { uneven, ...rest } = Object.fromEntries(given);
  return { teeth: 25, prescaler: 32, ...rest, source: uneven === undefined ? {} : { uneven } };
}

const servedSettings = ({ instruments }: DriveConfig): TachometerSettings =>
  (instruments.tachometer as TachometerConfig).settings;

/** The keys that a rig file needs to read the served tachometer. */
export function describeTachometer(drive: DriveConfig): string {
  const { clockHz, prescaler, timerBits, teeth, missingTeeth } = servedSettings(drive);
  return `clock: ${clockHz / 1e6} MHz, prescaler: ${prescaler}, timerBits: ${timerBits}, teeth: ${teeth}, missingTeeth: ${missingTeeth}`;
}

export async function openTachometerPort(address: TachometerAddress): Promise<ByteLink | undefined> {
  const { tachometerSerial: path, tachometerTcp: port, baud, host } = address;
  if (path !== undefined && port !== undefined)
    throw new SpecError('Give --tachometer-serial or --tachometer-tcp, not both.');
  if (path !== undefined) return (await import('../../core/link/serial')).openSerial({ path, baud });
  return port === undefined ? undefined : (await import('../../core/link/tcp')).serveTcp({ host, port });
}

/** Sends a timer value a line, and `idle` while no tooth passes, until the function that it returns is called. */
export function serveSprocket(
  link: ByteLink,
  drive: DriveConfig,
  device: SimulatedDrive<unknown>,
  bench: { readonly clock: Clock; readonly seed: number },
): () => void {
  const { clock } = bench;
  let lines = '';
  let sentMs = 0;
  const feed = simulateSprocket(device, drive.instrumentedMotor, servedSettings(drive), bench, {
    tooth: (timerValue) => {
      lines += `${timerValue}\n`;
    },
    alive: (atMs) => {
      if (lines === '' && atMs - sentMs >= idleMs) lines = `${idleLine}\n`;
    },
  });
  const flush = (): void => {
    timer = clock.after(intervalMs, flush, { background: true });
    feed.poll();
    if (lines === '') return;
    try {
      link.send(Buffer.from(lines));
    } catch (error) {
      // What nobody reads is lost, as on a wire.
      if (!(error instanceof RigError)) throw error;
    }
    lines = '';
    sentMs = clock.now();
  };
  let timer = clock.after(intervalMs, flush, { background: true });
  return () => {
    timer.cancel();
    feed.stop();
  };
}
