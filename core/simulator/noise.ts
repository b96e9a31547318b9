/** Seeded noise: the same seed and stream give the same numbers. */
export class Noise {
  // A typed array holds all 32 bits without boxing them.
  private readonly state = new Int32Array(1);

  constructor(seed: number, stream = 0) {
    let hash = 0x811c9dc5;
    for (const char of `${seed}/${stream}`) hash = Math.imul(hash ^ char.charCodeAt(0), 0x01000193);
    // Zero is the one state that xorshift never leaves.
    this.state[0] = hash || 1;
  }

  /** Uniform between -1 and 1. */
  next(): number {
    let x = this.state[0] ?? 1;
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    this.state[0] = x;
    return x / 2 ** 31;
  }
}
