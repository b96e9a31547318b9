import type { Wheel } from '../../protocol/speed/recording';
import type { Sensor } from '../../protocol/speed/sensor';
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
  build: SprocketOptions,
  { seed, startMs }: { readonly seed: number; readonly startMs: number },
  captured: (timerValue: number, atMs: number) => void,
): () => void {
  const { teeth, missingTeeth, gearRatio, unevenPercent } = build;
  const noise = new Noise(seed, -1);
  const offsets = Array.from({ length: teeth }, () => 0.5 + (noise.next() * unevenPercent) / 100);
  const [countsPerMs, modulus] = [build.clockHz / build.prescaler / 1000, 2 ** build.timerBits];
  const pitches = (): number => (motor.angleDeg / 360) * gearRatio * teeth;
  let [from, fromMs] = [pitches(), startMs];
  let lastPlace: number | undefined;
  motor.onStep = () => {
    const to = pitches();
    const way = Math.sign(to - from);
    for (let place = Math.floor(from); way !== 0 && way * (Math.floor(to) - place) >= 0; place += way) {
      const tooth = ((place % teeth) + teeth) % teeth;
      const share = (place + (offsets[tooth] as number) - from) / (to - from);
      // The sensor's hysteresis keeps a shaft that trembles at the edge of a tooth from counting it again.
      if (share <= 0 || share > 1 || tooth < missingTeeth || place === lastPlace) continue;
      lastPlace = place;
      const atMs = fromMs + share * tickMs;
      captured(((Math.floor(atMs * countsPerMs) % modulus) + modulus) % modulus, atMs);
    }
    from = to;
    fromMs += tickMs;
  };
  return () => {
    motor.onStep = undefined;
  };
}
