import { errorMessage, RigError, SpecError } from '../../../base/errors';
import { Mutex } from '../../../base/mutex';
import { foldName } from '../../../base/nearest';
import { quoteExcerpt } from '../../../files/captures/edges';
import type { ProfilePoint } from '../../../files/profiles/profile';
import { findPoint } from '../../../files/profiles/profile-parts';
import { flag, named, optional, quantity, SettingError, text, under, type Written } from '../../../measure/setting';
import type {
  Capabilities,
  Changes,
  Instrument,
  InstrumentConfig,
  InstrumentedDrive,
  InstrumentHost,
  InstrumentType,
} from '../../device';
import { mayCommand, type RigInstrument } from '../../rig-instrument';
import { commandSetting, endCommand, runCommand } from '../command';
import type { ConditionName } from './conditions';
import { findInstrument, ProfileInstrument, safeOrder } from './profile-instrument';

const shared = {
  instrument: optional(text('Or else an instrument, by its name under `instruments`.')),
  point: optional(text("That instrument's point.")),
  invert: flag('The point, or what the command prints, is 0 for on.'),
  timeout: quantity('time', 'How long a command may take.', '10 s', { min: 1, max: 600_000 }),
};
const switchSetting = named('Outputs of the rig, by name. Each is off unless a scenario switches it on.', {
  on: commandSetting('The program and arguments that switch it on.'),
  off: commandSetting('Those that switch it off.'),
  ...shared,
});
const inputSetting = named('Inputs of the rig, by name.', {
  command: commandSetting('A program and its arguments. It prints 1, on, high or true; or 0, off, low or false.'),
  ...shared,
});

/** The simulated drive's side of a switch or input that has no instrument. */
interface Terminals {
  setSwitch(name: string, on: boolean): void;
  isInputOn(name: string): boolean;
}

export interface SwitchConfig extends InstrumentConfig<Instrument, Terminals> {
  readonly name: string;
  readonly invert: boolean;
}

/** What a simulated drive has, unless its rig gives others of these names. */
export const simulatedSwitches = ['emergency stop', 'brake'];
export const simulatedInputs = ['brake release', 'output enabled'];

/** A point of an instrument that is on or off. */
class Line extends ProfileInstrument {
  async set(point: ProfilePoint, on: boolean, invert: boolean): Promise<void> {
    await this.engine.write(point, Number(on !== invert));
    if (!point.read) await this.bus.confirm();
    if (on) await this.requireNoFault();
  }

  async isOn(point: ProfilePoint): Promise<boolean> {
    const value = await this.readPoint(point);
    if (value === 0 || value === 1) return value === 1;
    throw this.bus.error(`gives ${value} for its ${point.name}, which is neither on nor off.`);
  }

  identify(): Promise<string> {
    return this.bus.identify();
  }
}

function readWiring(
  drive: InstrumentedDrive,
  keys: { readonly instrument?: string; readonly point?: string },
  commands: Readonly<Record<string, unknown>>,
  use: 'read' | 'write',
): { instrument: RigInstrument; point: ProfilePoint } | undefined {
  const given = [...Object.values(commands), keys.instrument, keys.point].map((one) => one !== undefined);
  const byPoint = given.splice(-2);
  const isWhole = (some: boolean[], others: boolean[]): boolean => !some.includes(false) && !others.includes(true);
  const isSimulated = drive.link.simulated && ![...given, ...byPoint].includes(true);
  if (isSimulated || isWhole(given, byPoint)) return undefined;
  if (!isWhole(byPoint, given))
    throw new SpecError(`Give either "${Object.keys(commands).join('" and "')}", or "instrument" and "point".`);
  const instrument = findInstrument(drive, keys.instrument as string);
  const point = under('point', () => findPoint(instrument.profile.points, keys.point as string, use));
  // A set-point or a supply's output would escape its limits.
  if (use === 'write' && instrument.profile.role !== 'switch')
    throw new SettingError(
      ['instrument'],
      `"${instrument.name}" is a ${instrument.profile.role}. A switch needs a profile with "role: switch".`,
    );
  if (use === 'write' && !/\$(value|onOff)/.test(point.write ?? ''))
    throw new SettingError(
      ['point'],
      `The "write" of "${point.name}" has no $value or $onOff, so it cannot switch off.`,
    );
  return { instrument, point };
}

interface SwitchChanges extends Changes {
  readonly on?: boolean;
  /** Its command, while that is running. */
  readonly pid?: number;
}

function readSwitches(written: unknown, drive: InstrumentedDrive, others: Written): SwitchConfig[] {
  const defaults = drive.link.simulated ? Object.fromEntries(simulatedSwitches.map((name) => [name, {}])) : {};
  return [...switchSetting.parse({ ...defaults, ...(written as Written) })].map(([name, keys]) => {
    const { on, off, invert, timeout } = keys;
    const uses = under(name, () => readWiring(drive, keys, { on, off }, 'write'));
    const isBound = (to: ConditionName): boolean =>
      Object.entries((others.conditions ?? {}) as Record<string, Written | null>).some(
        ([condition, binding]) => foldName(condition) === to && foldName(String(binding?.switch)) === foldName(name),
      );
    const cutsOff = isBound('communication is lost');
    const worstCase: SwitchChanges = { on: true, cutsOff, holdsMotor: isBound('the emergency stop is pressed') };
    const open = (host: InstrumentHost<Terminals>): Instrument & Capabilities['switch'] => {
      const line = uses && new Line(uses.instrument, host);
      const changes = (): SwitchChanges => host.changes() ?? {};
      const isOn = (): boolean => changes().on === true;
      const actuate = async (to: boolean): Promise<void> => {
        host.remark(`switch "${name}" ${to ? 'on' : 'off'}`);
        if (line) return line.set(uses.point, to, invert);
        if (!on || !off) return host.plant().setSwitch(name, to);
        host.useRealTime();
        const title = `The command that switches "${name}" ${to ? 'on' : 'off'}`;
        if (!to) return void (await runCommand(title, off, timeout, 'timeout'));
        const started = (pid?: number): unknown =>
          host.recordChanges({ ...worstCase, pid } as SwitchChanges).catch(() => {});
        await runCommand(title, on, timeout, 'timeout', started).finally(started);
      };
      // A command must not finish after the one that undoes it. One of this process is waited for, and a dead run's is ended.
      const set = (to: boolean): Promise<void> =>
        host.state(createMutex).run(async () => {
          endCommand(changes().pid);
          await line?.identify();
          if (to) await host.recordChanges(worstCase);
          await actuate(to);
          if (!to) await host.recordChanges(line && {});
        });
      return {
        set,
        close: () => line?.close(),
        probe: async () => 'its commands are not tried, since they switch it',
        beforeStop: async () => void (cutsOff && isOn() && (await set(false))),
        async makeSafe(endOfRun) {
          if (isOn())
            await set(false)
              .catch(() => set(false))
              .catch((error: unknown) => {
                throw new RigError(
                  `THE BENCH MAY NOT BE SAFE: the switch "${name}" may still be on. ${errorMessage(error)}`,
                );
              });
          if (endOfRun) await line?.makeSafe(true);
        },
      };
    };
    return {
      name,
      invert,
      uses,
      id: `switch ${uses ? `${uses.instrument.name} ${uses.point.name}` : JSON.stringify(off ?? [drive.name, name])}`,
      link: uses?.instrument.link,
      simulated: !on && !uses?.instrument.link,
      capabilities: ['switch'],
      safeOrder: safeOrder.switch,
      worstCase: !uses || mayCommand(uses.instrument) ? worstCase : undefined,
      longestWaitMs: timeout,
      open,
    };
  });
}

const createMutex = (): Mutex => new Mutex();

const levels: Readonly<Record<string, boolean>> = {
  1: true,
  on: true,
  high: true,
  true: true,
  0: false,
  off: false,
  low: false,
  false: false,
};

function readInputs(written: unknown, drive: InstrumentedDrive): SwitchConfig[] {
  const defaults = drive.link.simulated ? Object.fromEntries(simulatedInputs.map((name) => [name, {}])) : {};
  return [...inputSetting.parse({ ...defaults, ...(written as Written) })].map(([name, keys]) => {
    const { command, invert, timeout } = keys;
    const uses = under(name, () => readWiring(drive, keys, { command }, 'read'));
    const open = (host: InstrumentHost<Terminals>): Instrument & Capabilities['input'] => {
      const line = uses && new Line(uses.instrument, host);
      const isOn = async (): Promise<boolean> => {
        if (line) return (await line.isOn(uses.point)) !== invert;
        if (!command) return host.plant().isInputOn(name);
        host.useRealTime();
        const title = `The command that reads the input "${name}"`;
        const printed = (await runCommand(title, command, timeout, 'timeout')).toLowerCase();
        if (Object.hasOwn(levels, printed)) return levels[printed] !== invert;
        throw new RigError(`${title} printed ${quoteExcerpt(printed)}, which is neither on nor off.`);
      };
      return {
        isOn,
        close: () => line?.close(),
        probe: async () => `it is ${(await isOn()) ? 'on' : 'off'}`,
        makeSafe: async (endOfRun) => line?.makeSafe(endOfRun),
      };
    };
    const link = uses?.instrument.link;
    return {
      name,
      invert,
      uses,
      link,
      simulated: !command && !link,
      capabilities: ['input'],
      longestWaitMs: timeout,
      open,
    };
  });
}

/** A command gives way to the simulated drive's own terminal of that name. */
function simulate(written: Written): Written {
  return Object.fromEntries(
    Object.entries(written).map(([name, keys]) => [name, (keys as Written | null)?.instrument ? keys : {}]),
  );
}

export const switchType: InstrumentType<Terminals> = {
  key: 'switches',
  setting: switchSetting,
  read: readSwitches,
  simulate,
};
export const inputType: InstrumentType<Terminals> = {
  key: 'inputs',
  setting: inputSetting,
  read: readInputs,
  simulate,
};
