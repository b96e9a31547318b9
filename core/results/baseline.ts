import { readFileSync } from 'node:fs';
import { errorMessage, SpecError } from '../base/errors';
import { type ScenarioStats, StatsCollector, type StatsEntry } from './scenario-stats';
import { noCounts } from './verdict';

/** An earlier run, reduced to what a comparison needs. It is stored in the journal, because its file may be replaced. */
export interface Baseline {
  readonly path: string;
  readonly startedAt?: string;
  /** Absent if there was no such file. */
  readonly standings?: readonly ScenarioStats[];
}

function isEntry(value: Partial<StatsEntry> | null): boolean {
  const { name, uri, status = '', measurements = [] } = value ?? {};
  return (
    typeof name === 'string' &&
    typeof uri === 'string' &&
    Object.hasOwn(noCounts(), status) &&
    Array.isArray(measurements) &&
    measurements.every((each) => typeof each?.name === 'string' && (each.value === null || Number.isFinite(each.value)))
  );
}

/** A missing file is not an error, because the first run has none. A file that is not a run.json is an error. */
export function readBaseline(path: string): Baseline {
  const invalid = (reason: string): SpecError =>
    new SpecError(`The baseline ${path} ${reason}. Give --baseline the run.json of an earlier run.`);
  let run: { format?: unknown; startedAt?: unknown; scenarios?: StatsEntry[] } | null;
  try {
    run = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return { path };
    if (code === 'EISDIR') throw invalid('is a folder');
    throw invalid(code ? `cannot be read: ${errorMessage(error)}` : 'is not a run.json: it is not JSON');
  }
  if (run?.format !== 1 || !Array.isArray(run.scenarios) || !run.scenarios.every(isEntry))
    throw invalid('is not a run.json of format 1');
  const stats = new StatsCollector();
  for (const { rig = '', tags = [], measurements = [], ...rest } of run.scenarios)
    stats.add({ ...rest, rig, tags, measurements });
  return { path, startedAt: typeof run.startedAt === 'string' ? run.startedAt : undefined, standings: stats.all };
}
