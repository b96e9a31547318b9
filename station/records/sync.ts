import { type Clock, Timeline } from '../../link/clock';
import { messageOf } from '../../measure/failure';
import { connect, migrateServer, type Server } from './server';
import { serverAddress } from './server-address';
import { openFile, type Source } from './source';

export interface Synced {
  readonly server: string;
  readonly copied: number;
  readonly alreadyThere: number;
}

// Small, because reading a batch holds up the process, and a test may be running in it.
const askedAtOnce = 200;
const copiedAtOnce = { foreground: 200, background: 5 };
const pauseMs = 2000;
const longestPauseMs = 30_000;
const lastRoundMs = 3000;

const columns = `id, serial, attempt, variant, station, operator, started_at, plan, plan_hash, limits_hash, tool_version,
  simulated, verdict, reason, failure, ended_at, firmware, layout, readings`;

// One statement, so that a record arrives whole or not at all. Rows go in the same order from everyone: no deadlock.
const insert = `WITH added AS (
  INSERT INTO tests (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::tests, $1) ORDER BY seq
  ON CONFLICT (id) DO NOTHING RETURNING seq, id)
INSERT INTO details SELECT seq, scenarios, trace
  FROM added JOIN json_to_recordset($1) AS sent (id text, scenarios text, trace text) USING (id) RETURNING seq`;

async function copy(file: Source, server: Server, ids: readonly string[]): Promise<number> {
  const rows = await file.query<{ layout: string; checks: string }>(
    `SELECT seq, ${columns}, checks, scenarios, trace FROM tests JOIN layouts USING (layout) JOIN details USING (seq)
     WHERE id IN (SELECT value FROM json_each($1))`,
    [JSON.stringify(ids)],
  );
  await server.query(
    'INSERT INTO layouts SELECT key, value FROM json_each_text($1) ORDER BY key ON CONFLICT DO NOTHING',
    [JSON.stringify(Object.fromEntries(rows.map(({ layout, checks }) => [layout, checks])))],
  );
  return (await server.query(insert, [JSON.stringify(rows)])).length;
}

function endedAfter(file: Source, endSeq: number): Promise<{ end_seq: number; id: string }[]> {
  const sql = `SELECT end_seq, id FROM ends JOIN starts USING (seq) WHERE end_seq > $1 ORDER BY end_seq LIMIT ${askedAtOnce}`;
  return file.query(sql, [endSeq]);
}

/**
 * The server is asked what it lacks, and the file keeps no mark of what was sent. So a second server, one restored
 * from a backup and a copy of the file all come out right. Closes the server.
 */
async function copyMissing(
  file: Source,
  server: Server,
  afterSeq: number,
  batch: number,
): Promise<{ copied: number; seen: number; lastSeq: number }> {
  const done = { copied: 0, seen: 0, lastSeq: afterSeq };
  try {
    await migrateServer(server);
    for (;;) {
      const ended = await endedAfter(file, done.lastSeq);
      const last = ended.at(-1);
      if (!last) return done;
      const ids = ended.map(({ id }) => id);
      const there = await server.query<{ id: string }>('SELECT id FROM tests WHERE id = ANY($1)', [ids]);
      const known = new Set(there.map(({ id }) => id));
      const missing = ids.filter((id) => !known.has(id));
      while (missing.length > 0) done.copied += await copy(file, server, missing.splice(0, batch));
      done.seen += ids.length;
      done.lastSeq = last.end_seq;
    }
  } finally {
    await server.close();
  }
}

/** Copies every finished record that the server lacks. */
export async function sync(dbPath: string, url: string): Promise<Synced> {
  const address = serverAddress(url);
  const file = await openFile(dbPath);
  try {
    const { copied, seen } = await copyMissing(file, await connect(address), 0, copiedAtOnce.foreground);
    return { server: address.name, copied, alreadyThere: seen - copied };
  } finally {
    await file.close();
  }
}

/**
 * Copies records as they are finished. `onNotice` hears of trouble once, and `undefined` when it is over. A malformed
 * address throws at once; nothing else does. `stop` gives the last records three seconds to get there.
 */
export function startBackgroundSync(
  dbPath: string,
  url: string,
  onNotice: (text: string | undefined) => void,
  clock: Clock = new Timeline('real'),
): { stop(): Promise<void> } {
  const address = serverAddress(url);
  const giveUp = new AbortController();
  let file: Source | undefined;
  let syncedSeq: number | undefined;
  let notice: string | undefined;
  let stopping = false;
  let wake = (): void => {};

  async function round(): Promise<string | undefined> {
    try {
      file ??= await openFile(dbPath);
      if (syncedSeq !== undefined && (await endedAfter(file, syncedSeq)).length === 0) return undefined;
      const server = await connect(address, { background: true, signal: giveUp.signal });
      syncedSeq = (await copyMissing(file, server, syncedSeq ?? 0, copiedAtOnce.background)).lastSeq;
      return undefined;
    } catch (error) {
      // The server may come back from a backup, so the next round looks at everything.
      syncedSeq = undefined;
      const cause = giveUp.signal.aborted
        ? `The station stopped before ${address.name} had them all.`
        : messageOf(error);
      return `Records are kept here until they can be copied. ${cause}`;
    }
  }

  async function keepSyncing(): Promise<void> {
    for (let waitMs = pauseMs; !giveUp.signal.aborted; ) {
      const isLast = stopping;
      const trouble = await round();
      if (trouble !== notice) onNotice(trouble);
      notice = trouble;
      if (isLast) return;
      if (stopping) continue;
      waitMs = trouble ? Math.min(waitMs * 1.5, longestPauseMs) : pauseMs;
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
      const deadline = clock.after(lastRoundMs, () => giveUp.abort());
      await running.finally(() => deadline.cancel());
    },
  };
}
