import { type Clock, Timeline } from '../../../../core/base/clock';
import { errorMessage } from '../../../../core/base/errors';
import { oneLine } from '../../../../core/base/plain-text';
import { plural } from '../../../../core/results/wording';
import { connect, migrateServer, type Server } from '../storage/server';
import { parseServerAddress } from '../storage/server-address';
import { openFile, type RecordSource } from '../storage/source';
import { type CopyProgress, copyMissing, endedAfter, initialProgress, type RecordRef } from './copy';

export interface SyncResult extends Pick<CopyProgress, 'copied' | 'alreadyThere' | 'conflicts' | 'rejected'> {
  readonly server: string;
}

const pauseMs = 2000;
const maxPauseMs = 30_000;
/** With nothing to copy, the server is still looked at this often: it may have been restored from a backup. */
const idleCheckMs = 10_000;
const lastRoundMs = 3000;
const maxListed = 5;

function listRecords(records: readonly RecordRef[]): string {
  const named = records.slice(0, maxListed).map(({ serial, attempt }) => `${oneLine(serial)} (attempt ${attempt})`);
  return `${plural(records.length, 'record')}: ${named.join(', ')}${records.length > maxListed ? ', …' : ''}`;
}

/** The problems that a sync could not resolve, if any. */
export function syncProblems({
  server,
  conflicts,
  rejected,
}: Omit<SyncResult, 'copied' | 'alreadyThere'>): string | undefined {
  const problems = [
    conflicts[0] &&
      `Conflict: ${server} has another version of ${listRecords(conflicts)}. Compare them with "drivespec records show".`,
    rejected[0] && `${server} rejected ${listRecords(rejected)}. Cause: ${rejected[0].reason}.`,
  ];
  return problems.filter(Boolean).join(' ') || undefined;
}

/** A server that is restored from a backup loses its newest records first. */
async function hasLostRecords(server: Server, { lastId }: CopyProgress): Promise<boolean> {
  return lastId !== undefined && (await server.query('SELECT 1 FROM tests WHERE id = $1', [lastId])).length === 0;
}

/** Goes on from `earlier` if the server still has all of that, and else looks at every record. Closes the server. */
async function catchUp(
  file: RecordSource,
  server: Server,
  mode: Parameters<typeof copyMissing>[3],
  earlier?: CopyProgress,
): Promise<CopyProgress> {
  try {
    await migrateServer(server);
    const progress = !earlier || (await hasLostRecords(server, earlier)) ? initialProgress() : earlier;
    await copyMissing(file, server, progress, mode);
    return progress;
  } finally {
    await server.close();
  }
}

/** Copies every finished record that the server lacks and can store. */
export async function sync(dbPath: string, url: string): Promise<SyncResult> {
  const address = parseServerAddress(url);
  const file = await openFile(dbPath);
  try {
    const { lastSeq, lastId, ...outcome } = await catchUp(file, await connect(address), 'foreground');
    return { server: address.name, ...outcome };
  } finally {
    await file.close();
  }
}

/**
 * Copies records as they are finished. `onNotice` gets each problem once, and then `undefined` when it is over. A malformed
 * address throws at once; nothing else does. `stop` gives the last records three seconds to get there.
 */
export function startBackgroundSync(
  dbPath: string,
  url: string,
  onNotice: (text: string | undefined) => void,
  clock: Clock = new Timeline('real'),
): { stop(): Promise<void> } {
  const address = parseServerAddress(url);
  const abort = new AbortController();
  let file: RecordSource | undefined;
  let progress: CopyProgress | undefined;
  let checkedAtMs = 0;
  let notice: string | undefined;
  let stopping = false;
  let wake = (): void => {};

  async function round(): Promise<string | undefined> {
    try {
      file ??= await openFile(dbPath);
      const checkIsDue = stopping || clock.now() - checkedAtMs >= idleCheckMs;
      if (progress && !checkIsDue && (await endedAfter(file, progress.lastSeq)).length === 0) return notice;
      const server = await connect(address, { background: true, signal: abort.signal });
      progress = await catchUp(file, server, 'background', progress);
      checkedAtMs = clock.now();
      return syncProblems({ ...progress, server: address.name });
    } catch (error) {
      // The server may come back from a backup, so the next round looks at everything.
      progress = undefined;
      const cause = abort.signal.aborted
        ? `The station stopped before ${address.name} had them all.`
        : errorMessage(error);
      return `Records are kept here until they can be copied. ${cause}`;
    }
  }

  async function keepSyncing(): Promise<void> {
    for (let waitMs = pauseMs; !abort.signal.aborted; ) {
      const isLast = stopping;
      const problem = await round();
      if (problem !== notice) onNotice(problem);
      notice = problem;
      if (isLast) return;
      if (stopping) continue;
      waitMs = progress ? pauseMs : Math.min(waitMs * 1.5, maxPauseMs);
      await new Promise<void>((resolve) => {
        const timer = clock.after(waitMs, resolve, { background: true });
        wake = () => {
          timer.cancel();
          resolve();
        };
      });
    }
  }

  const running = keepSyncing().finally(() => file?.close());
  return {
    async stop() {
      stopping = true;
      wake();
      const deadline = clock.after(lastRoundMs, () => abort.abort());
      await running.finally(() => deadline.cancel());
    },
  };
}
