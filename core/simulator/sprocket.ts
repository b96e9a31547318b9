import type { Wheel } from '../../protocol/speed/recording';
import type { Sensor } from '../../protocol/speed/sensor';
import { modulo } from './math';
import type { Motor } from './motor';
import { Noise } from './noise';
import { tickMs } from './ticker';

export interface SprocketOptions extends Sensor, Wheel {
  /** Turns of the sprocket for one of the shaft. */
  readonly gearRatio: number;
  /** How far a tooth may be from its place, in percent of the pitch. Below 50. */
  readonly unevenPercent: number;
}

/**
 * Puts a sprocket and its capture timer on a motor's shaft, until the function that it returns is called. `startMs` is
 * the time of the motor's last tick.
 */
export function mountSprocket(
  motor: Motor,
  options: SprocketOptions,
  { seed, startMs }: { readonly seed: number; readonly startMs: number },
  captured: (timerValue: number, atMs: number) => void,
): () => void {
  const { teeth, missingTeeth, gearRatio, unevenPercent } = options;
  const noise = new Noise(seed, -1);
  const offsets = Array.from({ length: teeth }, () => 0.5 + (noise.next() * unevenPercent) / 100);
  const countsPerMs = options.clockHz / options.prescaler / 1000;
  const modulus = 2 ** options.timerBits;
  const pitches = (): number => (motor.angleDeg / 360) * gearRatio * teeth;
  let from = pitches();
  let fromMs = startMs;
  let lastPitch: number | undefined;
  motor.onStep = () => {
    const to = pitches();
    const direction = Math.sign(to - from);
    for (
      let pitch = Math.floor(from);
      direction !== 0 && direction * (Math.floor(to) - pitch) >= 0;
      pitch += direction
    ) {
      const tooth = modulo(pitch, teeth);
      const fraction = (pitch + (offsets[tooth] as number) - from) / (to - from);
      // The sensor's hysteresis keeps a shaft that vibrates at the edge of a tooth from counting it again.
      if (fraction <= 0 || fraction > 1 || tooth < missingTeeth || pitch === lastPitch) continue;
      lastPitch = pitch;
      const atMs = fromMs + fraction * tickMs;
      captured(modulo(Math.floor(atMs * countsPerMs), modulus), atMs);
    }
    from = to;
    fromMs += tickMs;
  };
  return () => {
    motor.onStep = undefined;
  };
}
