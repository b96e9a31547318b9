import { background } from '../../../base/clock';
import { RigError } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import { group, optional, SettingError, text } from '../../../measure/setting';
import { benchSignals } from '../../../measure/signal';
import type { Changes, InstrumentConfig, InstrumentedDrive, InstrumentHost, InstrumentType } from '../../device';
import { defaultInstrument, mayCommand, permitSetting, type RigInstrument } from '../../rig-instrument';
import { findInstrument, offeredSignals, ProfileInstrument, safeOrder } from './profile-instrument';

const setting = group('The brake or dynamometer on the shaft. A simulated drive has a simulated one by default.', {
  instrument: optional(text('Its name under `instruments`, or `none`.')),
});

export interface LoadConfig extends InstrumentConfig<Load> {
  readonly uses: { readonly instrument: RigInstrument };
}

interface LoadChanges extends Changes {
  readonly applied?: boolean;
  /** It may be turning the shaft. */
  readonly drives?: boolean;
}

/** What the load was last told to do, and what has been measured since. */
interface SetPoint {
  readonly torqueNm: number;
  /** What it was set to before it was released. */
  readonly releasedNm?: number;
  /** Set if it drives the shaft. */
  readonly speedRpm?: number;
  isMet?: boolean;
  isWatched?: boolean;
  /** What the watch has found wrong. */
  error?: RigError;
}

const pollMs = 20;
/** The time between the watch's readings, and how many in a row have to miss. */
const watches = {
  // One miss may be of a shaft that started between the readings of its torque and its speed.
  untilMet: { intervalMs: 50, misses: 2 },
  // A change of speed may disturb the torque for as long as it has to settle.
  onceMet: { intervalMs: 500, misses: 7 },
};
const settleMs = 3000;
/** How close a reading has to come: a share of the set-point, and for a torque one of the load's limit, for its drag. */
const tolerance = { share: 0.1, ofLimit: 0.02 };
const { shaftTorque, shaftSpeed, outputPower } = benchSignals;

/** The last torque of each real load whose release has not been measured since. A scenario ends with the shaft at rest. */
const unreleasedNm = new WeakMap<RigInstrument, number>();

export class Load extends ProfileInstrument<LoadChanges> {
  private setPoint: SetPoint = { torqueNm: 0 };

  constructor(
    instrument: RigInstrument,
    private readonly drive: InstrumentedDrive,
    host: InstrumentHost,
  ) {
    super(instrument, host);
  }

  get torqueNm(): number {
    return this.setPoint.torqueNm;
  }

  get error(): RigError | undefined {
    return this.setPoint.error;
  }

  override async read(signal: string = shaftSpeed.name): Promise<number> {
    const value = await super.read(signal);
    return signal === shaftSpeed.name ? Math.abs(value) : value;
  }

  /** Whoever used it last may have left it on. */
  async prepare(): Promise<boolean> {
    if (!this.changes) {
      await this.record({ applied: true });
      await this.release();
    }
    this.setPoint = { torqueNm: 0, releasedNm: unreleasedNm.get(this.instrument) };
    await this.awaitTorque();
    return false;
  }

  async setTorque(torqueNm: number): Promise<void> {
    permitSetting(this.instrument, 'torque', torqueNm);
    this.replaceSetPoint({
      torqueNm,
      releasedNm: torqueNm === 0 ? this.torqueNm || unreleasedNm.get(this.instrument) : 0,
    });
    if (torqueNm > 0 && this.instrument.link) unreleasedNm.set(this.instrument, torqueNm);
    await this.record({ applied: true });
    if (torqueNm === 0 || this.changes?.drives) await this.release();
    if (torqueNm === 0) return;
    await this.record({ applied: true });
    await this.engine.command('setTorque', torqueNm);
  }

  /** Many controllers cannot report their set-point, and a brake that does nothing would let any drive pass. */
  async awaitTorque(): Promise<void> {
    const { clock } = this.host;
    const { profile, link } = this.instrument;
    const { setPoint } = this;
    const drives = setPoint.speedRpm !== undefined;
    const isSet = drives || setPoint.torqueNm || setPoint.releasedNm;
    if (!isSet) return;
    if (!profile.signals.has((drives ? shaftSpeed : shaftTorque).name)) return this.requireNoFault();
    for (const endMs = clock.now() + settleMs; ; await clock.sleep(pollMs)) {
      const miss = await this.findMiss(setPoint);
      if (!miss) break;
      if (clock.now() >= endMs) throw miss;
    }
    if (setPoint.error) throw setPoint.error;
    // It ends with the scenario's clock.
    if (link && !setPoint.isWatched) this.watch(setPoint).catch(() => {});
  }

  async driveShaft(speedRpm: number): Promise<void> {
    permitSetting(this.instrument, 'speed', speedRpm);
    this.replaceSetPoint({ torqueNm: 0, speedRpm });
    await this.record({ applied: true, drives: true });
    await this.engine.command('setSpeed', speedRpm);
    await this.awaitTorque();
  }

  /** While the load turns the shaft, no stop can be confirmed. */
  async beforeStop(): Promise<void> {
    if (this.changes?.drives) await this.release();
  }

  protected override stepsToSafety(): (() => Promise<void>)[] {
    return this.changes?.applied ? [() => this.release()] : [];
  }

  private replaceSetPoint(next: SetPoint): void {
    if (this.setPoint.error) throw this.setPoint.error;
    this.setPoint = next;
  }

  /** Gives an error if the load is not doing what it was told. */
  private async findMiss(setPoint: SetPoint): Promise<RigError | undefined> {
    const { speedRpm } = setPoint;
    const found = await (speedRpm === undefined ? this.checkTorque(setPoint) : this.checkSpeed(Math.abs(speedRpm)));
    if (found instanceof RigError) return found;
    if (found === 'at rest' || setPoint.isMet) return undefined;
    Object.assign(setPoint, { isMet: true, error: undefined });
    if (setPoint.releasedNm && setPoint === this.setPoint) unreleasedNm.delete(this.instrument);
    return undefined;
  }

  private async checkSpeed(speedRpm: number): Promise<'met' | RigError> {
    const measuredRpm = await this.read();
    if (Math.abs(measuredRpm - speedRpm) <= tolerance.share * speedRpm + this.drive.standstillRpm) return 'met';
    return this.bus.error(`was set to ${formatAs('speed', speedRpm)}, but measures ${formatAs('speed', measuredRpm)}.`);
  }

  /** A shaft at rest shows nothing. */
  private async checkTorque({ torqueNm, releasedNm = 0 }: SetPoint): Promise<'met' | 'at rest' | RigError> {
    const { limits, profile } = this.instrument;
    const dragNm = tolerance.ofLimit * (limits.torque ?? 0);
    const allowedNm =
      torqueNm === 0 ? releasedNm / 2 + dragNm : Math.min(tolerance.share * torqueNm + dragNm, torqueNm / 2);
    const isTurning = async (): Promise<boolean> =>
      profile.signals.has(shaftSpeed.name) ? (await this.read()) > this.drive.standstillRpm : this.host.motorTurns();
    // No torque proves a release only if the shaft turned before that reading as well as after it.
    if (torqueNm === 0 && !(await isTurning())) return 'at rest';
    const measuredNm = await this.read(shaftTorque.name);
    const isClose = Math.abs(measuredNm - torqueNm) <= allowedNm;
    if (isClose && torqueNm > 0) return 'met';
    const missed = `was ${torqueNm === 0 ? 'released' : `set to ${formatAs('torque', torqueNm)}`}, but measures ${formatAs('torque', measuredNm)}`;
    const turns = await isTurning();
    if (isClose) return turns ? 'met' : 'at rest';
    if (turns) return this.bus.error(`${missed} on a shaft that turns.`);
    // A motor that has stalled still pulls at the brake, whatever its drive says.
    if (!this.host.motorTurns() || measuredNm > torqueNm / 2) return 'at rest';
    return this.bus.error(`${missed} and no speed, while the drive reports one. Check the coupling and the channel.`);
  }

  /** The shaft may turn and stop again, and a brake may let go, before any step speaks of the load. */
  private async watch(setPoint: SetPoint): Promise<void> {
    setPoint.isWatched = true;
    await this.watchWhile(setPoint, watches.untilMet, () => !setPoint.isMet);
    await this.watchWhile(setPoint, watches.onceMet, () => !setPoint.releasedNm);
  }

  private async watchWhile(setPoint: SetPoint, rule: typeof watches.onceMet, goesOn: () => boolean): Promise<void> {
    for (let misses = 0; ; ) {
      await this.host.clock.sleep(rule.intervalMs, background);
      if (setPoint !== this.setPoint || !goesOn()) return;
      // A reading that fails counts as a miss, unless the scenario's end has cut it off.
      const miss = await this.findMiss(setPoint).catch((error: unknown) =>
        error instanceof RigError ? error : Promise.reject(error),
      );
      misses = miss ? misses + 1 : 0;
      if (misses >= rule.misses && goesOn()) setPoint.error = miss;
    }
  }

  private async release(): Promise<void> {
    await this.engine.command('release');
    // A command has no reply. Only a query after it shows that the instrument is still there.
    await this.bus.confirm();
    await this.record({ applied: false, drives: false });
  }
}

function readLoad(written: unknown, drive: InstrumentedDrive): LoadConfig[] {
  const { instrument: name } = setting.parse(written ?? {});
  const { simulated } = drive.link;
  if (name === 'none' || (written === undefined && !simulated)) return [];
  if (name === undefined && !simulated)
    throw new SettingError(['instrument'], 'This key is missing. Name one of the rig\'s "instruments".');
  const instrument = name === undefined ? defaultInstrument(drive.name, 'load') : findInstrument(drive, name, 'load');
  const measuresSpeed = name !== undefined && instrument.profile.signals.has(shaftSpeed.name);
  const worstCase: LoadChanges = { applied: true, drives: instrument.limits.speed !== undefined };
  const isCommanded = mayCommand(instrument, 'torque') || worstCase.drives === true;
  return [
    {
      id: `load ${instrument.name}`,
      uses: { instrument },
      link: instrument.link,
      simulated: !instrument.link,
      capabilities: measuresSpeed ? ['load', 'speedSensor'] : ['load'],
      prepares: isCommanded && instrument.link !== undefined,
      safeOrder: safeOrder.load,
      worstCase: isCommanded ? worstCase : undefined,
      get signals() {
        return offeredSignals(instrument, [shaftTorque, shaftSpeed, outputPower]);
      },
      open: (host) => new Load(instrument, drive, host),
    },
  ];
}

export const loadType: InstrumentType = {
  key: 'load',
  setting: { ...optional(setting), fallback: undefined },
  read: readLoad,
};
