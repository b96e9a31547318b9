import { findByName } from '../../base/nearest';
import type { Family } from '../../devices/family';
import type { Simulator } from '../../simulator/simulator';

/** The built-in families. Each has a folder of its name in protocol/, core/devices/drives/, core/simulator/ and steps/. */
export const familyNames = ['stm32-mcp', 'alientek', 'myactuator'];

/** Both sides of one protocol. They meet only on the wire. */
export type DriveFamily = Family<Simulator>;

const loaded = new Map<string, DriveFamily>();

/** Its driver, simulator and decoder are each loaded when first asked for. */
export function builtInFamily(name: string): DriveFamily {
  const family = loaded.get(name) ?? {
    ...require(`../../devices/drives/${name}/protocol`).protocol,
    get connect() {
      return require(`../../devices/drives/${name}/driver`).connect;
    },
    get simulator() {
      return require(`../../simulator/${name}/simulator`).simulator;
    },
    get createDecoder() {
      return require(`../../../protocol/${name}/decoder`).createDecoder;
    },
  };
  loaded.set(name, family);
  return family;
}

export const builtInFamilies = (): DriveFamily[] => familyNames.map(builtInFamily);

/** In any letter case. Throws a SpecError that offers the nearest name. */
export function findBuiltInFamily(written: string): DriveFamily {
  return builtInFamily(
    findByName(
      'protocol',
      written,
      familyNames.map((name) => ({ name })),
    ).name,
  );
}
