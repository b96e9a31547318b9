import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { errorMessage } from '../../core/base/errors';
import { usesHardware } from '../../core/rig/config/instruments';
import type { DriveConfig, Rig } from '../../core/rig/config/rig';
import type { GuardianReport } from '../../core/rig/safety/guardian';
import { unconfirmedStop } from '../../core/rig/session/drive-teardown';
import { OpenRig } from '../../core/rig/session/open-rig';
import { stopDrives } from '../../core/rig/session/stop-drives';

const pollMs = 50;
const reopenMs = 3000;
/** Beyond the stopTimeout, for opening links, the teardown's own grace and a power cycle. */
const marginMs = 60_000;

function readReport(file: string): GuardianReport | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
}

/** Drives that another run has taken by now are left to it. */
async function stopUnguarded(drives: readonly DriveConfig[], busy: string | undefined): Promise<GuardianReport> {
  const results = busy
    ? drives.map((one) => ({ problem: unconfirmedStop(one, busy).message }))
    : await stopDrives(drives, reopenMs);
  return drives.map(({ name }, index) => ({ drive: name, ...results[index] }));
}

/**
 * Makes sure that the drives of a dead process are safe, and describes their state. Its guardian does that and leaves a
 * report; without one it is done here. `guardianEnded` resolves when the guardian, if there was one, has ended.
 */
export async function stopOrphanedDrives(
  rig: Rig,
  inUse: readonly string[],
  file: string,
  guardianEnded: Promise<unknown>,
): Promise<string> {
  const drives = rig.drives.filter(usesHardware);
  if (drives.length === 0) return 'Its drives are simulated, so there is nothing to stop.';
  const used = drives.filter(({ name }) => inUse.includes(name));
  const deadlineMs = performance.now() + marginMs + Math.max(...drives.map(({ stopTimeoutMs }) => stopTimeoutMs));
  const givenUp = (): boolean => readReport(file) !== undefined || performance.now() > deadlineMs;
  const open = new OpenRig(rig, { guarded: true });
  try {
    // The locks are free once the guardian has ended. `guardianEnded` also waits for any program that a step has started.
    const busy = await open.reserve(used, { givenUp }).then(() => undefined, errorMessage);
    // A run that was waiting has taken the drives, and the guardian may still be at work.
    if (busy) {
      let over = false;
      void guardianEnded.then(() => {
        over = true;
      });
      while (!over && !givenUp()) await delay(pollMs);
    }
    const report = readReport(file) ?? (await stopUnguarded(used, busy));
    if (report.length === 0) return 'It had no motor running.';
    return report
      .flatMap(({ drive, problem, notes = [] }) => [
        problem ?? `The stop of the drive "${drive}" was confirmed.`,
        ...notes,
      ])
      .join('\n');
  } finally {
    await open.close();
  }
}
