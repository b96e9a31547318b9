import type { Clock } from '../../base/clock';
import { Skip } from '../../base/errors';
import type { Capabilities } from '../../devices/device';
import type { ReadableMotor } from '../../devices/drive';
import { asReading, type NoReading, type Reading } from '../../measure/reading';
import { benchSignals, type Signal, signals } from '../../measure/signal';
import type { DriveConfig } from '../config/rig';
import type { Shaft, Shafts } from '../safety/shaft';
import type { Instruments } from './instruments';

export interface ReadOptions {
  /** The tachometer does not stand in for the drive. */
  readonly driveOnly?: boolean;
  /** The caller reads again, so a start that is under way is not waited for. */
  readonly polling?: boolean;
}

export interface ReaderHost {
  driver(): ReadableMotor;
  /** The scenario's, which ends with it. */
  clock(): Clock;
  readonly instruments: Instruments;
  /** The drive itself has just given the signal. */
  recordRead(signal: string): void;
  /** Holds a reading to the rig's limits, and gives it back. */
  judge(signal: string, value: number): number;
}

const retryMs = 20;
const longestGlitchMs = 1000;
const longestStartMs = 20_000;
const speed = signals.speed.name;

const shaftSpeeds = Object.values<Signal>({ ...signals, ...benchSignals }).flatMap(({ name, isShaftSpeed }) =>
  isShaftSpeed ? name : [],
);
const isGlitch = ({ reason }: NoReading): boolean => reason === 'glitch';
const isStarting = ({ details }: NoReading): boolean => details.starting === true;

/** Reads the signals of a drive and its instruments for the steps. Where the drive cannot see its shaft, the tachometer gives the speed. */
export class DriveReader {
  constructor(
    private readonly config: DriveConfig,
    private readonly shafts: Shafts,
    private readonly host: ReaderHost,
  ) {}

  /** A fresh reading. Throws if there is none. */
  async read(signal: string, options: ReadOptions = {}): Promise<number> {
    const reading = await this.observe(signal, options);
    if (typeof reading === 'number') return reading;
    // Only the end of a start shows whether the check came too early, or the drive has failed.
    const later =
      isStarting(reading) && !options.polling ? await this.ask(signal, isStarting, longestStartMs) : reading;
    if (typeof later !== 'number') throw this.shaft.errorFor(signal, later);
    throw new Skip(
      `It checks the ${signal} while the motor is still starting. ${reading.message} Wait first, as "the speed reaches … within …" does.`,
    );
  }

  /** A fresh reading, or the reason why there is none. */
  async observe(signal: string, { driveOnly }: ReadOptions = {}): Promise<Reading> {
    const { host, config } = this;
    if (config.instrumentSignals.has(signal))
      return host.judge(shaftSpeeds.includes(signal) ? speed : signal, await host.instruments.read(config, signal));
    const reading = await this.ask(signal, isGlitch, longestGlitchMs);
    if (typeof reading === 'number') {
      host.recordRead(signal);
      return host.judge(signal, reading);
    }
    if (signal !== speed || driveOnly || !this.shaft.hasTachometer) return reading;
    return host.judge(speed, this.shaft.withDirection(await this.speedSensor.read()));
  }

  /** Waits while the speed cannot be had because the motor is starting. */
  async awaitStart(): Promise<void> {
    if (!this.shaft.hasTachometer) await this.ask(speed, isStarting, longestStartMs);
  }

  get speedSensor(): Capabilities['speedSensor'] {
    return this.host.instruments.withCapability(this.config, 'speedSensor');
  }

  /** For the limit watch. The tachometer stands in while the drive has its output on; its failure is for a check to find. */
  async watchedSpeed(motor: number | undefined, reading: Reading): Promise<Reading> {
    const shaft = this.shafts.get(motor);
    shaft.recordReading(reading, this.host.clock().now());
    if (typeof reading === 'number' || reading.reason === 'glitch' || reading.details.outputOff) return reading;
    return shaft.hasTachometer ? this.speedSensor.read().catch(() => reading) : reading;
  }

  private get shaft(): Shaft {
    return this.shafts.get(this.host.driver().motorNumber);
  }

  /** Asks the drive, and again for as long as the reason for having no reading is one that `passes`. */
  private async ask(signal: string, passes: (missing: NoReading) => boolean, forMs: number): Promise<Reading> {
    const clock = this.host.clock();
    for (const startMs = clock.now(); ; await clock.sleep(retryMs)) {
      const reading = await this.host.driver().read(signal).catch(asReading);
      if (signal === speed) this.shaft.recordReading(reading, clock.now());
      if (typeof reading === 'number' || !passes(reading) || clock.now() - startMs > forMs) return reading;
    }
  }
}
