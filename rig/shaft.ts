import type { Effect } from '../drive/drive';
import type { Clock } from '../link/clock';
import { DriveFailure, Skip } from '../measure/failure';
import { formatAs } from '../measure/quantity';
import type { NoReading, Reading } from '../measure/reading';
import type { DriveConfig } from './rig';
import type { Tachometer } from './tachometer';

const pollMs = 50;

type Rules = Pick<DriveConfig, 'name' | 'tachometer' | 'coastTimeMs' | 'standstillRpm' | 'stopTimeoutMs'>;

/** Whether the drive's tachometer measures the shaft that a reading is about. A recording that is replayed does not. */
export function tachometerStandsIn({ tachometer }: Pick<Rules, 'tachometer'>, { details }: NoReading): boolean {
  return tachometer !== undefined && tachometer.source.type !== 'file' && !details.otherShaft;
}

/** What one scenario knows of a drive's shaft, for the times when the drive itself cannot see it. */
export class Shaft {
  /** The scenario has started the motor, and has not stopped it since. */
  expectsRunning = false;
  /** It has been started, or seen to turn. */
  mayTurn = false;
  private direction = 1;
  private askedRpm = 0;
  private outputOffSinceMs: number | undefined;

  constructor(private readonly rules: Rules) {}

  noteEffect({ starts, stops, speedRpm }: Effect): void {
    this.askedRpm = speedRpm || this.askedRpm;
    if (stops) this.expectsRunning = false;
    if (!starts) return;
    this.direction = Math.sign(this.askedRpm) || this.direction;
    this.expectsRunning = true;
    this.mayTurn = true;
    this.outputOffSinceMs = undefined;
  }

  /** Takes note of what the drive gave for its speed. */
  noteReading(reading: Reading, nowMs: number): void {
    const outputOff = typeof reading !== 'number' && reading.details.outputOff;
    this.outputOffSinceMs = outputOff ? (this.outputOffSinceMs ?? nowMs) : undefined;
    if (typeof reading !== 'number' || Math.abs(reading) <= this.rules.standstillRpm) return;
    this.direction = Math.sign(reading);
    this.mayTurn = true;
  }

  /** A tachometer gives no direction. A shaft that coasts keeps the one that it had. */
  withDirection(speedRpm: number): number {
    return speedRpm === 0 ? 0 : this.direction * speedRpm;
  }

  /** The error of a check that needs the reading. It blames the drive only if that should be running. */
  errorFor(missing: NoReading): Error {
    const { faults = [], outputOff } = missing.details;
    const fail = (what: string): Error => new DriveFailure(`${what} ${missing.message}`, { cause: missing });
    if (faults.length > 0) return fail(`The drive has tripped, and reports ${faults.join(', ')}.`);
    if (this.expectsRunning)
      return fail(`Expected the motor to be running, but it ${outputOff ? 'has stopped' : 'is still starting'}.`);
    return new Skip(`${missing.message} It needs a tachometer to check the speed there.`, { cause: missing });
  }

  /** How much of the rig's coastTime is left. */
  coastLeftMs(nowMs: number): number {
    return this.mayTurn ? Math.max((this.outputOffSinceMs ?? nowMs) + this.rules.coastTimeMs - nowMs, 0) : 0;
  }

  /** Waits until a shaft whose drive is blind is at rest: by the tachometer, or else for the rest of coastTime. */
  async awaitRest(clock: Clock, tachometer: Pick<Tachometer, 'read'> | undefined): Promise<void> {
    const { name, standstillRpm, stopTimeoutMs } = this.rules;
    if (!this.mayTurn) return;
    for (const startMs = clock.now(); tachometer; await clock.sleep(pollMs)) {
      const speedRpm = await tachometer.read().catch(() => undefined);
      if (speedRpm === undefined) break;
      if (speedRpm <= standstillRpm) return;
      if (clock.now() - startMs > stopTimeoutMs)
        throw new DriveFailure(
          `The motor of the drive "${name}" was not started: after ${formatAs('time', stopTimeoutMs)} (stopTimeout) its shaft still turns at ${formatAs('speed', speedRpm)}, and a sensorless drive starts from rest.`,
        );
    }
    await clock.sleep(this.coastLeftMs(clock.now()));
  }
}
