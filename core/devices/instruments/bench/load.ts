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
const settleMs = 3000;
/** How close the measured torque has to come: a share of the set-point, and one of the load's limit for its drag. */
const tolerance = { share: 0.1, ofLimit: 0.02 };
const { shaftTorque, shaftSpeed, outputPower } = benchSignals;

export class Load extends ProfileInstrument<LoadChanges> {
  torqueNm = 0;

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

  async setTorque(torqueNm: number): Promise<void> {
    permitSetting(this.instrument, 'torque', torqueNm);
    await this.record({ applied: true });
    if (torqueNm === 0 || this.changes?.drives) await this.release();
    this.torqueNm = torqueNm;
    if (torqueNm === 0) return;
    await this.record({ applied: true });
    await this.engine.command('setTorque', torqueNm);
  }

  /** Many controllers cannot report their set-point, and a brake that does nothing would let any drive pass. */
  async awaitTorque(): Promise<void> {
    const { instrument, torqueNm, host } = this;
    const { signals } = instrument.profile;
    if (torqueNm === 0 || !signals.has(shaftTorque.name) || !signals.has(shaftSpeed.name)) return;
    const allowedNm = Math.min(
      tolerance.share * torqueNm + tolerance.ofLimit * (instrument.limits.torque ?? 0),
      torqueNm / 2,
    );
    for (const endMs = host.clock.now() + settleMs; ; await host.clock.sleep(pollMs)) {
      const measuredNm = await this.read(shaftTorque.name);
      if (Math.abs(measuredNm - torqueNm) <= allowedNm || (await this.read()) <= this.drive.standstillRpm) return;
      if (host.clock.now() >= endMs)
        throw this.bus.error(
          `was set to ${formatAs('torque', torqueNm)}, but measures ${formatAs('torque', measuredNm)} on a shaft that turns.`,
        );
    }
  }

  async driveShaft(speedRpm: number): Promise<void> {
    permitSetting(this.instrument, 'speed', speedRpm);
    await this.record({ applied: true, drives: true });
    this.torqueNm = 0;
    await this.engine.command('setSpeed', speedRpm);
  }

  /** While the load turns the shaft, no stop can be confirmed. */
  async beforeStop(): Promise<void> {
    if (this.changes?.drives) await this.release();
  }

  protected override stepsToSafety(): (() => Promise<void>)[] {
    return this.changes?.applied ? [() => this.release()] : [];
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
  return [
    {
      id: `load ${instrument.name}`,
      uses: { instrument },
      link: instrument.link,
      simulated: !instrument.link,
      capabilities: measuresSpeed ? ['load', 'speedSensor'] : ['load'],
      safeOrder: safeOrder.load,
      worstCase: mayCommand(instrument, 'torque') || worstCase.drives ? worstCase : undefined,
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
