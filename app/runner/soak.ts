export interface SoakOptions {
  /** The most loops of the suite. If absent it is 1, or endless if `forMs` is given. */
  readonly repeat?: number;
  /** Loop for this long on the wall clock. The first loop is always completed, and so is a scenario that has begun. */
  readonly forMs?: number;
}

export const isSoak = ({ repeat, forMs }: SoakOptions): boolean => repeat !== undefined || forMs !== undefined;

export const maxLoops = ({ repeat, forMs }: SoakOptions): number => repeat ?? (forMs === undefined ? 1 : Infinity);
