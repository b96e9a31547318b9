import { fromBase, parseUnit, toBase, trimFloatNoise } from '../measure/unit';
import type { Baseline } from './baseline';
import type { Status } from './model';
import { isFailure, worstStatus } from './ranking';
import type { Mean, ScenarioLocation, ScenarioStats } from './scenario-stats';

/** `was` is absent for a scenario that is new, and `now` for one that is gone. */
export interface Change extends ScenarioLocation {
  readonly was?: Status;
  readonly now?: Status;
}

export interface MeasurementShift extends ScenarioLocation, Pick<Mean, 'unit' | 'low' | 'high'> {
  readonly measurement: string;
  /** Both in `unit`. */
  readonly was: number;
  readonly now: number;
  /** The size of the move, as a fraction of the band. */
  readonly share: number;
}

const kinds = {
  newlyFailing: ({ was, now }) => isFailure(now) && was !== now,
  fixed: ({ was, now }) => isFailure(was) && now === 'passed',
  noLongerRun: ({ was, now }) => (was === 'passed' || isFailure(was)) && (now === 'skipped' || now === 'aborted'),
  new: ({ was }) => was === undefined,
  gone: ({ now }) => now === undefined,
} satisfies Record<string, (change: Change) => boolean>;

export type ChangeKind = keyof typeof kinds;

export interface Changes extends Record<ChangeKind, readonly Change[]> {
  readonly baseline: string;
  /** False if the baseline was missing, and then the lists are empty. */
  readonly compared: boolean;
  readonly since?: string;
  /** The largest first. */
  readonly moved: readonly MeasurementShift[];
}

export const minShiftFraction = 0.2;

/** Pairs each scenario with its entry in the baseline, which may have another line, other steps or another rig. */
function pairWithBaseline(
  now: readonly ScenarioStats[],
  before: readonly ScenarioStats[],
): Map<ScenarioStats, ScenarioStats> {
  const indexLinesByName = (all: readonly ScenarioStats[]): Map<string, Set<number>> => {
    const lines = new Map<string, Set<number>>();
    for (const { uri, name, line } of all)
      lines.set(uri + name, (lines.get(uri + name) ?? new Set<number>()).add(line));
    return lines;
  };
  const sides = [indexLinesByName(now), indexLinesByName(before)];
  const identities: ((stats: ScenarioStats) => unknown)[] = [
    ({ id }) => id,
    ({ uri, name }) => sides.every((lines) => lines.get(uri + name)?.size === 1) || undefined,
    ({ line }) => line,
  ];
  const pairs = new Map<ScenarioStats, ScenarioStats>();
  const unpaired = new Set(before);
  for (const identity of identities) {
    for (const sameRig of [true, false]) {
      const makeKey = (entry: ScenarioStats): string =>
        JSON.stringify([entry.uri, entry.name, identity(entry), sameRig && entry.rig]);
      const candidates = new Map<string, ScenarioStats[]>();
      for (const entry of unpaired)
        if (identity(entry) && !candidates.get(makeKey(entry))?.push(entry)) candidates.set(makeKey(entry), [entry]);
      for (const entry of now) {
        const match = pairs.has(entry) ? undefined : candidates.get(makeKey(entry))?.shift();
        if (match && unpaired.delete(match)) pairs.set(entry, match);
      }
    }
  }
  return pairs;
}

/** Undefined if the two units do not measure the same thing. */
function convertMean({ value, unit }: Mean, symbol: string): number | undefined {
  if (unit === symbol) return value;
  try {
    const from = parseUnit(unit);
    const to = parseUnit(symbol);
    return from.kind === to.kind ? fromBase(toBase(value, from), to) : undefined;
  } catch {
    return undefined;
  }
}

/** A one-sided limit has no band, so the distance from the limit to the further value is used. */
function bandWidth({ low, high, value }: Mean, was: number): number {
  if (low !== undefined && high !== undefined) return high - low;
  const limit = low ?? high;
  return limit === undefined ? 0 : Math.max(Math.abs(limit - was), Math.abs(limit - value));
}

const pickLocation = ({ name, uri, line, rig }: ScenarioLocation): ScenarioLocation => ({ name, uri, line, rig });

function findShifts(stats: ScenarioStats, earlier?: ScenarioStats): MeasurementShift[] {
  return Object.entries(stats.means).flatMap(([meanKey, mean]) => {
    const old = earlier?.means[meanKey];
    const was = old && convertMean(old, mean.unit);
    if (was === undefined) return [];
    const { name, unit, low, high, value } = mean;
    const share = trimFloatNoise(Math.abs(value - was) / bandWidth(mean, was));
    if (!Number.isFinite(share) || share < minShiftFraction) return [];
    return {
      ...pickLocation(stats),
      measurement: name,
      unit,
      low,
      high,
      was: trimFloatNoise(was),
      now: trimFloatNoise(value),
      share,
    };
  });
}

/** With `partial`, the run is one shard, so what it lacks is not gone. */
export function compareWithBaseline(baseline: Baseline, stats: readonly ScenarioStats[], partial = false): Changes {
  const now = baseline.standings ? stats : [];
  const before = baseline.standings ?? [];
  const pairs = pairWithBaseline(now, before);
  const paired = new Set(pairs.values());
  const all: Change[] = [
    ...now.map((entry) => {
      const earlier = pairs.get(entry);
      return { ...pickLocation(entry), was: earlier && worstStatus(earlier.counts), now: worstStatus(entry.counts) };
    }),
    ...before
      .filter((entry) => !partial && !paired.has(entry))
      .map((entry) => ({ ...pickLocation(entry), was: worstStatus(entry.counts) })),
  ];
  const lists = Object.entries(kinds).map(([kind, applies]) => [kind, all.filter(applies)]);
  return {
    baseline: baseline.path,
    compared: baseline.standings !== undefined,
    since: baseline.startedAt,
    ...(Object.fromEntries(lists) as Record<ChangeKind, Change[]>),
    moved: now.flatMap((entry) => findShifts(entry, pairs.get(entry))).sort((a, b) => b.share - a.share),
  };
}
