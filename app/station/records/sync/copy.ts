import { createHash } from 'node:crypto';
import { RigError } from '../../../../core/base/errors';
import { type Server, ValueRejected } from '../storage/server';
import type { RecordSource } from '../storage/source';

export interface RecordRef {
  readonly id: string;
  readonly serial: string;
  readonly attempt: number;
}

/** How far the copying has come, through the file's records in the order in which they ended. */
export interface CopyProgress {
  copied: number;
  alreadyThere: number;
  /** Records whose id the server has, with other content. Neither side is changed. */
  readonly conflicts: RecordRef[];
  /** Records that the server cannot store. */
  readonly rejected: (RecordRef & { readonly reason: string })[];
  lastSeq: number;
  /** The newest record that the server is known to have. */
  lastId?: string;
}

export const initialProgress = (): CopyProgress => ({
  copied: 0,
  alreadyThere: 0,
  conflicts: [],
  rejected: [],
  lastSeq: 0,
});

const pageSize = 200;

const columns = `id, serial, attempt, variant, station, operator, started_at, plan, plan_hash, limits_hash, tool_version,
  simulated, verdict, reason, failure, ended_at, firmware, layout, readings`;

// One statement, so that a record arrives whole or not at all. Rows go in the same order from everyone: no deadlock.
const insert = `WITH added AS (
  INSERT INTO tests (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::tests, $1) ORDER BY seq
  ON CONFLICT (id) DO NOTHING RETURNING seq, id)
INSERT INTO details SELECT seq, scenarios, trace
  FROM added JOIN json_to_recordset($1) AS sent (id text, scenarios text, trace text) USING (id) RETURNING seq`;

async function copy(file: RecordSource, server: Server, ids: readonly string[]): Promise<number> {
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

// Reading holds up the process, and in the background a test may be running in it. So there it reads little at once,
// and leaves traces out of the comparison.
const modes = {
  foreground: { batch: 200, compared: `${columns}, scenarios, trace` },
  background: { batch: 5, compared: columns },
};

/** Copies a batch, or if the server rejects it, each record that it can take. */
async function copyAccepted(
  file: RecordSource,
  server: Server,
  batch: RecordRef[],
  progress: CopyProgress,
): Promise<void> {
  try {
    const ids = batch.map(({ id }) => id);
    const copied = await copy(file, server, ids);
    progress.copied += copied;
    progress.alreadyThere += batch.length - copied;
  } catch (error) {
    if (!(error instanceof ValueRejected)) throw error;
    if (batch.length > 1) for (const record of batch) await copyAccepted(file, server, [record], progress);
    else progress.rejected.push({ ...(batch[0] as RecordRef), reason: error.rejection });
  }
}

/** SQL for a row as one text, which SQLite and PostgreSQL give alike. */
const rowText = (compared: string): string =>
  compared
    .split(/,\s+/)
    .map((column) => `coalesce('=' || ${column}, '')`)
    .join(" || '\u001f' || ");

/** Of the records that the server has, whether each is the same there. */
async function compare(
  file: RecordSource,
  server: Server,
  ids: string[],
  compared: string,
): Promise<Map<string, boolean>> {
  const rows = `tests${compared === columns ? '' : ' LEFT JOIN details USING (seq)'}`;
  const remote = await server.query<{ id: string; digest: string }>(
    `SELECT id, encode(sha256(convert_to(${rowText(compared)}, 'UTF8')), 'hex') AS digest FROM ${rows} WHERE id = ANY($1)`,
    [ids],
  );
  const digests = new Map(remote.map(({ id, digest }) => [id, digest]));
  const local = await file.query<{ id: string; text: string }>(
    `SELECT id, ${rowText(compared)} AS text FROM ${rows} WHERE id IN (SELECT value FROM json_each($1))`,
    [JSON.stringify([...digests.keys()])],
  );
  return new Map(
    local.map(({ id, text }) => [id, createHash('sha256').update(text).digest('hex') === digests.get(id)]),
  );
}

export function endedAfter(file: RecordSource, endSeq: number): Promise<(RecordRef & { end_seq: number })[]> {
  return file.query(
    `SELECT end_seq, id, serial, attempt FROM ends JOIN starts USING (seq)
     WHERE end_seq > $1 ORDER BY end_seq LIMIT ${pageSize}`,
    [endSeq],
  );
}

/**
 * Goes on from `progress`, and updates it. The server is asked what it lacks, and the file keeps no mark of what was
 * sent. So a second server, one restored from a backup and a copy of the file all come out right.
 */
export async function copyMissing(
  file: RecordSource,
  server: Server,
  progress: CopyProgress,
  mode: keyof typeof modes,
): Promise<void> {
  const { batch, compared } = modes[mode];
  for (;;) {
    const ended = await endedAfter(file, progress.lastSeq);
    const last = ended.at(-1);
    if (!last) return;
    const ids = ended.map(({ id }) => id);
    const same = await compare(file, server, ids, compared);
    const missing: RecordRef[] = [];
    for (const { end_seq, ...record } of ended) {
      if (same.get(record.id)) progress.alreadyThere++;
      else (same.has(record.id) ? progress.conflicts : missing).push(record);
    }
    const rejectedBefore = progress.rejected.length;
    while (missing.length > 0) await copyAccepted(file, server, missing.splice(0, batch), progress);
    const rejected = progress.rejected.slice(rejectedBefore).map(({ id }) => id);
    const accepted = [progress.lastId ?? [], ids.filter((id) => !rejected.includes(id))].flat();
    // After a restore from a backup, the newest record would hide the loss of those before it.
    if ((await server.query('SELECT id FROM tests WHERE id = ANY($1)', [accepted])).length < accepted.length)
      throw new RigError('The server has lost records while they were being copied. Sync again.');
    progress.lastId = accepted.at(-1);
    progress.lastSeq = last.end_seq;
  }
}
