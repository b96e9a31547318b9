import { setTimeout as delay } from 'node:timers/promises';
import { errorMessage } from '../../base/errors';
import type { HardwareLink } from '../../link/link-types';
import { findCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { StopResult } from '../safety/guardian';
import type { Inherited } from './attached-device';
import { unconfirmedStop } from './drive-teardown';
import { OpenRig } from './open-rig';
import { Session } from './session';

const retryMs = 25;
/** A port that may take longer than this to open gets an immediate stop first. */
const slowOpeningMs = 800;
const immediate = { latencyMs: 50, stopMs: 300, retryForMs: 300 };

type Memories = ReadonlyMap<string, Inherited>;

/** An SLCAN adapter that answers nothing is waited for twice. */
function opensSlowly({ link: { settings, latencyMs }, family: { carries } }: DriveConfig): boolean {
  return 'settle' in settings && Number(settings.settle) + (carries === 'can' ? 2 * latencyMs : 0) > slowOpeningMs;
}

const unguarded = (drives: readonly DriveConfig[], inherited?: Memories): OpenRig =>
  new OpenRig({ name: '', drives }, { guarded: false, inherited });

const sessionOn = (rig: OpenRig): Session =>
  new Session(
    rig,
    0,
    () => rig.rig.drives,
    () => {},
  );

/** Tries again for `retryForMs`, since a process that has just died may still hold the link. */
async function open(rig: OpenRig, config: DriveConfig, retryForMs: number): Promise<Session> {
  for (const deadlineMs = performance.now() + retryForMs; ; await delay(retryMs)) {
    try {
      await rig.attach(config, config.link as HardwareLink, { force: true });
      const session = sessionOn(rig);
      await session.attach(config);
      return session;
    } catch (error) {
      if (performance.now() > deadlineMs) throw error;
    }
  }
}

async function answers(rig: OpenRig, config: DriveConfig): Promise<boolean> {
  const session = await open(rig, config, 0).catch(() => undefined);
  return session ? (await session.attach(config)).teardown.answers() : false;
}

/** Sends a stop with no wait for the port to settle. If the far end was not ready, the stop that follows reaches it. */
async function stopAtOnce(drives: readonly DriveConfig[], inherited: Memories | undefined): Promise<void> {
  const rig = unguarded(drives, inherited);
  const stop = async (config: DriveConfig): Promise<void> => {
    const link = { ...config.link, settings: { ...config.link.settings, settle: 0, latency: immediate.latencyMs } };
    const session = await open(rig, { ...config, link }, immediate.retryForMs);
    const connection = await session.attach(config);
    await connection.teardown.withDriver((driver, clock) =>
      Promise.race([driver.stop(), clock.sleep(immediate.stopMs)]),
    );
  };
  await Promise.allSettled(drives.map(stop));
  await rig.close();
}

/**
 * Makes drives on real links safe with no scenario to go by, all at once, and then their instruments. Gives how it ended
 * for each drive.
 */
export async function stopDrives(
  drives: readonly DriveConfig[],
  retryForMs: number,
  inherited?: Memories,
): Promise<StopResult[]> {
  const rig = unguarded(drives, inherited);
  for (const drive of drives) {
    for (const [key, config] of Object.entries(drive.instruments)) {
      const changes = inherited ? inherited.get(drive.name)?.instruments?.get(key) : config.worstCase;
      if (changes && !config.simulated) rig.changeLog.record(drive, config, changes);
    }
  }
  const { instruments } = sessionOn(rig);
  const inUse = drives.filter(({ name, link }) => !link.simulated && (!inherited || inherited.get(name)?.armed));
  // What is on record as cutting a drive off may not do so, and its instrument may be slow to answer.
  const isDelayed = (config: DriveConfig): boolean => opensSlowly(config) || instruments.has(config, 'cutsOff');
  const slowPorts = inUse.filter(isDelayed).map(({ link }) => link.address);
  const slow = inUse.filter(({ link }) => slowPorts.includes(link.address));
  const immediateStop = stopAtOnce(slow, inherited);
  const stop = async (config: DriveConfig): Promise<StopResult> => {
    if (!inUse.includes(config)) return {};
    // A board's own USB port is there only once it has power.
    const problems = instruments.has(config, 'cutsOff') ? await instruments.beforeStop(config) : [];
    const notes = problems.map(({ message }) => message);
    try {
      if (slow.includes(config)) await immediateStop;
      const session = await open(rig, config, retryForMs);
      const [error] = await session.close({ stopUntouched: true });
      return {
        problem: error?.message,
        notes: [...notes, ...(session.connections.get(config.name)?.teardown.notes ?? [])],
      };
    } catch (error) {
      return {
        problem: unconfirmedStop(config, errorMessage(error)).message + (await instruments.cutPower(config)),
        notes,
      };
    }
  };
  // A drive whose supply is off cannot confirm a stop, and needs none. One that answers is fed from elsewhere.
  const stopUnlessOff = async (config: DriveConfig): Promise<StopResult> => {
    const mayBeOff = !inherited && inUse.includes(config) && findCapable(config, 'supply');
    const isOff =
      mayBeOff &&
      instruments
        .withCapability(config, 'supply')
        .isOff()
        .catch(() => false);
    const result = await stop(config);
    const needsNone = result.problem && (await isOff) && !(await answers(rig, config));
    return needsNone ? { notes: ['It does not answer, and its supply is off.'] } : result;
  };
  const outcomes = await Promise.all(drives.map(stopUnlessOff));
  instruments.close();
  const unsafe = await rig.restoreInstruments();
  await rig.close();
  return outcomes.map(({ problem, notes }, index) => {
    const own = unsafe.filter(({ drive }) => drive === drives[index]?.name).map(({ message }) => message);
    return { problem: [problem ?? [], own].flat().join(' ') || undefined, notes };
  });
}
