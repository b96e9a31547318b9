export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

/** Unlike `%`, it is never negative. */
export function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}
