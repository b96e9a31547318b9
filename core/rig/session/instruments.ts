import type { Clock } from '../../base/clock';
import { Skip } from '../../base/errors';
import type { Capabilities, Capability, Device, InstrumentConfig, InstrumentHost } from '../../devices/device';
import type { Trace } from '../../link/trace';
import { findCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { Simulation } from './simulation';

/** What the instruments need of their scenario's session. */
interface Session extends Pick<InstrumentHost, 'clock' | 'seed' | 'state'> {
  readonly trace: Trace;
  readonly simulation: Simulation;
}

/** The instruments of one scenario. Each is opened when it is first used. */
export class Instruments {
  private readonly opened = new Map<InstrumentConfig, Device>();
  private stepBeganMs = 0;

  constructor(
    private readonly session: Session,
    private readonly openLink: InstrumentHost['open'],
  ) {}

  /** What an instrument saw before now counts for no later reading. */
  beginStep(): void {
    this.stepBeganMs = this.session.clock.now();
  }

  get<Instrument extends Device>(drive: DriveConfig, config: InstrumentConfig<Instrument>): Instrument {
    const instrument = this.opened.get(config) ?? this.open(drive, config, this.session.clock, () => this.stepBeganMs);
    this.opened.set(config, instrument);
    return instrument as Instrument;
  }

  /** With a `teardownClock`, it is opened anew on that clock, for the caller to close. */
  withCapability<Name extends Capability>(
    drive: DriveConfig,
    name: Name,
    teardownClock?: Clock,
  ): Device & Capabilities[Name] {
    const config = findCapable(drive, name) as InstrumentConfig<Device & Capabilities[Name]> | undefined;
    if (!config) throw new Skip(`The drive "${drive.name}" has no instrument with the capability ${name}.`);
    return teardownClock ? this.open(drive, config, teardownClock, () => 0) : this.get(drive, config);
  }

  /** The last resort for a stop that could not be confirmed. Gives what to add to that message. */
  async cutPower(drive: DriveConfig): Promise<string> {
    return findCapable(drive, 'powerOff') ? ` ${await this.withCapability(drive, 'powerOff').cut()}` : '';
  }

  /** Whether the scenario has taken readings of the drive from a recording. */
  replays({ instruments }: DriveConfig): boolean {
    return Object.values(instruments).some((config) => config.replays && this.opened.has(config));
  }

  close(): void {
    for (const instrument of this.opened.values()) instrument.close?.();
  }

  private open<Instrument extends Device>(
    { name }: DriveConfig,
    config: InstrumentConfig<Instrument>,
    clock: Clock,
    stepBeganMs: () => number,
  ): Instrument {
    const { session } = this;
    return config.open({
      clock,
      seed: session.seed,
      stepBeganMs,
      plant: () => session.simulation.devices.get(name),
      open: this.openLink,
      remark: (text) => session.trace.remark(name, text),
      state: (initial) => session.state(initial),
    });
  }
}
