import { heldBack, type Objection } from '../../support/scenario/result-without';
import type { Offer } from './messages';
import type { Item } from './queue';

interface Refusal {
  readonly index: number;
  readonly rig: string;
  readonly objection: Objection;
}

export interface Allotment {
  readonly items: readonly Item[];
  /** The scenarios that no rig takes, each with the one rig under which it is reported. */
  readonly refused: readonly Refusal[];
  /** What one rig leaves out and another takes, such as for a drive that it lacks or a speed beyond its limits. */
  readonly passedOver: readonly Refusal[];
}

/** Decides from each rig's review of the suite which rigs can take which of its `count` scenarios. */
export function allot(count: number, offers: ReadonlyMap<string, readonly Offer[]>): Allotment {
  const reviews = Array.from({ length: offers.size > 0 ? count : 0 }, (_, index) =>
    [...offers].map(([rig, all]) => ({ rig, ...(all[index] as Offer) })),
  );
  const isMistake = ({ objection }: Offer): boolean => objection?.status === 'error';
  const mistaken = reviews.some((views) => views.every(({ objection }) => objection) && views.some(isMistake));
  const items: Item[] = [];
  const refused: Refusal[] = [];
  const passedOver: Refusal[] = [];
  for (const [index, views] of reviews.entries()) {
    const able = views.filter(({ objection }) => !objection);
    const rigs = able.filter(({ hardware }) => !mistaken || hardware.length === 0).map(({ rig }) => rig);
    if (rigs.length > 0) {
      items.push({ index, rigs });
      for (const { rig, objection = heldBack } of views.filter(({ rig }) => !rigs.includes(rig))) {
        const message = `Left to other rigs: ${objection.message}`;
        const skipCode = objection.status === 'skipped' ? objection.skipCode : 'other-rigs';
        passedOver.push({ index, rig, objection: { status: 'skipped', skipCode, message } });
      }
      continue;
    }
    const view = able[0] ?? views.find(isMistake) ?? views[0];
    if (view) refused.push({ index, rig: view.rig, objection: view.objection ?? heldBack });
  }
  return { items, refused, passedOver };
}
