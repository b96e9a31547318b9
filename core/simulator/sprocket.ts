import type { SprocketOptions } from '../../protocol/speed/recording';
import type { Clock } from '../base/clock';
import { modulo } from './math';

import type { Motor } from './motor';
import { Noise } from './noise';
import type { SimulatedDrive } from './simulator';
import { tickMs } from './ticker';

/**
 * Puts a sprocket and its capture timer on a motor's shaft, until the function that it returns is called. `startMs` is
 * the time of the motor's last tick.
 */
function mountSprocket(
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

/** A sprocket on a simulated drive's motor, from 1. `poll` reports the teeth so far, and the time up to which that is all. */
export function simulateSprocket(
  drive: SimulatedDrive<unknown>,
  motorNumber: number,
  options: SprocketOptions,
  { clock, seed }: { readonly clock: Clock; readonly seed: number },
  listener: { tooth(timerValue: number, atMs: number): void; alive(atMs: number): void },
): { poll(): void; stop(): void } {
  const motors = drive.motors();
  const motor = (motors[motorNumber - 1] ?? motors[0]) as Motor;
  // The last tick was up to one tick ago. Dating teeth early keeps an old one from passing for new.
  const stop = mountSprocket(motor, options, { seed, startMs: clock.now() - tickMs }, listener.tooth);
  const poll = (): void => {
    drive.motors();
    listener.alive(clock.now() - 2 * tickMs);
  };
  return { poll, stop };
}
