import type { Counts } from './model';
import { type RequirementVerdict, rankRequirement, worstStatus } from './ranking';
import type { ScenarioStats } from './scenario-stats';
import { noCounts } from './verdict';

export interface Requirement {
  readonly id: string;
  readonly url?: string;
  readonly verdict: RequirementVerdict;
  /** Each scenario counts once, with its worst result on any rig that ran it. */
  readonly counts: Counts;
  /** As `file:line`. */
  readonly scenarios: readonly string[];
}

export function parseRequirementTags(tags: readonly string[]): string[] {
  return [...new Set(tags.flatMap((tag) => /^@req[:=](.+)$/i.exec(tag)?.[1]?.split(',').filter(Boolean) ?? []))];
}

/** The id takes the place of `{id}`, or goes at the end. */
export function requirementUrl(pattern: string | undefined, id: string): string | undefined {
  if (!pattern || !/^https?:\/\//i.test(pattern)) return undefined;
  const encoded = encodeURIComponent(id.replace(/\p{Cs}/gu, '\ufffd'));
  return pattern.includes('{id}') ? pattern.replaceAll('{id}', encoded) : pattern + encoded;
}

/** `complete` is false if the run may lack some scenarios. */
export function summarizeRequirements(
  stats: readonly ScenarioStats[],
  complete: boolean,
  pattern?: string,
): Requirement[] {
  const found = new Map<string, Map<string, Counts>>();
  for (const { tags, uri, line, counts } of stats) {
    for (const id of parseRequirementTags(tags)) {
      const scenarios = found.get(id) ?? new Map<string, Counts>();
      const onRigs = scenarios.get(`${uri}:${line}`) ?? noCounts();
      onRigs[worstStatus(counts)]++;
      found.set(id, scenarios.set(`${uri}:${line}`, onRigs));
    }
  }
  return [...found]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([id, scenarios]) => {
      const counts = noCounts();
      for (const onRigs of scenarios.values()) counts[worstStatus(onRigs)]++;
      const url = requirementUrl(pattern, id);
      return { id, url, verdict: rankRequirement(counts, complete), counts, scenarios: [...scenarios.keys()] };
    });
}
