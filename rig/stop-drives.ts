import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../measure/failure';
import { unconfirmedStop } from './connection';
import { OpenRig } from './open-rig';
import type { DriveConfig } from './rig';
import { Session } from './session';

const retryMs = 25;

/**
 * Makes drives safe with no scenario to go by, all at once. A link that will not open is tried again for `patienceMs`,
 * since a process that has just died may still hold it. Gives, for each drive, what went wrong, if anything did.
 */
export async function stopDrives(drives: readonly DriveConfig[], patienceMs: number): Promise<(string | undefined)[]> {
  const rig = new OpenRig({ name: '', drives }, { guarded: false });
  const deadlineMs = performance.now() + patienceMs;
  const stop = async (config: DriveConfig): Promise<string | undefined> => {
    const session = new Session(
      rig,
      0,
      () => drives,
      () => {},
    );
    try {
      await session.attach(config);
    } catch (error) {
      if (performance.now() > deadlineMs) return unconfirmedStop(config, messageOf(error)).message;
      await delay(retryMs);
      return stop(config);
    }
    const [error] = await session.close({ stopUntouched: true });
    return error?.message;
  };
  const outcomes = await Promise.all(drives.map(stop));
  await rig.close();
  return outcomes;
}
