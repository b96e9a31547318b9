import type { SupplyConfig } from '../../devices/instruments/bench/supply';
import type { SwitchConfig } from '../../devices/instruments/bench/switches';
import type { RigInstrument } from '../../devices/rig-instrument';
import type { Link } from '../../link/link';
import { SimulatedChannel, type Wiring } from '../../simulator/bench/channel';
import type { Plant } from '../../simulator/bench/plant';
import { SimulatedScpiInstrument } from '../../simulator/bench/scpi-instrument';
import type { DriveConfig } from '../config/rig';

/** More than any simulated drive takes. */
const unlimitedA = 1000;

function wireChannel(
  instrument: RigInstrument | undefined,
  drives: readonly DriveConfig[],
  plantOf: (drive: DriveConfig) => Plant,
): Wiring {
  const users = drives.flatMap((drive) =>
    Object.values(drive.instruments).flatMap((config) =>
      instrument && config.uses?.instrument.name === instrument.name ? { drive, config } : [],
    ),
  );
  const fed = users.find(({ config }) => config.capabilities.includes('supply'))?.config as SupplyConfig | undefined;
  const {
    voltage = 0,
    currentLimit = instrument?.limits.current ?? unlimitedA,
    sinksCurrent = true,
  } = fed?.settings ?? {};
  const terminals = users.flatMap(({ drive, config }) => {
    const { name, invert, uses } = config as SwitchConfig;
    if (!uses?.point || invert === undefined) return [];
    const [terminal = name] =
      [...drive.conditions].find(([, binding]) => 'switch' in binding && binding.switch === name) ?? [];
    return [[uses.point.name, { plant: plantOf(drive), terminal, invert }] as const];
  });
  return {
    plants: [...new Set(users.map(({ drive }) => plantOf(drive)))],
    supply: { on: fed !== undefined, voltageV: voltage, currentLimitA: currentLimit, sinksCurrent },
    terminals: new Map(terminals),
  };
}

/** Plays one instrument at the far end of a link. `entries` are those of the rig that are its channels. */
export function simulateInstrument(
  entries: readonly [RigInstrument, ...RigInstrument[]],
  link: Pick<Link<unknown>, 'send' | 'listen'>,
  drives: readonly DriveConfig[],
  plantOf: (drive: DriveConfig) => Plant,
): void {
  const [first] = entries;
  const channels = Array.from({ length: first.profile.channels }, (_, index) => {
    const entry = entries.find(({ channel }) => channel === index + 1);
    return new SimulatedChannel((entry ?? first).profileOf(index + 1), wireChannel(entry, drives, plantOf));
  });
  const device = new SimulatedScpiInstrument(channels as [SimulatedChannel], (bytes) => link.send(bytes));
  link.listen({ message: (bytes) => device.receive(bytes as Uint8Array) });
}
