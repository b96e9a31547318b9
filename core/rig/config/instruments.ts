import { Skip } from '../../base/errors';
import { foldName } from '../../base/nearest';
import type { Capability, InstrumentConfig, InstrumentedDrive, InstrumentType } from '../../devices/device';
import type { Protocol } from '../../devices/family';
import {
  type ConditionBinding,
  type ConditionName,
  conditionSetting,
  readConditions,
} from '../../devices/instruments/bench/conditions';
import { loadType } from '../../devices/instruments/bench/load';
import { meterType } from '../../devices/instruments/bench/meters';
import { supplyType } from '../../devices/instruments/bench/supply';
import { inputType, switchType } from '../../devices/instruments/bench/switches';
import { powerSwitchType } from '../../devices/instruments/power-switch';
import { tachometerType } from '../../devices/instruments/tachometer/type';
import { type DerivedSignal, derivedSignals } from '../../measure/derived-signals';
import { SettingError, type Settings, under, type Written } from '../../measure/setting';
import { benchSignals, type Signal, signals } from '../../measure/signal';
import type { Plant } from '../../simulator/bench/plant';
import { simulateSprocket } from '../../simulator/sprocket';

/** The types of instrument that a drive can have. Of two that give a signal or have a capability, the first is used. */
const types: readonly InstrumentType<Plant>[] = [
  meterType,
  tachometerType<Plant>(({ drive }, ...rest) => simulateSprocket(drive, ...rest)),
  powerSwitchType,
  supplyType,
  loadType,
  switchType,
  inputType,
];

/** Where a drive, as it is written, carries the rig's `instruments` to the guardian and to a rack's processes. */
export const benchKey = '$instruments';

/** A drive, with its instruments by their keys in the rig file. */
export interface WithInstruments {
  readonly name: string;
  readonly instruments: Readonly<Record<string, InstrumentConfig>>;
}

/** What a drive has from its instruments' keys. */
export interface Instrumentation extends Pick<WithInstruments, 'instruments'> {
  readonly conditions: ReadonlyMap<ConditionName, ConditionBinding>;
  /** The names of the signals that are not the drive's own to give, whether or not an instrument does. */
  readonly instrumentSignals: ReadonlySet<string>;
}

const allSettings: Settings = {
  ...Object.fromEntries(types.map(({ key, setting }) => [key, setting])),
  conditions: conditionSetting,
};
const { tachometer, power, ...others } = allSettings;

export const instrumentSettings = { tachometer, power } as Settings;
/** A user's driver may have an option of one of these names, which then takes the key's place. */
export const benchSettings = others;

const named = new Map<string, Signal>();

/** The signals that the rigs read so far have named. */
export const namedSignals = (): Signal[] => [...named.values()];

export function registerSignals(more: readonly Signal[]): void {
  for (const signal of more) named.set(signal.name, signal);
}

export function readInstruments(all: Written, drive: InstrumentedDrive, family: Protocol): Instrumentation {
  const written = Object.fromEntries(Object.entries(all).filter(([key]) => !Object.hasOwn(family.options, key)));
  const entries = types.flatMap(({ key, read }) =>
    under(key, () => read(written[key], drive, written)).map(
      (one) => [one.name ? `${key}.${one.name}` : key, one] as const,
    ),
  );
  const isOwn = (name: string): boolean => family.signals.some((one) => foldName(one.name) === foldName(name));
  const added = entries.flatMap(([, one]) => (one.name && one.signals) || []);
  const taken = added.find(
    ({ name }) => isOwn(name) || Object.values(signals).some((one) => one.name === foldName(name)),
  );
  if (taken)
    throw new SettingError(['signals', taken.name], "That is a drive's or a tachometer's signal. Choose another name.");
  registerSignals(added);
  const names = [signals.tachometerSpeed, ...Object.values(benchSignals), ...added].map(({ name }) => name);
  return {
    instruments: Object.fromEntries(entries),
    conditions: under('conditions', () => readConditions(written.conditions, written.switches)),
    instrumentSignals: new Set(names.filter((name) => !isOwn(name))),
  };
}

/** A drive's keys, with those of each of its instruments changed. */
export function mapInstruments(
  drive: Written,
  change: (type: InstrumentType<never>, written: Written) => Written | undefined,
): Written {
  const given = types.filter(({ key }) => drive[key] && typeof drive[key] === 'object');
  const entries = given.map((type) => [type.key, change(type, drive[type.key] as Written) ?? drive[type.key]]);
  return { ...drive, ...Object.fromEntries(entries) };
}

export function listCapable({ instruments }: WithInstruments, capability: Capability): InstrumentConfig[] {
  return Object.values(instruments).filter(({ capabilities }) => capabilities.includes(capability));
}

export function findCapable(drive: WithInstruments, capability: Capability): InstrumentConfig | undefined {
  return listCapable(drive, capability)[0];
}

/** Whether a scenario on this drive may command anything real. */
export function usesHardware({ link, instruments }: WithInstruments & Pick<InstrumentedDrive, 'link'>): boolean {
  return !link.simulated || Object.values(instruments).some(({ simulated, worstCase }) => !simulated && worstCase);
}

/** The instrument that gives a signal, or else the signals that it is worked out from. Throws a Skip if there is none. */
export function findSignalSource(drive: WithInstruments, signal: string): InstrumentConfig | DerivedSignal {
  const source =
    Object.values(drive.instruments).find((one) => one.signals?.some(({ name }) => name === signal)) ??
    derivedSignals[signal];
  if (source) return source;
  if (signal === signals.tachometerSpeed.name)
    throw new Skip(`It needs a tachometer, and the rig gives the drive "${drive.name}" none.`, {
      code: 'no-tachometer',
    });
  throw new Skip(
    `It needs an instrument that measures the ${signal}, and the rig gives the drive "${drive.name}" none.`,
    {
      code: 'missing-instrument',
    },
  );
}

/** Throws a Skip unless the drive's instruments can give the signal. */
export function requireSignalSource(drive: WithInstruments, signal: string): void {
  const source = findSignalSource(drive, signal);
  if ('from' in source) for (const { name } of source.from) requireSignalSource(drive, name);
  else source.validate?.();
}

/** The signals that mean something else on this drive than on others: its family's, and those that its rig names. */
export function listOwnSignals({ family, instruments }: WithInstruments & { readonly family: Protocol }): Signal[] {
  const added = Object.values(instruments).flatMap((one) => (one.name && one.signals) || []);
  return [
    ...family.signals,
    ...added.filter(({ name }) => !Object.values(benchSignals).some((one) => one.name === name)),
  ];
}
