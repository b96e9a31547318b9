import { RigError, SpecError } from '../../../core/base/errors';
import { oneLine } from '../../../core/base/plain-text';
import { plural } from '../../../core/results/wording';
import { csvOf } from './export/csv';
import { openHtfOf } from './export/openhtf';
import { jsonArray, jsonText, print, requireNoDatabase, save } from './output';
import { inAttemptOrder } from './query/attempt-order';
import { type Filter, parseTime } from './query/filter';
import { type Found, readRecords } from './query/read';
import { statsOf } from './stats/stats';
import { statsHtml } from './stats/stats-html';
import { meansServer } from './storage/server-address';
import { openSource, type RecordSource } from './storage/source';
import { sync, syncProblems } from './sync/sync';
import { listText, recordText, statsText } from './terminal';

/** As given on the command line. */
export interface Options extends Filter {
  readonly db: string;
  readonly json?: boolean;
  readonly real?: boolean;
  readonly html?: string;
  readonly format?: 'csv' | 'openhtf';
  readonly out?: string;
  readonly to?: string;
}

function filterOf({ since, until, variant, station, serial, simulated, real }: Options): Filter {
  const from = since === undefined ? undefined : parseTime(since, 'since');
  const to = until === undefined ? undefined : parseTime(until, 'until');
  if (from && to && from >= to) throw new SpecError(`--since ${since} is not before --until ${until}. Swap them.`);
  return { since: from, until: to, variant, station, serial, simulated: real ? false : simulated };
}

function reading(work: (source: RecordSource, filter: Filter, options: Options) => Promise<void>) {
  return async (options: Options): Promise<void> => {
    const filter = filterOf(options);
    const file = options.out ?? options.html;
    if (file !== undefined) {
      if (file === '' || meansServer(file)) throw new SpecError('The output goes to a file. Give its name.');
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

export const list = reading((source, filter, { json }) => {
  const records = readRecords(source, filter, 'summary');
  return print(json ? jsonArray(records, ({ scenarios, trace, ...summary }) => summary) : listText(records));
});

export const show = reading(async (source, filter, { json }) => {
  const found: Found[] = [];
  for await (const record of readRecords(source, filter, 'whole')) found.push(record);
  const records = inAttemptOrder(found);
  if (records.length === 0) {
    const which = meansServer(filter.serial ?? '') ? 'that serial number' : `"${filter.serial}"`;
    throw new SpecError(
      `No record of ${which} in ${source.name} matches. "drivespec records list" shows what is there.`,
    );
  }
  await print([json ? `${jsonText(records, 2)}\n` : records.map(recordText).join('\n')]);
});

export const stats = reading(async (source, filter, { json, html }) => {
  const figures = await statsOf(source, filter);
  if (html) await save(html, statsHtml(figures, source.name, filter));
  const measurements = figures.measurements.map(({ values, ...rest }) => rest);
  const text = (): string => `${statsText(figures)}${html ? `\nCharts: ${oneLine(html)}\n` : ''}`;
  await print([json ? `${jsonText({ ...figures, measurements }, 2)}\n` : text()]);
});

export const exportRecords = reading(async (source, filter, { format, out, json }) => {
  if (json && format === 'csv' && !out) throw new SpecError('CSV is not JSON. Use --format openhtf, or add --out.');
  let exported = 0;
  async function* finished(): AsyncGenerator<Found> {
    for await (const record of readRecords(source, filter, format === 'csv' ? 'measurements' : 'whole')) {
      if (record.verdict === 'testing') continue;
      exported++;
      yield record;
    }
  }
  const pieces = format === 'csv' ? csvOf(finished()) : jsonArray(finished(), openHtfOf);
  if (!out) return print(pieces);
  await save(out, pieces);
  await print([json ? jsonText({ exported, out }) : `Wrote ${plural(exported, 'record')} to ${oneLine(out)}.`, '\n']);
});

export async function syncRecords({ db, to = '', json }: Options): Promise<void> {
  const synced = await sync(db, to);
  const text = `Copied ${plural(synced.copied, 'record')} to ${synced.server}; it already had ${synced.alreadyThere}.`;
  await print([json ? jsonText(synced) : oneLine(text), '\n']);
  const problems = syncProblems(synced);
  if (problems) throw new RigError(problems);
}
