import { type Diagnostic, heldBack } from '../../support/scenario/result-without';
import type { Eligibility } from './messages';
import type { Item } from './queue';

interface Refusal {
  readonly index: number;
  readonly rig: string;
  readonly diagnostic: Diagnostic;
}

export interface Schedule {
  readonly items: readonly Item[];
  /** The scenarios that no rig takes, each with the one rig under which it is reported. */
  readonly refused: readonly Refusal[];
  /** What one rig leaves out and another takes, such as for a drive that it lacks or a speed beyond its limits. */
  readonly passedOver: readonly Refusal[];
}

/** Decides from each rig's review of the suite which rigs can take which of its `count` scenarios. */
export function schedule(count: number, eligibilities: ReadonlyMap<string, readonly Eligibility[]>): Schedule {
  const reviews = Array.from({ length: eligibilities.size > 0 ? count : 0 }, (_, index) =>
    [...eligibilities].map(([rig, all]) => ({ rig, ...(all[index] as Eligibility) })),
  );
  const isMistake = ({ diagnostic }: Eligibility): boolean => diagnostic?.status === 'error';
  const mistaken = reviews.some((views) => views.every(({ diagnostic }) => diagnostic) && views.some(isMistake));
  const items: Item[] = [];
  const refused: Refusal[] = [];
  const passedOver: Refusal[] = [];
  for (const [index, views] of reviews.entries()) {
    const able = views.filter(({ diagnostic }) => !diagnostic);
    const rigs = able.filter(({ hardware }) => !mistaken || hardware.length === 0).map(({ rig }) => rig);
    if (rigs.length > 0) {
      items.push({ index, rigs });
      for (const { rig, diagnostic = heldBack } of views.filter(({ rig }) => !rigs.includes(rig))) {
        const message = `Left to other rigs: ${diagnostic.message}`;
        const skipCode = diagnostic.status === 'skipped' ? diagnostic.skipCode : 'other-rigs';
        passedOver.push({ index, rig, diagnostic: { status: 'skipped', skipCode, message } });
      }
      continue;
    }
    const view = able[0] ?? views.find(isMistake) ?? views[0];
    if (view) refused.push({ index, rig: view.rig, diagnostic: view.diagnostic ?? heldBack });
  }
  return { items, refused, passedOver };
}
