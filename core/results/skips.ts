import type { SkipCode } from '../base/errors';
import type { ScenarioResult } from './model';

type Skipped = Pick<ScenarioResult, 'message' | 'skipCode'>;

/** What skips with one code have in common. Without an entry, they are grouped by their own reasons. */
const summaries: Readonly<Record<SkipCode, string | undefined>> = {
  'missing-drive': 'They need a kind of drive that the rig does not have, such as one of another protocol.',
  'missing-feature': "They need a command, register or feature that the drive's firmware does not have.",
  'missing-signal': 'They need a signal that the drive does not report.',
  'no-tachometer': 'They need a tachometer, and the rig has none.',
  'missing-instrument': 'They need an instrument, a switch or a condition that the rig does not have.',
  'instrument-limits': "They ask more of an instrument than the rig's limits for it allow.",
  'simulator-only': 'They need the simulator, and the drive is on a real link.',
  'limits.speed': "They ask for a speed beyond the rig's limits.speed.",
  'limits.current': "They ask for a current beyond the rig's limits.current.",
  'limits.torque': "They ask for a torque beyond the rig's limits.torque.",
  'limits.position': "They ask for a position beyond the rig's limits.position.",
  'out-of-range': "They ask for a value outside the drive's range.",
  'other-rigs': 'Left to other rigs: they would be spec errors on this one, such as for its limits.',
  'no-check': undefined,
  'not-run': undefined,
};

export interface SkipGroup<Item> {
  readonly first: Item;
  count: number;
  /** The reason that they all give, or else the summary for their code. */
  reason: string;
}

/** Counts skips by the kind of their reason. */
export class SkipSummary<Item extends Skipped = Skipped> {
  private readonly byKind = new Map<string, SkipGroup<Item>>();

  add(item: Item): void {
    const kind = (item.skipCode && summaries[item.skipCode]) ?? item.message;
    const group = this.byKind.get(kind) ?? { first: item, count: 0, reason: item.message };
    this.byKind.set(kind, group);
    group.count++;
    if (group.reason !== item.message) group.reason = kind;
  }

  get groups(): SkipGroup<Item>[] {
    return [...this.byKind.values()];
  }

  get lines(): string[] {
    return this.groups.map(({ count, reason }) => `Skipped ${count}: ${reason || 'no reason given'}`);
  }
}

export const strictMessage = (reason: string): string => `--strict allows no skip. ${reason}`;

/** For `--strict`. What was not run because of another failure stays skipped, so that the blame stays with that one. */
export function skipAsError(result: ScenarioResult): ScenarioResult {
  if (result.status !== 'skipped' || result.skipCode === 'not-run') return result;
  return { ...result, status: 'error', blame: 'spec', message: strictMessage(result.message) };
}
