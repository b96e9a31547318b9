import type { Clock } from '../../base/clock';
import { errorMessage, Skip } from '../../base/errors';
import type {
  Capabilities,
  Capability,
  Changes,
  Instrument,
  InstrumentConfig,
  InstrumentHost,
} from '../../devices/device';
import type { Trace } from '../../link/trace';
import { findCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { ChangedInstrument, ChangeLog } from './change-log';
import type { Simulation } from './simulation';

/** What the instruments need of their scenario's session. */
interface Session extends Pick<InstrumentHost, 'clock' | 'seed' | 'state'> {
  readonly trace: Trace;
  readonly simulation: Simulation;
}

/** What they need of the rig, which outlasts the scenario. */
interface Rig extends Pick<InstrumentHost, 'open'> {
  readonly changeLog: ChangeLog;
  recordChanges(drive: DriveConfig, config: InstrumentConfig, changes: Changes | undefined): Promise<void>;
}

/** What went wrong with an instrument of that drive. */
export interface InstrumentProblem {
  readonly drive: string;
  readonly message: string;
}

/** The instruments of one scenario. Each is opened when it is first used. */
export class Instruments {
  private readonly opened = new Map<InstrumentConfig, Instrument>();
  private stepBeganMs = 0;

  /** `teardownClock` goes on when the session's has stopped. */
  constructor(
    private readonly session: Session,
    private readonly rig: Rig,
    private readonly teardownClock: Clock,
  ) {}

  /** What an instrument saw before now counts for no later reading. */
  beginStep(): void {
    this.stepBeganMs = this.session.clock.now();
  }

  get<Opened extends Instrument>(drive: DriveConfig, config: InstrumentConfig<Opened>): Opened {
    const instrument = this.opened.get(config) ?? this.open(drive, config, this.session.clock, () => this.stepBeganMs);
    this.opened.set(config, instrument);
    return instrument as Opened;
  }

  /** With a `teardownClock`, it is opened anew on that clock, for the caller to close. */
  withCapability<Name extends Capability>(
    drive: DriveConfig,
    name: Name,
    teardownClock?: Clock,
  ): Instrument & Capabilities[Name] {
    const config = findCapable(drive, name) as InstrumentConfig<Instrument & Capabilities[Name]> | undefined;
    if (!config) throw new Skip(`The drive "${drive.name}" has no instrument with the capability ${name}.`);
    return teardownClock ? this.open(drive, config, teardownClock) : this.get(drive, config);
  }

  /** The last resort for a stop that could not be confirmed. Gives what to add to that message. */
  async cutPower(drive: DriveConfig): Promise<string> {
    if (!findCapable(drive, 'powerOff')) return '';
    return ` ${await this.withCapability(drive, 'powerOff', this.teardownClock).cut()}`;
  }

  /** Whether a change to an instrument keeps the drive from being reached. */
  isCutOff({ instruments }: DriveConfig): boolean {
    return Object.values(instruments).some((config) => this.rig.changeLog.find(config)?.changes.cutsOff);
  }

  /** Has the drive's instruments undo what would keep it from being stopped. */
  beforeStop({ instruments }: DriveConfig): Promise<InstrumentProblem[]> {
    const { changeLog } = this.rig;
    const changed = (): ChangedInstrument[] => Object.values(instruments).flatMap((one) => changeLog.find(one) ?? []);
    return changeLog.mutex.run(() => this.forEach(changed(), (instrument) => instrument.beforeStop?.()));
  }

  /** Makes safe every instrument that has been changed. */
  makeSafe(endOfRun: boolean): Promise<InstrumentProblem[]> {
    return this.forEach(this.rig.changeLog.all, (instrument) => instrument.makeSafe?.(endOfRun));
  }

  /** Whether the scenario has taken readings of the drive from a recording. */
  replays({ instruments }: DriveConfig): boolean {
    return Object.values(instruments).some((config) => config.replays && this.opened.has(config));
  }

  close(): void {
    for (const instrument of this.opened.values()) instrument.close?.();
  }

  /** One at a time. One that fails does not keep the others from their turn. */
  private async forEach(
    changed: readonly ChangedInstrument[],
    work: (instrument: Instrument) => Promise<void> | undefined,
  ): Promise<InstrumentProblem[]> {
    const problems: InstrumentProblem[] = [];
    for (const { drive, config } of changed) {
      const instrument = this.open(drive, config, this.teardownClock);
      await work(instrument)?.catch((error) => problems.push({ drive: drive.name, message: errorMessage(error) }));
      instrument.close?.();
    }
    return problems;
  }

  private open<Opened extends Instrument>(
    drive: DriveConfig,
    config: InstrumentConfig<Opened>,
    clock: Clock,
    stepBeganMs = (): number => 0,
  ): Opened {
    const { session, rig } = this;
    return config.open({
      clock,
      seed: session.seed,
      stepBeganMs,
      plant: () => session.simulation.devices.get(drive.name),
      open: rig.open,
      changes: () => rig.changeLog.find(config)?.changes,
      recordChanges: (changes) => rig.recordChanges(drive, config, changes),
      remark: (text) => session.trace.remark(drive.name, text),
      state: (initial) => session.state(initial),
    });
  }
}
