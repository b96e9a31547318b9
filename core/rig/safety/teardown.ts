import type { Clock } from '../../base/clock';
import { errorMessage } from '../../base/errors';
import type { Capabilities, Device } from '../../devices/device';
import type { Drive } from '../../devices/drive';
import type { Saved } from '../../devices/port';
import type { Point } from '../../measure/series';
import type { DriveConfig } from '../config/rig';
import { type MeasureShaft, type StopOutcome, safeStop } from './safe-stop';
import type { Shafts } from './shaft';

/** What a scenario has changed, oldest first. Undefined for a setting that cannot be put back. */
export type SavedSettings = ReadonlyMap<string, Saved | undefined>;

export interface StopHost {
  readonly shafts: Shafts;
  tachometer(): Device & Capabilities['speedSensor'];
  remark(text: string): void;
}

/** The speed of a shaft that has gone on slowing as these readings did, or undefined if they show no slowing. */
function extrapolate(first: Point | undefined, last: Point | undefined, atMs: number): number | undefined {
  if (!first || !last || last.value >= first.value) return undefined;
  return last.value + ((last.value - first.value) * (atMs - last.atMs)) / (last.atMs - first.atMs);
}

/** The safe stop, in which the tachometer decides wherever the drive cannot see the shaft. */
export async function stopWithTachometer(
  config: DriveConfig,
  driver: Drive,
  clock: Clock,
  host: StopHost,
): Promise<StopOutcome> {
  let tachometer: ReturnType<StopHost['tachometer']> | undefined;
  let failed = false;
  let first: Point | undefined;
  let last: Point | undefined;
  const overdue = async (): Promise<never> => {
    await clock.sleep(config.stopTimeoutMs / 2, { background: true });
    throw new Error('It gave no reading in time.');
  };
  const measureShaft: MeasureShaft = async (motor) => {
    if (!host.shafts.get(motor).hasTachometer) return undefined;
    if (!failed) {
      try {
        tachometer ??= host.tachometer();
        last = { value: await Promise.race([tachometer.read(), overdue()]), atMs: clock.now() };
        first ??= last;
        return last.value;
      } catch (error) {
        failed = true;
        host.remark(`the tachometer cannot confirm the stop: ${errorMessage(error)}`);
      }
    }
    // An estimate can prolong the wait, but cannot show rest.
    const estimate = extrapolate(first, last, clock.now());
    return estimate === undefined || estimate <= config.standstillRpm ? undefined : estimate;
  };
  try {
    return await safeStop(driver, clock, config, measureShaft);
  } finally {
    tachometer?.close?.();
  }
}

/** Puts the settings back, last first. Gives a sentence for each that failed. */
export async function restoreSettings(driver: Drive, settings: SavedSettings): Promise<string[]> {
  const problems: string[] = [];
  for (const [key, saved] of [...settings].reverse()) {
    try {
      if (typeof saved === 'function') await saved(driver as never);
      else if (saved) await driver.restore?.(saved as never);
    } catch (error) {
      problems.push(`${key}: ${errorMessage(error)}`);
    }
  }
  return problems;
}
