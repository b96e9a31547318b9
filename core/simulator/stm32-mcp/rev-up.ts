import { revUpPhases } from '../../../protocol/stm32-mcp/messages';

/** The speed and torque to reach by the end of the phase. */
export interface RevUpPhase {
  readonly speedRpm: number;
  readonly torqueS16A: number;
  readonly durationMs: number;
}

const aligning: RevUpPhase = { speedRpm: 0, torqueS16A: 5957, durationMs: 1000 };
const turning: RevUpPhase = { speedRpm: 1800, torqueS16A: 8936, durationMs: 5000 };

/** The open-loop start of a sensorless drive, which must turn the shaft before it can tell where it is. */
export class RevUp {
  readonly phases = Array.from(
    { length: revUpPhases },
    (_, index): RevUpPhase => [aligning, turning][index] ?? { ...turning, durationMs: 0 },
  );
  speedRpm = 0;
  torqueS16A = 0;

  /** Moves the speed and torque to where they are after `elapsedMs`. False once the phases have run out. */
  seek(elapsedMs: number): boolean {
    let leftMs = elapsedMs;
    this.speedRpm = 0;
    this.torqueS16A = 0;
    for (const { speedRpm, torqueS16A, durationMs } of this.phases) {
      const fraction = leftMs < durationMs ? leftMs / durationMs : 1;
      this.speedRpm += (speedRpm - this.speedRpm) * fraction;
      this.torqueS16A += (torqueS16A - this.torqueS16A) * fraction;
      if (fraction < 1) return true;
      leftMs -= durationMs;
    }
    return false;
  }
}
