import { isSoak, maxLoops, type SoakOptions } from '../runner/soak';
import type { Assignment } from './messages';

export interface QueueItem {
  /** Of the scenario in the suite. */
  readonly index: number;
  /** The rigs that can run it. */
  readonly rigs: readonly string[];
}

/** Scenarios that wait for a rig. None is assigned before a rig is free for it, so a broken rig blocks none. */
export class Queue {
  private readonly entries: { readonly item: QueueItem; started: number }[];
  private startMs: number | undefined;

  constructor(
    items: readonly QueueItem[],
    private readonly soak: SoakOptions = {},
    private readonly nowMs: () => number = () => performance.now(),
  ) {
    this.entries = items.map((item) => ({ item, started: 0 }));
  }

  /** The first of those that have run least. */
  take(rig: string): Assignment | undefined {
    this.startMs ??= this.nowMs();
    const rounds = this.timeIsUp() ? 1 : maxLoops(this.soak);
    let best: (typeof this.entries)[number] | undefined;
    for (const entry of this.entries) {
      if (entry.started < (best?.started ?? rounds) && entry.item.rigs.includes(rig)) best = entry;
    }
    if (!best) return undefined;
    best.started++;
    return { index: best.item.index, loop: isSoak(this.soak) ? best.started : undefined };
  }

  /** A scenario that has skipped itself or is wrong would only do so again, and at once. */
  remove(index: number): void {
    for (const entry of this.entries) if (entry.item.index === index) entry.started = Infinity;
  }

  /** Those that still have to run. */
  left(): QueueItem[] {
    const required = this.timeIsUp() ? 1 : (this.soak.repeat ?? 1);
    return this.entries.filter(({ started }) => started < required).map(({ item }) => item);
  }

  private timeIsUp(): boolean {
    return this.startMs !== undefined && this.nowMs() - this.startMs >= (this.soak.forMs ?? Infinity);
  }
}

/** What few rigs can run goes first, then the longest, so that the rigs end together. An unknown time counts as long. */
export function sortForBalance(
  items: readonly QueueItem[],
  expectedDurationMs: (index: number) => number | undefined,
): QueueItem[] {
  const durationMs = ({ index }: QueueItem): number => expectedDurationMs(index) ?? Number.MAX_VALUE;
  return items.toSorted((a, b) => a.rigs.length - b.rigs.length || durationMs(b) - durationMs(a));
}
