import { RigError, SpecError } from '../../../core/base/errors';
import { oneLine } from '../../../core/base/plain-text';
import { plural } from '../../../core/results/wording';
import { toCsv } from './export/csv';
import { toOpenHtf } from './export/openhtf';
import { jsonArray, jsonText, print, requireNoDatabase, save } from './output';
import { inAttemptOrder } from './query/attempt-order';
import { type Filter, parseTime } from './query/filter';
import { readRecords, type StoredRecord } from './query/read';
import { computeStats } from './stats/stats';
import { statsHtml } from './stats/stats-html';
import { looksLikeServerAddress } from './storage/server-address';
import { openSource, type RecordSource } from './storage/source';
import { sync, syncProblems } from './sync/sync';
import { listText, recordText, statsText } from './terminal';

/** As given on the command line. */
export interface RecordsOptions extends Filter {
  readonly db: string;
  readonly json?: boolean;
  readonly real?: boolean;
  readonly html?: string;
  readonly format?: 'csv' | 'openhtf';
  readonly out?: string;
  readonly to?: string;
}

function parseFilter({ since, until, variant, station, serial, simulated, real }: RecordsOptions): Filter {
  const from = since === undefined ? undefined : parseTime(since, 'since');
  const to = until === undefined ? undefined : parseTime(until, 'until');
  if (from && to && from >= to) throw new SpecError(`--since ${since} is not before --until ${until}. Swap them.`);
  return { since: from, until: to, variant, station, serial, simulated: real ? false : simulated };
}

function readCommand(work: (source: RecordSource, filter: Filter, options: RecordsOptions) => Promise<void>) {
  return async (options: RecordsOptions): Promise<void> => {
    const filter = parseFilter(options);
    const file = options.out ?? options.html;
    if (file !== undefined) {
      if (file === '' || looksLikeServerAddress(file)) throw new SpecError('The output goes to a file. Give its name.');
      requireNoDatabase(file);
    }
    const source = await openSource(options.db);
    try {
      await work(source, filter, options);
    } finally {
      await source.close();
    }
  };
}

export const list = readCommand((source, filter, { json }) => {
  const records = readRecords(source, filter, 'summary');
  return print(json ? jsonArray(records, ({ scenarios, trace, ...summary }) => summary) : listText(records));
});

export const show = readCommand(async (source, filter, { json }) => {
  const found: StoredRecord[] = [];
  for await (const record of readRecords(source, filter, 'whole')) found.push(record);
  const records = inAttemptOrder(found);
  if (records.length === 0) {
    const which = looksLikeServerAddress(filter.serial ?? '') ? 'that serial number' : `"${filter.serial}"`;
    throw new SpecError(
      `No record of ${which} in ${source.name} matches. "drivespec records list" shows what is there.`,
    );
  }
  await print([json ? `${jsonText(records, 2)}\n` : records.map(recordText).join('\n')]);
});

export const stats = readCommand(async (source, filter, { json, html }) => {
  const result = await computeStats(source, filter);
  if (html) await save(html, statsHtml(result, source.name, filter));
  const measurements = result.measurements.map(({ values, ...rest }) => rest);
  const text = (): string => `${statsText(result)}${html ? `\nCharts: ${oneLine(html)}\n` : ''}`;
  await print([json ? `${jsonText({ ...result, measurements }, 2)}\n` : text()]);
});

export const exportRecords = readCommand(async (source, filter, { format, out, json }) => {
  if (json && format === 'csv' && !out) throw new SpecError('CSV is not JSON. Use --format openhtf, or add --out.');
  let exported = 0;
  async function* finished(): AsyncGenerator<StoredRecord> {
    for await (const record of readRecords(source, filter, format === 'csv' ? 'measurements' : 'whole')) {
      if (record.verdict === 'testing') continue;
      exported++;
      yield record;
    }
  }
  const chunks = format === 'csv' ? toCsv(finished()) : jsonArray(finished(), toOpenHtf);
  if (!out) return print(chunks);
  await save(out, chunks);
  await print([json ? jsonText({ exported, out }) : `Wrote ${plural(exported, 'record')} to ${oneLine(out)}.`, '\n']);
});

export async function syncRecords({ db, to = '', json }: RecordsOptions): Promise<void> {
  const synced = await sync(db, to);
  const text = `Copied ${plural(synced.copied, 'record')} to ${synced.server}; it already had ${synced.alreadyThere}.`;
  await print([json ? jsonText(synced) : oneLine(text), '\n']);
  const problems = syncProblems(synced);
  if (problems) throw new RigError(problems);
}
