import { type Estimate, missing } from './estimate';

const sectors = 60;
/** Below this, a reading is mostly its sensor's offset and quantisation. */
const minRmsA = 0.01;
/** Six-step commutation gives a current vector only every 60°. */
const maxGapRad = (65 * Math.PI) / 180;
const maxUnevenness = 0.02;

interface Sector {
  count: number;
  angleRad: number;
  squares: number[];
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function imbalancePercent(squares: readonly number[]): number {
  const levels = squares.map(Math.sqrt);
  const mean = sum(levels) / 3;
  return (100 * Math.max(...levels.map((level) => Math.abs(level - mean)))) / mean;
}

/**
 * The largest deviation of a phase's RMS current from the mean of the three, in percent of that mean.
 *
 * A link samples more slowly than the currents alternate, so a plain RMS depends on where the samples happen to fall.
 * They are sorted by the angle of the current vector instead. That vector sweeps equal areas in equal times, so a
 * sample stands for a time of its length squared times the angle to its neighbours.
 */
export class PhaseBalance {
  private readonly seen = new Map<number, Sector>();
  private squares = [0, 0, 0];
  private count = 0;
  private shortest = Infinity;
  private longest = 0;

  /** The three currents at one instant. */
  add(currentsA: readonly number[]): void {
    const [u = Number.NaN, v = Number.NaN, w = Number.NaN] = currentsA;
    const [alpha, beta] = [(2 * u - v - w) / 3, (v - w) / Math.sqrt(3)];
    const length = Math.hypot(alpha, beta);
    const angleRad = (Math.atan2(beta, alpha) + Math.PI) % Math.PI;
    const index = Math.floor((angleRad / Math.PI) * sectors);
    const sector = this.seen.get(index) ?? { count: 0, angleRad: 0, squares: [0, 0, 0] };
    this.seen.set(index, sector);
    sector.count++;
    sector.angleRad += angleRad;
    sector.squares = [u, v, w].map((currentA, phase) => (sector.squares[phase] ?? 0) + (currentA * length) ** 2);
    this.squares = [u, v, w].map((currentA, phase) => (this.squares[phase] ?? 0) + currentA ** 2);
    this.count++;
    this.shortest = Math.min(this.shortest, length);
    this.longest = Math.max(this.longest, length);
  }

  get imbalance(): Estimate {
    const { squares, count } = this;
    if (!(Math.sqrt(sum(squares) / 3 / count) >= minRmsA)) return missing('almost no current flowed');
    // With a dead phase the vector only grows and shrinks along one line.
    if (Math.min(...squares) < Math.max(...squares) / 100 && this.shortest < this.longest / 3)
      return { value: imbalancePercent(squares) };
    const ring = [...this.seen.values()]
      .map((sector) => ({ ...sector, angleRad: sector.angleRad / sector.count }))
      .sort((a, b) => a.angleRad - b.angleRad);
    const gaps = ring.map(
      ({ angleRad }, index) => (ring[index + 1]?.angleRad ?? (ring[0]?.angleRad ?? 0) + Math.PI) - angleRad,
    );
    const weights = gaps.map((gap, index) => (gap + (gaps.at(index - 1) ?? 0)) / 2 / Math.PI);
    const weighted = (select: (sector: Sector) => number): number =>
      sum(ring.map((sector, index) => select(sector) * (weights[index] ?? 0)));
    const value = imbalancePercent(
      [0, 1, 2].map((phase) => weighted((sector) => (sector.squares[phase] ?? 0) / sector.count)),
    );
    const unevenness = Math.hypot(
      weighted(({ angleRad }) => Math.cos(2 * angleRad)),
      weighted(({ angleRad }) => Math.sin(2 * angleRad)),
    );
    if (Math.max(...gaps) <= maxGapRad && unevenness <= maxUnevenness) return { value };
    const reason = `the ${count} samples did not cover the electrical turn. The motor has to turn, and not in step with the sampling: try a slightly different speed`;
    return { value, uncertainty: { min: 0, max: Infinity, reason } };
  }
}
