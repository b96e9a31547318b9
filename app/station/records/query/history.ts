import type { Verdict } from '../../../../core/results/model';
import type { Check } from '../storage/row';
import type { RecordSource } from '../storage/source';
import { inAttemptOrder } from './attempt-order';
import { type Filter, toSqlCondition } from './filter';

/** What statistics need of a test. */
export interface TestSummary {
  readonly seq: number;
  readonly serial: string;
  readonly attempt: number;
  readonly station: string;
  readonly startedAt: string;
  readonly simulated: boolean;
  readonly verdict: Verdict;
  readonly failure: string;
  readonly variant: string;
  readonly layout: string;
  /** `null` if the filter leaves the test out. It still tells whether a later test is a retest. */
  readonly readings: readonly (number | null)[] | null;
}

export interface History {
  /** Oldest first, and each unit's in the order of its attempts. */
  readonly tests: readonly TestSummary[];
  readonly layouts: ReadonlyMap<string, readonly Check[]>;
}

type Fields = [number, string, number, string, string, number, Verdict | null, string, string, string];

// Larger pages are slower: their texts no longer fit the memory that is already allocated.
const pageRows = 250;

/** Every test but those under way. Each page comes as one JSON text, which is several times quicker than rows. */
export async function readHistory(source: RecordSource, filter: Filter): Promise<History> {
  const { sql, values } = toSqlCondition(filter);
  const fields = source.jsonArray(
    'seq, serial, attempt, station, started_at, simulated, verdict, failure, variant, layout',
  );
  const readings = `CASE WHEN ${sql} THEN coalesce(readings, '[]') ELSE 'null' END`;
  const query = `SELECT ${source.concatRows(`${fields} || ',' || ${readings}`)} AS page, max(seq) AS last
    FROM (SELECT * FROM tests WHERE seq > $${values.length + 1} ORDER BY seq LIMIT ${pageRows}) AS next`;
  const tests: TestSummary[] = [];
  for (let after: unknown = 0; ; ) {
    const [row] = await source.query<{ page: string | null; last: unknown }>(query, [...values, after]);
    if (!row?.page) break;
    after = row.last;
    const page: unknown[] = JSON.parse(`[${row.page}]`);
    for (let index = 0; index < page.length; index += 2) {
      const [seq, serial, attempt, station, startedAt, simulated, verdict, failure, variant, layout] = page[
        index
      ] as Fields;
      if (verdict === null) {
        const [start] = await source.query<{ owner: string }>('SELECT owner FROM starts WHERE seq = $1', [seq]);
        if (source.isAlive(start?.owner ?? '')) continue;
      }
      tests.push({
        seq,
        serial,
        attempt,
        station,
        startedAt,
        simulated: simulated === 1,
        verdict: verdict ?? 'aborted',
        failure,
        variant,
        layout,
        readings: page[index + 1] as TestSummary['readings'],
      });
    }
  }
  // Within a page, the database joins the rows in any order.
  tests.sort((a, b) => a.seq - b.seq);
  const layouts = await source.query<{ layout: string; checks: string }>('SELECT layout, checks FROM layouts');
  return {
    tests: inAttemptOrder(tests),
    layouts: new Map(layouts.map(({ layout, checks }) => [layout, JSON.parse(checks)])),
  };
}
