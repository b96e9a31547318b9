import type { Clock } from '../../base/clock';
import { DriveFailure, Skip } from '../../base/errors';
import type { Capabilities } from '../../devices/device';
import type { Effect } from '../../devices/port';
import { formatAs } from '../../measure/quantity';
import type { NoReading, Reading } from '../../measure/reading';
import { findCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';

const pollMs = 50;
/** The limit watch reads a motor that runs several times in this time. */
const recentMs = 500;

type Rules = Pick<
  DriveConfig,
  'name' | 'instruments' | 'instrumentedMotor' | 'coastTimeMs' | 'standstillRpm' | 'stopTimeoutMs'
>;

/** What one scenario knows of a motor's shaft, for the times when its drive cannot see it. */
export class Shaft {
  /** An instrument measures the speed of this shaft. */
  readonly hasTachometer: boolean;
  /** The scenario has started the motor, and has not stopped it since. */
  expectsRunning = false;
  /** The scenario has not started the motor, or has stopped it on purpose. */
  leftAtRest = true;
  /** It has been started, or seen to turn. */
  mayTurn = false;
  private direction = 1;
  private askedRpm = 0;
  private outputOffSinceMs: number | undefined;
  private turnedAtMs = -Infinity;

  constructor(
    private readonly rules: Rules,
    motor: number,
  ) {
    this.hasTachometer = motor === rules.instrumentedMotor && findCapable(rules, 'speedSensor') !== undefined;
  }

  recordEffect({ starts, stops, resets, speedRpm }: Effect): void {
    this.askedRpm = speedRpm || this.askedRpm;
    if (stops || resets) this.expectsRunning = false;
    if (stops) this.leftAtRest = true;
    if (!starts) return;
    this.direction = Math.sign(this.askedRpm) || this.direction;
    this.expectsRunning = true;
    this.leftAtRest = false;
    this.mayTurn = true;
    this.outputOffSinceMs = undefined;
  }

  /** Records what the drive gave for its speed. */
  recordReading(reading: Reading, nowMs: number): void {
    const outputOff = typeof reading !== 'number' && reading.details.outputOff;
    this.outputOffSinceMs = outputOff ? (this.outputOffSinceMs ?? nowMs) : undefined;
    this.turnedAtMs = -Infinity;
    if (typeof reading !== 'number' || Math.abs(reading) <= this.rules.standstillRpm) return;
    this.direction = Math.sign(reading);
    this.mayTurn = true;
    this.turnedAtMs = nowMs;
  }

  /** Whether the drive's latest reading is recent, and above standstill. */
  turns(nowMs: number): boolean {
    return nowMs - this.turnedAtMs < recentMs;
  }

  /** A tachometer gives no direction. A shaft that coasts keeps the one that it had. */
  withDirection(speedRpm: number): number {
    return speedRpm === 0 ? 0 : this.direction * speedRpm;
  }

  /** The error of a check that needs the reading. It blames the drive only if that should be running. */
  errorFor(signal: string, missing: NoReading): Error {
    const { faults = [], outputOff, starting } = missing.details;
    const fail = (what: string): Error => new DriveFailure(`${what} ${missing.message}`, { cause: missing });
    if (faults.length > 0) return fail(`The drive has tripped, and reports ${faults.join(', ')}.`);
    if (!this.expectsRunning) {
      const cause = { cause: missing };
      return signal === 'speed'
        ? new Skip(`${missing.message} It needs a tachometer to check the speed there.`, {
            code: 'no-tachometer',
            ...cause,
          })
        : new Skip(`${missing.message} The ${signal} was not checked.`, cause);
    }
    if (!outputOff && !starting) return fail(`Expected a reading of the ${signal}.`);
    return fail(`Expected the motor to be running, but it ${starting ? 'is still starting' : 'has stopped'}.`);
  }

  /** How much of the rig's coastTime is left. */
  coastLeftMs(nowMs: number): number {
    return this.mayTurn ? Math.max((this.outputOffSinceMs ?? nowMs) + this.rules.coastTimeMs - nowMs, 0) : 0;
  }

  /** If the drive's output is off and it has no reading, waits for rest: by the tachometer, or else for what is left of coastTime. */
  async awaitRest(
    clock: Clock,
    read: () => Promise<Reading>,
    tachometer: () => Capabilities['speedSensor'],
  ): Promise<void> {
    const { name, standstillRpm, stopTimeoutMs } = this.rules;
    if (!this.mayTurn) return;
    const reading = await read();
    this.recordReading(reading, clock.now());
    // A drive that has tripped will not start.
    if (typeof reading === 'number' || !reading.details.outputOff || reading.details.faults?.length) return;
    for (const startMs = clock.now(); this.hasTachometer; await clock.sleep(pollMs)) {
      const speedRpm = await tachometer()
        .read()
        .catch(() => undefined);
      if (speedRpm === undefined) break;
      if (speedRpm <= standstillRpm) return;
      if (clock.now() - startMs > stopTimeoutMs)
        throw new DriveFailure(
          `The motor of the drive "${name}" was not started: after ${formatAs('time', stopTimeoutMs)} (stopTimeout) its shaft still turns at ${formatAs('speed', speedRpm)}, and a sensorless drive starts from rest.`,
          { code: 'not-sent' },
        );
    }
    await clock.sleep(this.coastLeftMs(clock.now()));
  }
}

/** The shafts of one drive, by motor number. */
export class Shafts {
  private readonly known = new Map<number, Shaft>();

  constructor(private readonly rules: Rules) {}

  get(motor = 1): Shaft {
    const shaft = this.known.get(motor) ?? new Shaft(this.rules, motor);
    this.known.set(motor, shaft);
    return shaft;
  }

  /** Of that motor, or of any. */
  expectsRunning(motor?: number): boolean {
    for (const [number, shaft] of this.known) if (number === (motor ?? number) && shaft.expectsRunning) return true;
    return false;
  }

  recordEffect(effect: Effect): void {
    for (const shaft of effect.resets ? this.known.values() : [this.get(effect.motor)]) shaft.recordEffect(effect);
  }
}
