import type { Clock } from '../../base/clock';
import { DriveFailure } from '../../base/errors';
import type { Drive } from '../../devices/drive';
import type { Effect } from '../../devices/port';
import { formatAs } from '../../measure/quantity';
import { asReading, type Reading } from '../../measure/reading';
import type { DriveConfig } from '../config/rig';
import { type LimitedSignal, limited, whySignalMissing } from './interlock';

const intervalMs = 100;
/** A signal that a step has read this recently is not read again, which leaves a slow link to that step. */
const recentMs = 50;
/** A motor that is asked to run at its very limit ripples around it. This much above the set-point is not a breach. */
const ripple = 1.03;

export interface WatchHost {
  /** Reads in the background, and fails the scenario with whatever that throws. */
  inBackground(work: (drive: Drive) => Promise<void>): Promise<void>;
  /** Records a speed, and gives it back. Where the drive has none, it may give a tachometer's. */
  shaftSpeed(motor: number | undefined, reading: Reading): Promise<Reading>;
}

/** Holds what a moving motor really does to the rig's limits. */
export class LimitWatch {
  /** By signal: the rig's limit, and the highest set-point so far. */
  private readonly limits: ReadonlyMap<string, number | undefined>;
  private readonly asked = new Map<string, number>();
  private readonly readAtMs = new Map<string, number>();
  private readonly motors = new Set<number>();
  private running = false;
  /** The latest poll, which may still be waiting for a silence to end. */
  pendingPoll: Promise<void> | undefined;
  breached = false;

  constructor(
    private readonly config: DriveConfig,
    private readonly clock: Clock,
    private readonly host: WatchHost,
  ) {
    this.limits = new Map(Object.entries(config.limits));
  }

  /** Throws if a reading is beyond its limit. */
  judge(signal: string, value: number): void {
    const asked = this.asked.get(signal) ?? 0;
    const limit = this.limits.get(signal) ?? Infinity;
    if (!(Math.abs(value) > Math.max(limit, asked * ripple))) return;
    const { kind } = limited.find((row) => row.signal === signal) as LimitedSignal;
    const show = (amount: number): string => formatAs(kind, amount);
    this.breached = true;
    throw new DriveFailure(
      `The ${signal} of the drive "${this.config.name}" reached ${show(value)}, beyond the rig's limit of ${show(limit)}. The motor is being stopped.`,
    );
  }

  /** Call when a step has read the signal from that motor, and has had it judged. */
  recordRead(signal: string, motor: number | undefined): void {
    if ([...this.motors].every((moving) => moving === motor)) this.readAtMs.set(signal, this.clock.now());
  }

  /** Starts to watch at the first effect that moves the motor. */
  recordEffect(effect: Effect): void {
    for (const { signal, asked } of limited)
      this.asked.set(signal, Math.max(this.asked.get(signal) ?? 0, Math.abs(asked(effect, this.config) || 0)));
    if (effect.motor !== undefined && effect.moves) this.motors.add(effect.motor);
    if (!effect.moves || this.running) return;
    this.running = true;
    const watched = limited.filter(
      ({ signal }) => this.config.limits[signal] !== undefined && !whySignalMissing(this.config, signal),
    );
    const poll = async (drive: Drive): Promise<void> => {
      for (const { signal } of watched) {
        if (this.clock.now() - (this.readAtMs.get(signal) ?? -Infinity) < recentMs) continue;
        const readings: Iterable<readonly [number | undefined, Reading]> = (await drive.readMoving?.(signal)) ?? [
          [undefined, await drive.read(signal).catch(asReading)],
        ];
        for (const [motor, own] of readings) {
          const reading = signal === 'speed' ? await this.host.shaftSpeed(motor, own) : own;
          // Stryker disable next-line ConditionalExpression: Math.abs of a NoReading is NaN, which is no breach either.
          if (typeof reading === 'number') this.judge(signal, reading);
        }
      }
      next();
    };
    const begin = (): void => {
      this.pendingPoll = this.host.inBackground(poll);
    };
    const next = (): unknown => this.clock.after(intervalMs, begin, { background: true });
    if (watched.length > 0) next();
  }
}
