import { setTimeout as delay } from 'node:timers/promises';
import { errorMessage } from '../../base/errors';
import { cutPower } from '../../devices/instruments/power-switch';
import type { HardwareLink } from '../config/link-config';
import type { DriveConfig } from '../config/rig';
import type { StopResult } from '../safety/guardian';
import type { Inherited } from './attached-device';
import { unconfirmedStop } from './connection';
import { OpenRig } from './open-rig';
import { Session } from './session';

const retryMs = 25;
/** A port that may take longer than this to open gets a hasty stop first. */
const slowOpeningMs = 800;
const hasty = { latencyMs: 50, stopMs: 300, patienceMs: 300 };

type Memories = ReadonlyMap<string, Inherited>;

/** An SLCAN adapter that answers nothing is waited for twice. */
function opensSlowly({ link: { settings, latencyMs }, family: { carries } }: DriveConfig): boolean {
  return 'settle' in settings && Number(settings.settle) + (carries === 'can' ? 2 * latencyMs : 0) > slowOpeningMs;
}

/** Tries again for `patienceMs`, since a process that has just died may still hold the link. */
async function open(rig: OpenRig, config: DriveConfig, patienceMs: number): Promise<Session> {
  for (const deadlineMs = performance.now() + patienceMs; ; await delay(retryMs)) {
    try {
      await rig.attach(config, config.link as HardwareLink, { force: true });
      const session = new Session(
        rig,
        0,
        () => rig.rig.drives,
        () => {},
      );
      await session.attach(config);
      return session;
    } catch (error) {
      if (performance.now() > deadlineMs) throw error;
    }
  }
}

/** Sends a stop with no wait for the port to settle. If the far end was not ready, the stop that follows reaches it. */
async function stopHastily(drives: readonly DriveConfig[], inherited: Memories | undefined): Promise<void> {
  const rig = new OpenRig({ name: '', drives }, { guarded: false, inherited });
  const stop = async (config: DriveConfig): Promise<void> => {
    const link = { ...config.link, settings: { ...config.link.settings, settle: 0, latency: hasty.latencyMs } };
    const session = await open(rig, { ...config, link }, hasty.patienceMs);
    const connection = await session.attach(config);
    await connection.withTeardownDriver((driver, clock) => Promise.race([driver.stop(), clock.sleep(hasty.stopMs)]));
  };
  await Promise.allSettled(drives.map(stop));
  await rig.close();
}

/** Makes drives on real links safe with no scenario to go by, all at once. Gives how it ended for each. */
export async function stopDrives(
  drives: readonly DriveConfig[],
  patienceMs: number,
  inherited?: Memories,
): Promise<StopResult[]> {
  const rig = new OpenRig({ name: '', drives }, { guarded: false, inherited });
  const slowPorts = drives.filter(opensSlowly).map(({ link }) => link.address);
  const slow = drives.filter(({ link }) => slowPorts.includes(link.address));
  const hastyStop = stopHastily(slow, inherited);
  const stop = async (config: DriveConfig): Promise<StopResult> => {
    try {
      if (slow.includes(config)) await hastyStop;
      const session = await open(rig, config, patienceMs);
      const [error] = await session.close({ stopUntouched: true });
      return { problem: error?.message, notes: session.connections.get(config.name)?.notes };
    } catch (error) {
      return { problem: unconfirmedStop(config, errorMessage(error)).message + (await cutPower(config)) };
    }
  };
  const outcomes = await Promise.all(drives.map(stop));
  await rig.close();
  return outcomes;
}
