import type { Verdict } from '../../../../core/results/model';
import type { UnitRecord } from '../../record';
import { interruptedEnd } from '../storage/row';
import type { RecordSource } from '../storage/source';
import { type Filter, toSqlCondition } from './filter';

/** A record as a reader finds it: a station may still be testing the unit. */
export interface StoredRecord extends Omit<UnitRecord, 'verdict' | 'endedAt'> {
  readonly verdict: Verdict | 'testing';
  readonly endedAt: string | null;
}

type Texts = 'id' | 'serial' | 'variant' | 'station' | 'operator' | 'plan' | 'plan_hash' | 'limits_hash';
interface Row extends Record<Texts | 'started_at' | 'tool_version' | 'reason' | 'failure' | 'ended_at', string> {
  readonly seq: number | string;
  readonly attempt: number;
  readonly simulated: number;
  readonly verdict: Verdict | null;
  readonly firmware: string | null;
  readonly owner?: string;
  readonly scenarios?: string | null;
  readonly trace?: string | null;
}

/** How much of each record to fetch. What is left out comes as an empty list. */
const depths = { summary: '', measurements: ', scenarios', whole: ', scenarios, trace' };
const pageRows = 250;

function readEnd(row: Row, source: RecordSource): Pick<StoredRecord, 'verdict' | 'reason' | 'failure' | 'endedAt'> {
  const { verdict, reason, failure } = row;
  if (verdict) return { verdict, reason, failure, endedAt: row.ended_at };
  if (source.isAlive(row.owner ?? '')) return { verdict: 'testing', reason: '', failure: '', endedAt: null };
  return interruptedEnd(row.started_at);
}

function toRecord(row: Row, source: RecordSource): StoredRecord {
  const { verdict, reason, failure, endedAt } = readEnd(row, source);
  return {
    serial: row.serial,
    verdict,
    attempt: row.attempt,
    simulated: row.simulated === 1,
    variant: row.variant,
    station: row.station,
    operator: row.operator,
    startedAt: row.started_at,
    endedAt,
    reason,
    failure,
    firmware: row.firmware ?? undefined,
    plan: row.plan,
    planHash: row.plan_hash,
    limitsHash: row.limits_hash,
    toolVersion: row.tool_version,
    id: row.id,
    scenarios: JSON.parse(row.scenarios ?? '[]'),
    trace: JSON.parse(row.trace ?? '[]'),
  };
}

/** Oldest first, a page at a time. */
export async function* readRecords(
  source: RecordSource,
  filter: Filter,
  depth: keyof typeof depths,
): AsyncGenerator<StoredRecord> {
  const { sql, values } = toSqlCondition(filter);
  const time = `$${values.length + 1}`;
  const seq = `$${values.length + 2}`;
  const query = `SELECT tests.*${depths[depth]} FROM tests ${depths[depth] && 'LEFT JOIN details USING (seq)'}
    WHERE (started_at, seq) > (${time}, ${seq}) AND ${sql} ORDER BY started_at, seq LIMIT ${pageRows}`;
  let after: unknown[] = ['', 0];
  for (;;) {
    const rows = await source.query<Row>(query, [...values, ...after]);
    // All at once: by the time that a slow consumer reaches a row, its station may have finished and gone.
    yield* rows.map((row) => toRecord(row, source));
    const last = rows[pageRows - 1];
    if (!last) return;
    after = [last.started_at, last.seq];
  }
}
