import { findSetPoint, type ProfilePoint, toRaw } from '../../../files/profiles/profile';
import { formatAs } from '../../../measure/quantity';
import { flag, group, optional, quantity, SettingError, text, under } from '../../../measure/setting';
import { benchSignals } from '../../../measure/signal';
import type { Changes, InstrumentConfig, InstrumentedDrive, InstrumentHost, InstrumentType } from '../../device';
import { isSetTo } from '../../profiles/engine';
import { defaultInstrument, mayCommand, permitSetting, type RigInstrument } from '../../rig-instrument';
import { findInstrument, offeredSignals, ProfileInstrument, safeOrder } from './profile-instrument';

const wait = { min: 0, max: 600_000 };
const setting = group('The supply that feeds the drive. A simulated drive has a simulated one by default.', {
  instrument: optional(text('Its name under `instruments`, or `none`.')),
  voltage: optional(
    quantity('voltage', "The drive's normal voltage. A simulated drive has a default.", undefined, { above: 0 }),
  ),
  currentLimit: optional(quantity('current', "By default the instrument's `limits.current`.", undefined, { above: 0 })),
  bootTime: quantity('time', 'How long the drive needs, once on, before it listens.', '2 s', wait),
  offTime: quantity('time', 'How long a power cycle leaves the drive off, once the voltage has gone.', '2 s', wait),
  sinksCurrent: flag('Whether a simulated supply takes back the energy of braking. Most real ones do not.', true),
});
type Keys = ReturnType<typeof setting.parse>;

export interface SupplyConfig extends InstrumentConfig<Supply> {
  readonly uses: { readonly instrument: RigInstrument };
  readonly settings: Keys & { readonly voltage: number };
}

interface Settings {
  readonly on: boolean;
  readonly voltageV: number;
  readonly currentA: number | undefined;
}

interface SupplyChanges extends Changes {
  /** As the run found it. */
  readonly found?: Settings;
  /** It was switched off because a stop could not be confirmed, and stays off. */
  readonly isCut?: boolean;
}

const pollMs = 10;
const settleMs = 5000;
/** How close the measured voltage has to come to the set-point. */
const tolerance = { volts: 0.1, share: 0.02 };
/** Below this share of its voltage, a drive counts as having none. */
const dischargedShare = 0.1;
const dischargeMs = 30_000;
const { supplyVoltage, supplyCurrent, inputPower } = benchSignals;

export class Supply extends ProfileInstrument<SupplyChanges> {
  voltageV: number;

  constructor(
    private readonly config: SupplyConfig,
    host: InstrumentHost,
  ) {
    super(config.uses.instrument, host);
    this.voltageV = config.settings.voltage;
  }

  async prepare(): Promise<boolean> {
    const now = await this.readSettings();
    await this.requireNoFault();
    if (!now.on && !this.config.worstCase && !this.changes)
      throw this.bus.error('is off. Switch it on, or give it "limits" so that drivespec may.');
    // Somebody has switched it off, and may be working on the rig.
    if (!now.on && this.changes?.found) throw this.bus.error('has been switched off during the run, and is left so.');
    if (!this.changes?.found) await this.record({ found: now });
    if (!this.config.worstCase) return false;
    await this.apply(this.normal);
    if (!now.on) await this.engine.command('on');
    await this.awaitVoltage();
    return !now.on;
  }

  async setVoltage(voltageV: number): Promise<void> {
    permitSetting(this.instrument, 'voltage', voltageV);
    await this.record({ mayCutOff: this.changes?.mayCutOff || voltageV < this.config.settings.voltage });
    this.voltageV = voltageV;
    await this.engine.command('setVoltage', voltageV);
  }

  async awaitVoltage(withinMs = settleMs): Promise<void> {
    const { clock } = this.host;
    const { signals } = this.instrument.profile;
    if (this.changes?.cutsOff || !signals.has(supplyVoltage.name)) return;
    const { voltageV } = this;
    const { currentA = Infinity } = this.normal;
    for (const endMs = clock.now() + withinMs; ; await clock.sleep(pollMs)) {
      const measuredV = await this.read(supplyVoltage.name);
      if (Math.abs(measuredV - voltageV) <= tolerance.volts + tolerance.share * voltageV) return;
      if (clock.now() < endMs) continue;
      await this.requireNoFault();
      const isLimiting =
        measuredV < voltageV &&
        signals.has(supplyCurrent.name) &&
        (await this.read(supplyCurrent.name)) >= 0.9 * currentA;
      // A drive that pulls its normal voltage down is for the spec to judge.
      if (isLimiting && voltageV === this.config.settings.voltage)
        return this.host.trace(this.instrument.name, 'remark', 'it is at its current limit');
      const tooHigh = measuredV > voltageV ? " It may be unable to discharge the drive's capacitors that fast." : '';
      const why = isLimiting ? ' It is at its current limit.' : tooHigh;
      throw this.bus.error(
        `was set to ${formatAs('voltage', voltageV)}, but still gives ${formatAs('voltage', measuredV)}.${why}`,
      );
    }
  }

  async switchOutput(on: boolean): Promise<void> {
    permitSetting(this.instrument, 'voltage', 0);
    await this.requireOn();
    await this.record(on ? {} : { cutsOff: true });
    await this.switchAndConfirm(on ? 'on' : 'off');
    if (on) await this.record({ cutsOff: false });
  }

  async isOff(): Promise<boolean> {
    return (await this.engine.state()) === 'off' && (await this.isDischarged());
  }

  async cycle(): Promise<void> {
    const { clock } = this.host;
    await this.switchOutput(false);
    // Off is not discharged: the drive's capacitors keep it alive.
    for (const endMs = clock.now() + dischargeMs; !(await this.isDischarged()); await clock.sleep(100)) {
      if (clock.now() > endMs)
        throw this.bus.error(`is off, but its voltage has not gone within ${formatAs('time', dischargeMs)}.`);
    }
    await clock.sleep(this.config.settings.offTime);
    await this.switchOutput(true);
    await clock.sleep(this.config.settings.bootTime);
  }

  async cut(): Promise<string> {
    const switchOff = (): Promise<void> => this.switchAndConfirm('off');
    await this.host
      .recordChanges({ ...this.changes, isCut: true, cutsOff: false, mayCutOff: false } as SupplyChanges)
      .catch(() => {});
    await switchOff().catch(switchOff);
    return `The supply "${this.instrument.name}" has been switched off, and is left off.`;
  }

  /** A drive is stopped with its power on, since it may start by itself when that returns. */
  async beforeStop(isSilent: boolean): Promise<void> {
    const { cutsOff, mayCutOff } = this.changes ?? {};
    if (!cutsOff && !(isSilent && mayCutOff)) return;
    await this.apply(this.normal);
    if (cutsOff) await this.switchAndConfirm('on');
    await this.record({ cutsOff: false, mayCutOff: false });
    await this.host.clock.sleep(this.config.settings.bootTime);
  }

  /** One that is only read has nothing to undo, but must have stayed on. */
  override makeSafe(endOfRun: boolean): Promise<void> {
    if (this.config.worstCase) return super.makeSafe(endOfRun);
    return endOfRun ? this.host.recordChanges() : this.requireOn();
  }

  protected override stepsToSafety(endOfRun: boolean): (() => Promise<void>)[] {
    const { found, isCut } = this.changes ?? {};
    const toNormal = async (): Promise<void> => {
      await this.apply(this.normal);
      await this.record({ mayCutOff: false });
    };
    if (!endOfRun) return [toNormal, () => this.requireOn()];
    if (!found) return [toNormal];
    const toFound = async (): Promise<void> => {
      // What it was found at may be too much for this drive, should it still be on.
      if (found.on || (await this.engine.state()) === 'off') await this.apply(found);
    };
    return [toNormal, ...(found.on && !isCut ? [] : [() => this.switchAndConfirm('off')]), toFound];
  }

  /** Unless the run itself has switched it off. */
  private async requireOn(): Promise<void> {
    await this.requireNoFault();
    if (!this.changes?.isCut && !this.changes?.cutsOff && (await this.engine.state()) !== 'on')
      throw this.bus.error('went off during the scenario, and is left so.');
  }

  private get normal(): Omit<Settings, 'on'> {
    const { voltage, currentLimit = this.instrument.limits.current } = this.config.settings;
    return { voltageV: voltage, currentA: currentLimit };
  }

  private async readSettings(): Promise<Settings> {
    const { engine } = this;
    const [voltage, current] = ['setVoltage', 'setCurrentLimit'].map((command) =>
      findSetPoint(engine.profile, command),
    );
    return {
      on: (await engine.state()) === 'on',
      voltageV: await engine.read(voltage as ProfilePoint),
      currentA: current && (await engine.read(current)),
    };
  }

  /** Writes the settings that differ, the current limit first. One that is beyond the rig's limits is left out. */
  private async apply({ voltageV, currentA }: Omit<Settings, 'on'>): Promise<void> {
    const { engine, instrument } = this;
    const wanted = [
      { command: 'setCurrentLimit', value: currentA, limit: instrument.limits.current },
      { command: 'setVoltage', value: voltageV, limit: instrument.limits.voltage },
    ];
    for (const { command, value, limit = Infinity } of wanted) {
      const point = findSetPoint(engine.profile, command);
      if (!point || value === undefined || value > limit) continue;
      if (!isSetTo(point, toRaw(point, await engine.read(point)), toRaw(point, value)))
        await engine.command(command, value);
    }
  }

  private async switchAndConfirm(state: 'on' | 'off'): Promise<void> {
    await this.engine.command(state);
    if ((await this.engine.state()) !== state) throw this.bus.error(`did not switch ${state}.`);
  }

  private async isDischarged(): Promise<boolean> {
    if (!this.instrument.profile.signals.has(supplyVoltage.name)) return true;
    return (await this.read(supplyVoltage.name)) <= dischargedShare * this.config.settings.voltage;
  }
}

function readSupply(written: unknown, drive: InstrumentedDrive): SupplyConfig[] {
  const keys = setting.parse(written ?? {});
  const { simulated } = drive.link;
  if (keys.instrument === 'none' || (written === undefined && !simulated)) return [];
  if (keys.instrument === undefined && !simulated)
    throw new SettingError(['instrument'], 'This key is missing. Name one of the rig\'s "instruments".');
  const instrument =
    keys.instrument === undefined
      ? defaultInstrument(drive.name, 'supply')
      : findInstrument(drive, keys.instrument, 'supply');
  const isCommanded = mayCommand(instrument, 'voltage');
  if (keys.voltage === undefined && instrument.link)
    throw new SettingError(['voltage'], "This key is missing. Give the drive's normal voltage.");
  for (const [key, limit] of [
    ['voltage', 'voltage'],
    ['currentLimit', 'current'],
  ] as const) {
    if (instrument.limits[limit] !== undefined) under(key, () => permitSetting(instrument, limit, keys[key] ?? 0));
  }
  if (keys.currentLimit !== undefined && !instrument.profile.commands.has('setCurrentLimit'))
    throw new SettingError(
      ['currentLimit'],
      `The profile ${instrument.profile.name} has no command "setCurrentLimit".`,
    );
  const config: SupplyConfig = {
    id: `supply ${instrument.name}`,
    uses: { instrument },
    link: instrument.link,
    simulated: !instrument.link,
    capabilities: isCommanded && written ? ['supply', 'powerOff', 'powerCycle'] : ['supply'],
    prepares: written !== undefined,
    safeOrder: safeOrder.supply,
    worstCase: isCommanded ? {} : undefined,
    longestWaitMs: dischargeMs + keys.offTime + keys.bootTime,
    // These two would load the simulator and the profile, which few scenarios need.
    get settings() {
      return { ...keys, voltage: keys.voltage ?? Number(drive.link.settings.supply) };
    },
    get signals() {
      return offeredSignals(instrument, [supplyVoltage, supplyCurrent, inputPower]);
    },
    open: (host) => new Supply(config, host),
  };
  return [config];
}

export const supplyType: InstrumentType = {
  key: 'supply',
  setting: { ...optional(setting), fallback: undefined },
  read: readSupply,
};
