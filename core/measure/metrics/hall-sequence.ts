import { formatAs } from '../quantity';
import { type Estimate, missing, tooShort } from './estimate';

/** Two samples tell the order only if the rotor moved less than a sector between them. */
const maxSectorsPerSample = 0.9;

/** Follows a motor's Hall states. Going backwards, they come in the reverse of `order`. */
export class HallSequence {
  private readonly statesLeft = new Set<number>();
  private last: { state: number; atMs: number; speedRpm: number } | undefined;
  private sectorsSeen = 0;
  private sectorsMissed = 0;
  private longestGapMs = 0;
  private fastestRpm = 0;

  constructor(
    private readonly order: readonly number[],
    private readonly polePairs: number,
    /** How much the link's delay may vary from one sample to the next. */
    private readonly jitterMs = 0,
    private readonly standstillRpm = 0,
  ) {}

  /** Returns what is wrong with this sample, if it is certainly wrong. */
  add(state: number, speedRpm: number, atMs: number): string | undefined {
    const { order, last } = this;
    this.last = { state, atMs, speedRpm };
    this.fastestRpm = Math.max(this.fastestRpm, Math.abs(speedRpm));
    if (!order.includes(state)) return `the state ${state} is not one of them`;
    if (!last) return undefined;
    const gapMs = atMs - last.atMs;
    const sectorsPerMs = this.sectorsPerMs(Math.max(Math.abs(speedRpm), Math.abs(last.speedRpm)));
    if (!(sectorsPerMs * (gapMs + this.jitterMs) <= maxSectorsPerSample)) {
      this.sectorsMissed += sectorsPerMs * gapMs;
      this.longestGapMs = Math.max(this.longestGapMs, gapMs);
      return undefined;
    }
    this.sectorsSeen += sectorsPerMs * gapMs;
    if (state === last.state || speedRpm * last.speedRpm <= 0) return undefined;
    const expected = order.at((order.indexOf(last.state) + Math.sign(speedRpm)) % order.length);
    if (state !== expected) return `${last.state} was followed by ${state} instead of ${expected}`;
    this.statesLeft.add(last.state);
    return undefined;
  }

  /** How many of the six changes of state were seen. */
  get changes(): Estimate {
    const { statesLeft, order, sectorsSeen, sectorsMissed } = this;
    const value = statesLeft.size;
    if (value === order.length && sectorsMissed <= sectorsSeen) return { value };
    if (sectorsMissed !== 0 && !(sectorsSeen >= 4 * order.length && sectorsMissed <= sectorsSeen / 4)) {
      const limitRpm = Math.floor(maxSectorsPerSample / this.sectorsPerMs(1) / (this.longestGapMs + this.jitterMs));
      const reason = `with samples up to ${formatAs('time', this.longestGapMs)} apart, states are missed above ${limitRpm} rpm. Turn the motor more slowly`;
      return { value, uncertainty: { min: 0, max: Infinity, reason } };
    }
    if (sectorsSeen > order.length + 1) return { value };
    if (this.fastestRpm <= this.standstillRpm) return missing('the motor did not turn');
    return tooShort('the motor did not make a whole electrical turn');
  }

  private sectorsPerMs(speedRpm: number): number {
    return (speedRpm * this.polePairs * this.order.length) / 60_000;
  }
}
