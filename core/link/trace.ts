import type { Clock } from '../base/clock';

/** One frame, or one remark such as `1200 frames left out`, on the scenario's own clock. */
export interface TraceLine {
  readonly atMs: number;
  readonly drive: string;
  readonly direction: 'sent' | 'received' | 'remark';
  /** `02 01 02 05`; empty for a remark. */
  readonly data: string;
  readonly meaning: string;
}

/** Text is made only for the entries that survive, since a long watch records millions. */
interface Entry {
  atMs: number;
  drive: string;
  direction: TraceLine['direction'];
  text: () => Pick<TraceLine, 'data' | 'meaning'>;
}

const keptFirst = 100;
const keptLast = 400;

/** The wire traffic of one scenario. Of each part it keeps the start and the end, which is where a failure is. */
export class Trace {
  /** Whether frames have been left out. */
  hasGaps = false;
  private readonly kept: Entry[] = [];
  private ring: Entry[] = [];
  private count = 0;
  private closed = false;

  constructor(private readonly clock: Clock) {}

  record(drive: string, direction: TraceLine['direction'], text: Entry['text']): void {
    if (this.closed) return;
    const atMs = this.clock.now();
    // The first entries are kept, so V8 allocates all entries as long-lived. Reusing them keeps garbage out of the old
    // heap.
    const oldest = this.ring.length === keptLast && this.ring[(this.count - keptFirst) % keptLast];
    if (oldest) {
      oldest.atMs = atMs;
      oldest.drive = drive;
      oldest.direction = direction;
      oldest.text = text;
    } else (this.count < keptFirst ? this.kept : this.ring).push({ atMs, drive, direction, text });
    this.count++;
  }

  remark(drive: string, meaning: string): void {
    this.record(drive, 'remark', () => ({ data: '', meaning }));
  }

  /** Keeps the latest traffic whatever follows, and starts a new part. Gives the number of lines so far. */
  endPart(): number {
    const leftOut = this.count - keptFirst - keptLast;
    const oldest = Math.max(leftOut, 0) % keptLast;
    const last = this.kept.at(-1);
    if (last && leftOut > 0) {
      this.hasGaps = true;
      this.kept.push({
        ...last,
        direction: 'remark',
        text: () => ({ data: '', meaning: `${leftOut} frames left out` }),
      });
    }
    this.kept.push(...this.ring.slice(oldest), ...this.ring.slice(0, oldest));
    this.ring = [];
    this.count = 0;
    return this.kept.length;
  }

  /** Nothing is recorded after this. */
  close(): void {
    this.endPart();
    this.closed = true;
  }

  lines(): TraceLine[] {
    this.endPart();
    return this.kept.map(({ atMs, drive, direction, text }) => ({
      atMs: Math.round(atMs * 1000) / 1000,
      drive,
      direction,
      ...text(),
    }));
  }
}
