import { formatAs } from './quantity';

export interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** A sample may have to wait for this many other exchanges on its link. That delay is not a gap. */
const exchangesAhead = 3;
/** Further gaps are merged into the last one, to bound memory. */
const maxGaps = 100;

/** Finds the spans of a window in which no sample came. */
export class GapFinder {
  private readonly gaps: Span[] = [];
  private lastMs = 0;
  private count = 0;
  private shortestMs = Infinity;

  constructor(
    private readonly intervalMs: number,
    private readonly latencyMs: number,
  ) {}

  add(atMs: number): void {
    if (this.count++ > 0) this.shortestMs = Math.min(this.shortestMs, atMs - this.lastMs);
    if (atMs - this.lastMs > this.toleratedMs) {
      const merged = this.gaps.length === maxGaps ? this.gaps.pop() : undefined;
      this.gaps.push({ fromMs: merged?.fromMs ?? this.lastMs, toMs: atMs });
    }
    this.lastMs = atMs;
  }

  /** The gaps of a window that ended at `endMs`. */
  until(endMs: number): Span[] {
    const spans = [...this.gaps, { fromMs: this.lastMs, toMs: endMs }];
    return spans.filter(({ fromMs, toMs }) => toMs - fromMs > this.toleratedMs);
  }

  /** A source that is slower than the interval, such as a tachometer, sets its own period. That takes three samples. */
  private get toleratedMs(): number {
    const periodMs = this.count > 2 ? Math.max(this.intervalMs, this.shortestMs) : this.intervalMs;
    return 2.25 * periodMs + exchangesAhead * this.latencyMs;
  }
}

export function describeSpan({ fromMs, toMs }: Span): string {
  return `${formatAs('time', Math.round(fromMs))} to ${formatAs('time', Math.round(toMs))}`;
}

/** `not watched from 1 s to 1.5 s`. Gaps beyond `maxListed` are only counted. */
export function describeGaps(gaps: readonly Span[], maxListed = 2): string {
  const rest = gaps.length > maxListed ? [`${gaps.length - maxListed} more`] : [];
  return `not watched from ${[...gaps.slice(0, maxListed).map(describeSpan), ...rest].join(' and ')}`;
}
