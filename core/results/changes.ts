import { fromBase, parseUnit, toBase, trimFloatNoise } from '../measure/unit';
import type { Baseline } from './baseline';
import type { Status } from './model';
import { isFailure, worstStatus } from './ranking';
import type { Mean, Place, ScenarioStats } from './scenario-stats';

/** `was` is absent for a scenario that is new, and `now` for one that is gone. */
export interface Change extends Place {
  readonly was?: Status;
  readonly now?: Status;
}

export interface Move extends Place, Pick<Mean, 'unit' | 'low' | 'high'> {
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
  readonly moved: readonly Move[];
}

export const notableShare = 0.2;

/** Pairs each scenario with its earlier self, which may have had another line, other steps or another rig. */
function pair(now: readonly ScenarioStats[], before: readonly ScenarioStats[]): Map<ScenarioStats, ScenarioStats> {
  const linesOfName = (all: readonly ScenarioStats[]): Map<string, Set<number>> => {
    const lines = new Map<string, Set<number>>();
    for (const { uri, name, line } of all)
      lines.set(uri + name, (lines.get(uri + name) ?? new Set<number>()).add(line));
    return lines;
  };
  const sides = [linesOfName(now), linesOfName(before)];
  const clues: ((stats: ScenarioStats) => unknown)[] = [
    ({ id }) => id,
    ({ uri, name }) => sides.every((lines) => lines.get(uri + name)?.size === 1) || undefined,
    ({ line }) => line,
  ];
  const pairs = new Map<ScenarioStats, ScenarioStats>();
  const left = new Set(before);
  for (const clue of clues) {
    for (const sameRig of [true, false]) {
      const keyOf = (one: ScenarioStats): string => JSON.stringify([one.uri, one.name, clue(one), sameRig && one.rig]);
      const waiting = new Map<string, ScenarioStats[]>();
      for (const one of left) if (clue(one) && !waiting.get(keyOf(one))?.push(one)) waiting.set(keyOf(one), [one]);
      for (const one of now) {
        const match = pairs.has(one) ? undefined : waiting.get(keyOf(one))?.shift();
        if (match && left.delete(match)) pairs.set(one, match);
      }
    }
  }
  return pairs;
}

/** Undefined if the two units do not measure the same thing. */
function converted({ value, unit }: Mean, symbol: string): number | undefined {
  if (unit === symbol) return value;
  try {
    const [from, to] = [parseUnit(unit), parseUnit(symbol)];
    return from.kind === to.kind ? fromBase(toBase(value, from), to) : undefined;
  } catch {
    return undefined;
  }
}

/** A one-sided limit has no band, so the room between the limit and the value further from it stands in. */
function bandOf({ low, high, value }: Mean, was: number): number {
  if (low !== undefined && high !== undefined) return high - low;
  const limit = low ?? high;
  return limit === undefined ? 0 : Math.max(Math.abs(limit - was), Math.abs(limit - value));
}

const placeOf = ({ name, uri, line, rig }: Place): Place => ({ name, uri, line, rig });

function movesOf(stats: ScenarioStats, earlier?: ScenarioStats): Move[] {
  return Object.entries(stats.means).flatMap(([which, mean]) => {
    const old = earlier?.means[which];
    const was = old && converted(old, mean.unit);
    if (was === undefined) return [];
    const { name, unit, low, high, value } = mean;
    const share = trimFloatNoise(Math.abs(value - was) / bandOf(mean, was));
    if (!Number.isFinite(share) || share < notableShare) return [];
    return {
      ...placeOf(stats),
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
export function changesSince(baseline: Baseline, standings: readonly ScenarioStats[], partial = false): Changes {
  const [now, before] = baseline.standings ? [standings, baseline.standings] : [[], []];
  const pairs = pair(now, before);
  const paired = new Set(pairs.values());
  const all: Change[] = [
    ...now.map((one) => {
      const earlier = pairs.get(one);
      return { ...placeOf(one), was: earlier && worstStatus(earlier.counts), now: worstStatus(one.counts) };
    }),
    ...before
      .filter((one) => !partial && !paired.has(one))
      .map((one) => ({ ...placeOf(one), was: worstStatus(one.counts) })),
  ];
  const lists = Object.entries(kinds).map(([kind, fits]) => [kind, all.filter(fits)]);
  return {
    baseline: baseline.path,
    compared: baseline.standings !== undefined,
    since: baseline.startedAt,
    ...(Object.fromEntries(lists) as Record<ChangeKind, Change[]>),
    moved: now.flatMap((one) => movesOf(one, pairs.get(one))).sort((a, b) => b.share - a.share),
  };
}
