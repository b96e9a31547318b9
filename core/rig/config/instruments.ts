import { Skip } from '../../base/errors';
import type { Capability, InstrumentConfig, InstrumentedDrive, InstrumentType } from '../../devices/device';
import { powerSwitchType } from '../../devices/instruments/power-switch';
import { tachometerType } from '../../devices/instruments/tachometer/type';
import { type Settings, under, type Written } from '../../measure/setting';
import type { SimulatedDrive } from '../../simulator/simulator';
import { simulateSprocket } from '../../simulator/sprocket';

/** The types of instrument that a drive can have. */
const types: readonly InstrumentType<SimulatedDrive<unknown>>[] = [tachometerType(simulateSprocket), powerSwitchType];

const typesBySignal = new Map(
  types.flatMap((type) => type.provides?.signals.map(({ name }) => [name, type] as const) ?? []),
);

/** A drive, with its instruments by their keys in the rig file. */
export interface WithInstruments {
  readonly name: string;
  readonly instruments: Readonly<Record<string, InstrumentConfig>>;
}

export const instrumentSettings: Settings = Object.fromEntries(types.map(({ key, setting }) => [key, setting]));

export function readInstruments(written: Written, drive: InstrumentedDrive): WithInstruments['instruments'] {
  const entries = types.map(({ key, read }) => [key, under(key, () => read(written[key], drive))]);
  return Object.fromEntries(entries.filter(([, instrument]) => instrument));
}

/** A drive's keys, with those of each of its instruments changed. */
export function mapInstruments(
  drive: Written,
  change: (type: InstrumentType<never>, written: Written) => Written | undefined,
): Written {
  const given = types.filter(({ key }) => drive[key]);
  const entries = given.map((type) => [type.key, change(type, drive[type.key] as Written) ?? drive[type.key]]);
  return { ...drive, ...Object.fromEntries(entries) };
}

export function findCapable({ instruments }: WithInstruments, capability: Capability): InstrumentConfig | undefined {
  return Object.values(instruments).find(({ capabilities }) => capabilities.includes(capability));
}

/** The instrument that gives a signal, unless that is the drive's own to give. Throws a Skip if the drive lacks it. */
export function findSignalSource({ name, instruments }: WithInstruments, signal: string): InstrumentConfig | undefined {
  const type = typesBySignal.get(signal);
  if (!type || instruments[type.key]) return type && instruments[type.key];
  throw new Skip(`It needs a ${type.key}, and the rig gives the drive "${name}" none.`, {
    code: type.provides?.skipCode,
  });
}
