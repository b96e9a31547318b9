import { type Diagnostic, hardwareBlocked } from '../../support/scenario/diagnostic';
import type { Eligibility } from './messages';
import type { QueueItem } from './queue';

interface Exclusion {
  readonly index: number;
  readonly rig: string;
  readonly diagnostic: Diagnostic;
}

export interface Schedule {
  readonly items: readonly QueueItem[];
  /** The scenarios that no rig takes, each with the one rig under which it is reported. */
  readonly unassigned: readonly Exclusion[];
  /** What one rig leaves out and another takes, such as for a drive that it lacks or a speed beyond its limits. */
  readonly leftToOthers: readonly Exclusion[];
}

/** Decides from each rig's review of the suite which rigs can take which of its `count` scenarios. */
export function schedule(count: number, eligibilities: ReadonlyMap<string, readonly Eligibility[]>): Schedule {
  const reviews = Array.from({ length: eligibilities.size > 0 ? count : 0 }, (_, index) =>
    [...eligibilities].map(([rig, all]) => ({ rig, ...(all[index] as Eligibility) })),
  );
  const isMistake = ({ diagnostic }: Eligibility): boolean => diagnostic?.status === 'error';
  const hasMistake = reviews.some((perRig) => perRig.every(({ diagnostic }) => diagnostic) && perRig.some(isMistake));
  const items: QueueItem[] = [];
  const unassigned: Exclusion[] = [];
  const leftToOthers: Exclusion[] = [];
  for (const [index, perRig] of reviews.entries()) {
    const eligibleRigs = perRig.filter(({ diagnostic }) => !diagnostic);
    const rigs = eligibleRigs.filter(({ hardware }) => !hasMistake || hardware.length === 0).map(({ rig }) => rig);
    if (rigs.length > 0) {
      items.push({ index, rigs });
      for (const { rig, diagnostic = hardwareBlocked } of perRig.filter(({ rig }) => !rigs.includes(rig))) {
        const message = `Left to other rigs: ${diagnostic.message}`;
        const skipCode = diagnostic.status === 'skipped' ? diagnostic.skipCode : 'other-rigs';
        leftToOthers.push({ index, rig, diagnostic: { status: 'skipped', skipCode, message } });
      }
      continue;
    }
    const entry = eligibleRigs[0] ?? perRig.find(isMistake) ?? perRig[0];
    if (entry) unassigned.push({ index, rig: entry.rig, diagnostic: entry.diagnostic ?? hardwareBlocked });
  }
  return { items, unassigned, leftToOthers };
}
