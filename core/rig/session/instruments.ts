import type { Clock } from '../../base/clock';
import { errorMessage, RigError, Skip } from '../../base/errors';
import type {
  Capabilities,
  Capability,
  Changes,
  Instrument,
  InstrumentConfig,
  InstrumentHost,
} from '../../devices/device';
import type { InstrumentUsed } from '../../link/instrument-used';
import type { Trace } from '../../link/trace';
import { findCapable, findSignalSource, listCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { Shafts } from '../safety/shaft';
import { type ChangedInstrument, ChangeLog } from './change-log';
import type { Simulation } from './simulation';

/** What the instruments need of their scenario's session. */
interface Session extends Pick<InstrumentHost, 'clock' | 'seed' | 'state'> {
  readonly trace: Trace;
  readonly simulation: Simulation;
  readonly connections?: ReadonlyMap<string, { readonly shafts: Shafts }>;
}

/** What they need of the rig, which outlasts the scenario. */
export interface InstrumentRig extends Pick<InstrumentHost, 'open' | 'useRealTime'> {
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
  /** Drives that share a supply or a load share the object. */
  private readonly opened = new Map<unknown, Instrument>();
  /** Those that have answered, for the reports. */
  readonly used = new Map<string, InstrumentUsed>();
  /** Simulated instruments end with the scenario. */
  private readonly simulatedLog = new ChangeLog();
  /** The ids of those that this scenario has opened. */
  private readonly ids = new Set<unknown>();
  private isClosed = false;
  private stepBeganMs = 0;

  /** `teardownClock` goes on when the session's has stopped. */
  constructor(
    private readonly session: Session,
    private readonly rig: InstrumentRig,
    private readonly teardownClock: Clock,
  ) {}

  /** What an instrument saw before now counts for no later reading. */
  beginStep(): void {
    this.stepBeganMs = this.session.clock.now();
  }

  get<Opened extends Instrument>(drive: DriveConfig, config: InstrumentConfig<Opened>): Opened {
    const key = config.uses && !config.name ? config.id : config;
    const instrument = this.opened.get(key) ?? this.open(drive, config, this.session.clock, () => this.stepBeganMs);
    if (this.isClosed) instrument.close?.();
    this.opened.set(key, instrument);
    this.ids.add(config.id ?? config);
    return instrument as Opened;
  }

  /** Before first contact. Gives true if the drive has just been given power. */
  async prepare(drive: DriveConfig): Promise<boolean> {
    let powered = false;
    for (const config of Object.values(drive.instruments)) {
      if (config.prepares && !this.ids.has(config.id) && (await this.get(drive, config).prepare?.())) powered = true;
    }
    return powered;
  }

  /** A signal that is not the drive's own. */
  async read(drive: DriveConfig, signal: string): Promise<number> {
    const source = findSignalSource(drive, signal);
    if (!('from' in source)) return (this.get(drive, source) as Required<Instrument>).read(signal);
    const [first, second] = await Promise.all(source.from.map(({ name }) => this.read(drive, name)));
    const reading = source.compute(first as number, second as number);
    if (typeof reading === 'number') return reading;
    throw new RigError(reading.message, { cause: reading });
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
    const cut = (config: InstrumentConfig): Promise<string> =>
      (this.open(drive, config, this.teardownClock) as Capabilities['powerOff']).cut();
    const leave = async (config: InstrumentConfig): Promise<string> => {
      await this.recordChanges(drive, config, undefined);
      return `The switch "${config.name}" is left as it is. Once the drive is safe, "drivespec stop" switches it off.`;
    };
    const cuts = await Promise.allSettled(listCapable(drive, 'powerOff').map(cut));
    const outcomes = cuts.map((one) => (one.status === 'fulfilled' ? one.value : errorMessage(one.reason)));
    const holding = Object.values(drive.instruments).filter((one) => this.findChanged(one)?.changes.holdsMotor);
    if (!cuts.some(({ status }) => status === 'fulfilled')) outcomes.push(...(await Promise.all(holding.map(leave))));
    return outcomes.map((sentence) => ` ${sentence}`).join('');
  }

  /** Whether one of the drive's instruments has been changed in that way. */
  has({ instruments }: DriveConfig, change: keyof Changes): boolean {
    return Object.values(instruments).some((config) => this.findChanged(config)?.changes[change]);
  }

  /** Has the drive's instruments undo what would keep it from being stopped. */
  async beforeStop({ instruments }: DriveConfig, isSilent = false): Promise<InstrumentProblem[]> {
    const changed = (): ChangedInstrument[] => Object.values(instruments).flatMap((one) => this.findChanged(one) ?? []);
    if (changed().length === 0) return [];
    return this.rig.changeLog.mutex.run(() =>
      this.forEach(changed(), (instrument) => instrument.beforeStop?.(isSilent)),
    );
  }

  /** Makes safe what this scenario has changed, or at the end of a run whatever has been. */
  makeSafe(endOfRun: boolean): Promise<InstrumentProblem[]> {
    const changed = [...this.simulatedLog.all, ...this.rig.changeLog.all]
      .filter(({ config }) => endOfRun || this.ids.has(config.id ?? config))
      .reverse()
      .sort((a, b) => (a.config.safeOrder ?? Infinity) - (b.config.safeOrder ?? Infinity));
    return this.forEach(changed, (instrument) => instrument.makeSafe?.(endOfRun));
  }

  /** Whether the scenario has taken readings of the drive from a recording. */
  replays({ instruments }: DriveConfig): boolean {
    return Object.values(instruments).some((config) => config.replays && this.opened.has(config));
  }

  close(): void {
    this.isClosed = true;
    for (const instrument of this.opened.values()) instrument.close?.();
  }

  private findChanged(config: InstrumentConfig): ChangedInstrument | undefined {
    return (config.simulated ? this.simulatedLog : this.rig.changeLog).find(config);
  }

  private async recordChanges(drive: DriveConfig, config: InstrumentConfig, changes?: Changes): Promise<void> {
    if (config.simulated) this.simulatedLog.record(drive, config, changes);
    else await this.rig.recordChanges(drive, config, changes);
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
      motorTurns: () =>
        session.connections?.get(drive.name)?.shafts.get(drive.instrumentedMotor).turns(clock.now()) ?? false,
      plant: () => session.simulation.plant(drive),
      simulate: (instrument) => session.simulation.instrumentLink(instrument),
      useRealTime: rig.useRealTime,
      identified: (instrument) => this.used.set(instrument.name, instrument),
      trace: (device, direction, text) => session.trace.record(device, direction, () => ({ data: '', meaning: text })),
      open: rig.open,
      changes: () => this.findChanged(config)?.changes,
      recordChanges: (changes) => this.recordChanges(drive, config, changes),
      remark: (text) => session.trace.remark(drive.name, text),
      state: (initial) => session.state(initial),
    });
  }
}
