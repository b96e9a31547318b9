export interface Point {
  readonly atMs: number;
  readonly value: number;
}

/** The lowest and the highest of some points, in order of time. */
export function findPeaks(points: readonly Point[]): Point[] {
  const [first] = points;
  if (!first || points.length <= 2) return [...points];
  let [low, high] = [first, first];
  for (const point of points) {
    if (point.value < low.value) low = point;
    if (point.value >= high.value) high = point;
  }
  return low.atMs <= high.atMs ? [low, high] : [high, low];
}

/**
 * A signal's samples, in constant memory. The statistics cover every sample, and are NaN if any sample is. Beyond
 * `capacity` the points are decimated to the lowest and highest of each run, and the runs double in length.
 */
export class Series {
  count = 0;
  minimum = Infinity;
  maximum = -Infinity;
  /** The sample that is nearest to zero, with its sign. */
  nearestZero = Infinity;
  longestGapMs = 0;
  first: Point | undefined;
  last: Point | undefined;
  private area = 0;
  private kept: Point[] = [];
  private low: Point | undefined;
  private high: Point | undefined;
  private inRun = 0;
  private runLength = 2;

  constructor(private readonly capacity = 4000) {}

  static of(points: readonly Point[]): Series {
    const series = new Series(Infinity);
    for (const { atMs, value } of points) series.add(value, atMs);
    return series;
  }

  get thinned(): boolean {
    return this.runLength > 2;
  }

  get durationMs(): number {
    return (this.last?.atMs ?? 0) - (this.first?.atMs ?? 0);
  }

  /** Weighted by time, so that a burst of samples counts for no more than the time it covers. */
  get mean(): number {
    return this.durationMs > 0 ? this.area / this.durationMs : (this.last?.value ?? Number.NaN);
  }

  /** The sample that is farthest from zero, with its sign. */
  get farthestFromZero(): number {
    return -this.minimum > this.maximum ? this.minimum : this.maximum;
  }

  /** Peak to peak. */
  get ripple(): number {
    return this.maximum - this.minimum;
  }

  get points(): Point[] {
    const all = new Set([this.first, ...this.kept, this.low, this.high, this.last]);
    return [...all].filter((point) => point !== undefined).sort((a, b) => a.atMs - b.atMs);
  }

  add(value: number, atMs: number): void {
    const point = { atMs, value };
    if (this.last) {
      const gapMs = atMs - this.last.atMs;
      this.area += ((value + this.last.value) / 2) * gapMs;
      this.longestGapMs = Math.max(this.longestGapMs, gapMs);
    }
    this.first ??= point;
    this.last = point;
    this.count++;
    this.minimum = Math.min(this.minimum, value);
    this.maximum = Math.max(this.maximum, value);
    if (Math.abs(value) < Math.abs(this.nearestZero) || Number.isNaN(value)) this.nearestZero = value;
    if (!this.low || value < this.low.value) this.low = point;
    if (!this.high || !(value < this.high.value)) this.high = point;
    if (++this.inRun < this.runLength) return;
    this.kept.push(this.low, this.high);
    this.low = this.high = undefined;
    this.inRun = 0;
    if (this.kept.length >= this.capacity) this.halve();
  }

  private halve(): void {
    const { kept } = this;
    this.kept = [];
    for (let index = 0; index < kept.length; index += 4) this.kept.push(...findPeaks(kept.slice(index, index + 4)));
    this.runLength *= 2;
  }
}
