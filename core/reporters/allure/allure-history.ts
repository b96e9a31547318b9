import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../results/output-file';

/** The one file to keep from run to run. */
const historyName = 'allure-history.json';
const maxEntries = 20;

export interface PastResult {
  readonly uid: string;
  readonly status: string;
  readonly statusDetails?: string;
  readonly time: { readonly start: number; readonly stop: number; readonly duration: number };
}

export interface HistoryEntry {
  /** The ids of the runs that it is made of. */
  readonly runs: readonly string[];
  readonly durationMs: number;
  readonly retries: number;
  readonly categories: Record<string, number>;
  /** By Allure's history id. */
  readonly results: Record<string, PastResult>;
}

type NumberedEntry = HistoryEntry & { readonly order: number };

function readJson(path: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

function isHistoryEntry(entry: Partial<NumberedEntry> | null): boolean {
  if (!entry?.results || !Array.isArray(entry.runs) || !Number.isInteger(entry.order)) return false;
  return Object.values(entry.results).every((result) => result?.status && result.time);
}

function statistic(results: readonly PastResult[]): Record<string, number> {
  const counts = ['failed', 'broken', 'skipped', 'passed', 'unknown'].map((status) => [
    status,
    results.filter((result) => result.status === status).length,
  ]);
  return { ...Object.fromEntries(counts), total: results.length };
}

const trends: Record<string, (entry: HistoryEntry) => object> = {
  history: ({ results }) => statistic(Object.values(results)),
  duration: ({ durationMs }) => ({ duration: durationMs }),
  categories: ({ categories }) => categories,
  retry: ({ results, retries }) => ({ run: Object.keys(results).length, retry: retries }),
};

/**
 * Gives Allure the earlier runs, and adds this one to them. Allure's own way, a folder copied from the last report,
 * fails with a report that is one file, misses a run with no report, and counts a rebuilt report twice.
 */
export function updateHistory(out: string, entry: HistoryEntry): void {
  const stored = readJson(join(out, historyName))?.nights;
  // A damaged file loses the trend, but not this run's results.
  const earlier = ((Array.isArray(stored) ? stored.filter(isHistoryEntry) : []) as NumberedEntry[])
    .filter(({ runs }) => !runs.some((id) => entry.runs.includes(id)))
    .slice(0, maxEntries - 1);
  const order = (earlier[0]?.order ?? 0) + 1;
  const results = join(out, 'allure-results');
  const write = (name: string, content: unknown): void => writeFileSync(join(results, name), JSON.stringify(content));
  mkdirSync(join(results, 'history'), { recursive: true });
  const history = Object.keys(entry.results).flatMap((id) => {
    const items = earlier.flatMap((one) => one.results[id] ?? []);
    return items.length > 0 ? [[id, { statistic: statistic(items), items }]] : [];
  });
  write('history/history.json', Object.fromEntries(history));
  for (const [name, getData] of Object.entries(trends))
    write(
      `history/${name}-trend.json`,
      earlier.map((one) => ({ buildOrder: one.order, data: getData(one) })),
    );
  const executor = join(results, 'executor.json');
  if (!existsSync(executor) || readJson(executor)?.name === 'drivespec')
    write('executor.json', { name: 'drivespec', buildOrder: order, buildName: `Run ${order}` });
  writeAtomically(join(out, historyName), [JSON.stringify({ format: 1, nights: [{ order, ...entry }, ...earlier] })]);
}
