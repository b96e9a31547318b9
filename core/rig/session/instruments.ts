import type { Clock, Timeline } from '../../base/clock';
import { SpecError } from '../../base/errors';
import { requireTachometer, Tachometer } from '../../devices/instruments/tachometer/tachometer';
import type { Trace } from '../../link/trace';
import type { Device } from '../../simulator/simulator';
import type { SprocketOptions } from '../../simulator/sprocket';
import type { DriveConfig } from '../config/rig';
import type { OpenRig } from './open-rig';
import type { Simulation } from './simulation';

/** The tachometers of one scenario. Each is made when it is first read. */
export class Tachometers {
  private readonly made = new Map<string, Tachometer>();
  private sprocket: Partial<SprocketOptions> = {};
  private stepBeganMs = 0;

  constructor(
    private readonly session: { readonly clock: Clock; readonly trace: Trace; readonly simulation: Simulation },
    private readonly timeline: Timeline,
    private readonly rig: Pick<OpenRig, 'open'>,
    private readonly seed: number,
  ) {}

  /** Teeth that passed before now count for no later reading. */
  beginStep(): void {
    this.stepBeganMs = this.timeline.now();
  }

  /** Changes the simulated sprockets. A real one is as the rig file says. */
  refit(changes: Partial<SprocketOptions>): void {
    if (this.made.size > 0)
      throw new SpecError('The sprocket is in use. Describe it before the first step that reads the tachometer.');
    this.sprocket = { ...this.sprocket, ...changes };
  }

  of(drive: DriveConfig): Tachometer {
    const tachometer = this.made.get(drive.name) ?? this.make(drive, this.session.clock, () => this.stepBeganMs);
    this.made.set(drive.name, tachometer);
    return tachometer;
  }

  /** Whether the scenario has taken a drive's speed from a capture file, and so not from its shaft. */
  replays(name: string): boolean {
    return this.made.get(name)?.config.source.type === 'file';
  }

  /** One on the teardown's own clock, which the caller closes. */
  forTeardown(drive: DriveConfig, clock: Clock): Tachometer {
    return this.make(drive, clock, () => 0);
  }

  close(): void {
    for (const tachometer of this.made.values()) tachometer.close();
  }

  private make(drive: DriveConfig, clock: Clock, stepBeganMs: () => number): Tachometer {
    const { trace, simulation } = this.session;
    const config = requireTachometer(drive);
    return new Tachometer(drive, config.source.type === 'simulator' ? { ...config, ...this.sprocket } : config, {
      clock,
      seed: this.seed,
      stepBeganMs,
      device: () => simulation.devices.get(drive.name) as Device<unknown>,
      remark: (text) => trace.remark(drive.name, text),
      open: (link) => {
        this.timeline.useRealTime();
        return this.rig.open(link);
      },
    });
  }
}
