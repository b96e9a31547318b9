import type { Drive, Saved } from '../drive/drive';
import type { Clock } from '../link/clock';
import { messageOf } from '../measure/failure';
import type { DriveConfig } from './rig';
import { type MeasureShaft, type StopOutcome, safeStop } from './safe-stop';
import { tachometerStandsIn } from './shaft';
import type { Tachometer } from './tachometer';

/** What a scenario has changed, oldest first. Undefined for a setting that cannot be put back. */
export type SavedSettings = ReadonlyMap<string, Saved | undefined>;

/** The safe stop, in which the tachometer decides wherever the drive cannot see the shaft. */
export async function stopWithTachometer(
  config: DriveConfig,
  driver: Drive,
  clock: Clock,
  openTachometer: () => Pick<Tachometer, 'read' | 'close'>,
  remark: (text: string) => void,
): Promise<StopOutcome> {
  let tachometer: ReturnType<typeof openTachometer> | undefined;
  let failed = false;
  const overdue = async (): Promise<never> => {
    await clock.sleep(config.stopTimeoutMs / 2, { background: true });
    throw new Error('It gave no reading in time.');
  };
  const measureShaft: MeasureShaft = async (missing) => {
    if (failed || !tachometerStandsIn(config, missing)) return undefined;
    tachometer ??= openTachometer();
    return Promise.race([tachometer.read(), overdue()]).catch((error: unknown) => {
      failed = true;
      remark(`the tachometer cannot confirm the stop: ${messageOf(error)}`);
      return undefined;
    });
  };
  try {
    return await safeStop(driver, clock, config, measureShaft);
  } finally {
    tachometer?.close();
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
      problems.push(`${key}: ${messageOf(error)}`);
    }
  }
  return problems;
}
