import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../results/output-file';

/** The one file to keep from night to night. */
export const historyName = 'allure-history.json';
const nightsKept = 20;

export interface PastResult {
  readonly uid: string;
  readonly status: string;
  readonly statusDetails?: string;
  readonly time: { readonly start: number; readonly stop: number; readonly duration: number };
}

export interface Night {
  /** The ids of the runs that it is made of. */
  readonly runs: readonly string[];
  readonly durationMs: number;
  readonly retries: number;
  readonly categories: Record<string, number>;
  /** By Allure's history id. */
  readonly results: Record<string, PastResult>;
}

type Numbered = Night & { readonly order: number };

function parsed(path: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

function isNight(night: Partial<Numbered> | null): boolean {
  if (!night?.results || !Array.isArray(night.runs) || !Number.isInteger(night.order)) return false;
  return Object.values(night.results).every((result) => result?.status && result.time);
}

function statistic(results: readonly PastResult[]): Record<string, number> {
  const counts = ['failed', 'broken', 'skipped', 'passed', 'unknown'].map((status) => [
    status,
    results.filter((result) => result.status === status).length,
  ]);
  return { ...Object.fromEntries(counts), total: results.length };
}

const trends: Record<string, (night: Night) => object> = {
  history: ({ results }) => statistic(Object.values(results)),
  duration: ({ durationMs }) => ({ duration: durationMs }),
  categories: ({ categories }) => categories,
  retry: ({ results, retries }) => ({ run: Object.keys(results).length, retry: retries }),
};

/**
 * Gives Allure the earlier nights, and adds this one to them. Allure's own way, a folder copied from the last report,
 * fails with a report that is one file, misses a night with no report, and counts a rebuilt report twice.
 */
export function keepHistory(out: string, night: Night): void {
  const stored = parsed(join(out, historyName))?.nights;
  // A damaged cache costs the trend, and not the night's results.
  const earlier = ((Array.isArray(stored) ? stored.filter(isNight) : []) as Numbered[])
    .filter(({ runs }) => !runs.some((id) => night.runs.includes(id)))
    .slice(0, nightsKept - 1);
  const order = (earlier[0]?.order ?? 0) + 1;
  const results = join(out, 'allure-results');
  const write = (name: string, content: unknown): void => writeFileSync(join(results, name), JSON.stringify(content));
  mkdirSync(join(results, 'history'), { recursive: true });
  const history = Object.keys(night.results).flatMap((id) => {
    const items = earlier.flatMap((one) => one.results[id] ?? []);
    return items.length > 0 ? [[id, { statistic: statistic(items), items }]] : [];
  });
  write('history/history.json', Object.fromEntries(history));
  for (const [name, dataOf] of Object.entries(trends))
    write(
      `history/${name}-trend.json`,
      earlier.map((one) => ({ buildOrder: one.order, data: dataOf(one) })),
    );
  const executor = join(results, 'executor.json');
  if (!existsSync(executor) || parsed(executor)?.name === 'drivespec')
    write('executor.json', { name: 'drivespec', buildOrder: order, buildName: `Run ${order}` });
  writeWhole(join(out, historyName), [JSON.stringify({ format: 1, nights: [{ order, ...night }, ...earlier] })]);
}
