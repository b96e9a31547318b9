import type { Timeline } from '../link/clock';
import { SpecError } from '../measure/failure';
import type { Device } from '../simulator/device';
import type { SprocketBuild } from '../simulator/sprocket';
import type { OpenRig } from './open-rig';
import type { DriveConfig } from './rig';
import type { Session } from './session';
import { requireTachometer, Tachometer } from './tachometer';

/** The tachometers of one scenario. Each is made when it is first read. */
export class Tachometers {
  private readonly made = new Map<string, Tachometer>();
  private sprocket: Partial<SprocketBuild> = {};
  private stepBeganMs = 0;

  constructor(
    private readonly session: Pick<Session, 'clock' | 'trace' | 'simulation'>,
    private readonly timeline: Timeline,
    private readonly rig: Pick<OpenRig, 'open'>,
    private readonly seed: number,
  ) {}

  /** Teeth that passed before now count for no later reading. */
  beginStep(): void {
    this.stepBeganMs = this.timeline.now();
  }

  /** Changes the simulated sprockets. A real one is as the rig file says. */
  refit(changes: Partial<SprocketBuild>): void {
    if (this.made.size > 0)
      throw new SpecError('The sprocket is in use. Describe it before the first step that reads the tachometer.');
    this.sprocket = { ...this.sprocket, ...changes };
  }

  of(drive: DriveConfig): Tachometer {
    const known = this.made.get(drive.name);
    if (known) return known;
    const { clock, trace, simulation } = this.session;
    const config = requireTachometer(drive);
    const tachometer = new Tachometer(
      drive,
      config.source.type === 'simulator' ? { ...config, ...this.sprocket } : config,
      {
        clock,
        seed: this.seed,
        stepBeganMs: () => this.stepBeganMs,
        device: () => simulation.devices.get(drive.name) as Device<unknown>,
        remark: (text) => trace.remark(drive.name, text),
        open: (link) => {
          this.timeline.useRealTime();
          return this.rig.open(link);
        },
      },
    );
    this.made.set(drive.name, tachometer);
    return tachometer;
  }

  close(): void {
    for (const tachometer of this.made.values()) tachometer.close();
  }
}
