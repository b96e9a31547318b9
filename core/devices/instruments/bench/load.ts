import type { Timer } from '../../../base/clock';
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

const pollMs = 20;
/** For a torque that could not be measured when it was set. */
const laterPollMs = 50;
const settleMs = 3000;
/** How close the measured torque has to come: a share of the set-point, and one of the load's limit for its drag. */
const tolerance = { share: 0.1, ofLimit: 0.02 };
const { shaftTorque, shaftSpeed, outputPower } = benchSignals;

export class Load extends ProfileInstrument<LoadChanges> {
  torqueNm = 0;
  /** What it was set to before it was released. */
  private releasedNm = 0;
  /** The latest readings in a row that have missed the set-point on a shaft that turns, if none has met it. */
  private misses: RigError[] = [];
  private laterPoll: Timer | undefined;

  constructor(
    instrument: RigInstrument,
    private readonly drive: InstrumentedDrive,
    host: InstrumentHost,
  ) {
    super(instrument, host);
  }

  override async read(signal: string = shaftSpeed.name): Promise<number> {
    const value = await super.read(signal);
    return signal === shaftSpeed.name ? Math.abs(value) : value;
  }

  /** Whoever used it last may have left it on. */
  async prepare(): Promise<boolean> {
    if (this.changes) return false;
    await this.record({ applied: true });
    await this.release();
    return false;
  }

  async setTorque(torqueNm: number): Promise<void> {
    permitSetting(this.instrument, 'torque', torqueNm);
    this.endLaterPolls();
    await this.record({ applied: true });
    if (torqueNm === 0 || this.changes?.drives) await this.release();
    this.releasedNm = torqueNm === 0 ? this.torqueNm : 0;
    this.torqueNm = torqueNm;
    if (torqueNm === 0) return;
    await this.record({ applied: true });
    await this.engine.command('setTorque', torqueNm);
  }

  /** Many controllers cannot report their set-point, and a brake that does nothing would let any drive pass. */
  async awaitTorque(): Promise<void> {
    const { clock } = this.host;
    const { profile, link } = this.instrument;
    const isMeasured = profile.signals.has(shaftTorque.name) && profile.signals.has(shaftSpeed.name);
    if (this.torqueNm + this.releasedNm === 0 || !isMeasured) return;
    for (const endMs = clock.now() + settleMs; ; await clock.sleep(pollMs)) {
      const found = await this.measureTorque();
      if (found instanceof RigError && clock.now() >= endMs) throw found;
      if (found instanceof RigError) continue;
      if (found === 'as set') this.misses = [];
      this.endLaterPolls();
      if (found === 'at rest' && link) this.pollLater();
      return;
    }
  }

  async driveShaft(speedRpm: number): Promise<void> {
    permitSetting(this.instrument, 'speed', speedRpm);
    this.endLaterPolls();
    await this.record({ applied: true, drives: true });
    this.torqueNm = 0;
    this.releasedNm = 0;
    await this.engine.command('setSpeed', speedRpm);
  }

  /** While the load turns the shaft, no stop can be confirmed. */
  async beforeStop(): Promise<void> {
    if (this.changes?.drives) await this.release();
  }

  protected override stepsToSafety(): (() => Promise<void>)[] {
    return this.changes?.applied ? [() => this.release()] : [];
  }

  /** Gives an error if it is not what was set. A shaft at rest shows nothing. */
  private async measureTorque(): Promise<'as set' | 'at rest' | RigError> {
    const { torqueNm, releasedNm } = this;
    const dragNm = tolerance.ofLimit * (this.instrument.limits.torque ?? 0);
    const allowedNm =
      torqueNm === 0 ? releasedNm / 2 + dragNm : Math.min(tolerance.share * torqueNm + dragNm, torqueNm / 2);
    const measuredNm = await this.read(shaftTorque.name);
    if (Math.abs(measuredNm - torqueNm) <= allowedNm) return 'as set';
    const missed = `was ${torqueNm === 0 ? 'released' : `set to ${formatAs('torque', torqueNm)}`}, but measures ${formatAs('torque', measuredNm)}`;
    if ((await this.read()) > this.drive.standstillRpm) return this.bus.error(`${missed} on a shaft that turns.`);
    // A motor that has stalled still pulls at the brake, whatever its drive says.
    if (!this.host.motorTurns() || measuredNm > torqueNm / 2) return 'at rest';
    return this.bus.error(`${missed} and no speed, while the drive reports one. Check the coupling and the channel.`);
  }

  /** The shaft may turn, and stop again, before any step speaks of the load. */
  private pollLater(): void {
    const poll = async (): Promise<void> => {
      // A reading that fails counts as a miss.
      const found = await this.measureTorque().catch((error: unknown) => error);
      if (this.laterPoll !== timer) return;
      if (found === 'as set') this.misses = [];
      else this.pollLater();
      if (found instanceof RigError) this.misses = [found, ...this.misses.slice(0, 1)];
      else if (this.misses.length < 2) this.misses = [];
    };
    const timer = this.host.clock.after(laterPollMs, () => void poll().catch(() => {}), { background: true });
    this.laterPoll = timer;
  }

  /** One miss may be of a shaft that started between the readings of its torque and its speed. */
  private endLaterPolls(): void {
    this.laterPoll?.cancel();
    this.laterPoll = undefined;
    const [latest, earlier] = this.misses.splice(0);
    if (earlier) throw latest;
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
