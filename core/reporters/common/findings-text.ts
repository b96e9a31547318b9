import {
  type Change,
  type ChangeKind,
  type Changes,
  type MeasurementShift,
  minShiftFraction,
} from '../../results/changes';
import type { RigSummary } from '../../results/findings';
import type { Status } from '../../results/model';
import { worstStatus } from '../../results/ranking';
import type { ScenarioLocation } from '../../results/scenario-stats';
import { countsText, limitsText, valueText } from '../../results/wording';

export interface ChangeList {
  readonly title: string;
  readonly style: Status;
  readonly items: readonly { readonly place: ScenarioLocation; readonly detail: string }[];
}

const titles: Record<ChangeKind, readonly [string, Status]> = {
  newlyFailing: ['Newly failing', 'failed'],
  fixed: ['Fixed', 'passed'],
  noLongerRun: ['No longer run', 'error'],
  new: ['New', 'skipped'],
  gone: ['Gone', 'skipped'],
};

export const utcText = (time: string): string => `${time.slice(0, 19).replace('T', ' ')} UTC`;

function changeText({ was, now }: Change): string {
  return was && now ? `${was} → ${now}` : now ? `new, ${now}` : `last time ${was}`;
}

function shiftText(move: MeasurementShift): string {
  const at = (value: number): string => valueText({ ...move, value, pass: true });
  const limits = limitsText({ ...move, value: move.now, pass: true });
  const band = move.low === undefined || move.high === undefined ? 'margin' : 'band';
  return `${move.measurement}: ${at(move.was)} → ${at(move.now)}, ${Math.round(move.share * 100)} % of its ${band} (${limits})`;
}

/** The lists that have something in them. */
export function changeLists(changes: Changes): ChangeList[] {
  const moved: ChangeList = {
    title: `Moved by ${minShiftFraction * 100} % of the band or more, and still passing`,
    style: 'error',
    items: changes.moved.map((place) => ({ place, detail: shiftText(place) })),
  };
  const lists = Object.entries(titles).map(([kind, [title, style]]) => ({
    title,
    style,
    items: changes[kind as ChangeKind].map((place) => ({ place, detail: changeText(place) })),
  }));
  return [...lists, moved].filter(({ items }) => items.length > 0);
}

export function baselineText(changes: Changes): string {
  const { baseline, compared, since } = changes;
  if (!compared)
    return `No baseline: there is no earlier run at ${baseline}, so nothing was compared. That is normal for the first run.`;
  const lead = changeLists(changes).length > 0 ? 'Changes' : 'Nothing has changed';
  return `${lead} since the baseline ${baseline}${since ? ` of ${utcText(since)}` : ''}.`;
}

export function rigOutcome({ counts, complete }: RigSummary): { style: Status; text: string } {
  const text = `${countsText(counts) || 'no scenarios'}${complete ? '' : '; its run is incomplete'}`;
  return { style: complete ? worstStatus(counts) : 'aborted', text };
}
