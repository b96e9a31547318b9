import { createHash } from 'node:crypto';
import type { Measurement } from '../measure/range';
import type { Counts, ScenarioResult } from './model';
import { countAll, noCounts } from './verdict';

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** An outline's rows differ in their steps, which, unlike their lines, survive edits elsewhere in the file. */
export function scenarioId({ uri, name, steps }: ScenarioResult): string {
  const written = steps.filter(({ line }) => line !== undefined).map(({ text }) => text);
  return digest(JSON.stringify([uri, name, written])).slice(0, 16);
}

export function isFlaky({ status, attempts }: Pick<ScenarioResult, 'status' | 'attempts'>): boolean {
  return status === 'passed' && attempts > 1;
}

export type ScenarioLocation = Pick<ScenarioResult, 'name' | 'uri' | 'line' | 'rig'>;

/** The mean of a measurement's passing values. */
export interface Mean extends Pick<Measurement, 'name' | 'unit' | 'low' | 'high'> {
  value: number;
  count: number;
}

/** How one scenario did on one rig, over all the loops of a run. */
export interface ScenarioStats extends ScenarioLocation {
  readonly id?: string;
  readonly tags: readonly string[];
  readonly counts: Counts;
  /** By name and by which of that name it is in its scenario. */
  readonly means: Record<string, Mean>;
}

/** What a result and a scenario of run.json have in common. */
export type StatsEntry = ScenarioLocation &
  Pick<ScenarioResult, 'tags' | 'status' | 'measurements'> & { readonly id?: string };

function locationKey({ rig, uri, line, name }: ScenarioLocation): string {
  return JSON.stringify([rig, uri, line, name]);
}

/** The same for the results of one scenario that ended in the same way. */
export function outcomeKey(result: ScenarioResult): string {
  return `${locationKey(result)} ${result.status} ${result.blame} ${isFlaky(result)}`;
}

// A user's step may give its measurement a new name in every loop of a soak.
const loopsThatAddNames = 10;

/** Accumulates statistics for each scenario. It grows with the suite, and not with the number of loops. */
export class StatsCollector {
  private readonly byLocation = new Map<string, ScenarioStats>();

  get all(): ScenarioStats[] {
    return [...this.byLocation.values()];
  }

  add(entry: StatsEntry): void {
    const { id, name, uri, line, rig, tags } = entry;
    const key = locationKey(entry);
    const stats = this.byLocation.get(key) ?? { id, name, uri, line, rig, tags, counts: noCounts(), means: {} };
    this.byLocation.set(key, stats);
    stats.counts[entry.status]++;
    const seen = new Map<string, number>();
    for (const { name, value, unit, low, high, label, pass } of entry.measurements) {
      seen.set(name, (seen.get(name) ?? 0) + 1);
      if (!pass || value === null || label !== undefined) continue;
      const meanKey = `${name} #${seen.get(name)}`;
      if (countAll(stats.counts) <= loopsThatAddNames)
        stats.means[meanKey] ??= { name, unit, low, high, value: 0, count: 0 };
      const mean = stats.means[meanKey];
      if (mean?.unit === unit) mean.value += (value - mean.value) / ++mean.count;
    }
  }
}
