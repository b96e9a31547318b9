import type { Clock } from '../../base/clock';
import { Skip } from '../../base/errors';
import type { InstrumentConfig } from '../../devices/device';
import type { SupplyConfig } from '../../devices/instruments/bench/supply';
import type { Trace } from '../../link/trace';
import { findCapable, listCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { Connection } from './connection';
import type { Instruments } from './instruments';

/** What a power cycle needs of the scenario's session. */
interface Session {
  readonly clock: Clock;
  readonly trace: Trace;
  readonly instruments: Instruments;
  readonly connections: ReadonlyMap<string, Connection>;
}

/** Throws a Skip if the rig cannot switch the drive off and on. */
export function requirePowerSwitch(drive: DriveConfig): InstrumentConfig {
  const found = findCapable(drive, 'powerCycle');
  if (found) return found;
  throw new Skip(
    `It power-cycles the drive "${drive.name}", and the rig gives it neither a supply with limits nor both power.on and power.off.`,
  );
}

/** Every drive on the same switch restarts. */
export async function powerCycle(session: Session, target: Connection): Promise<void> {
  const { config } = target;
  const { id } = requirePowerSwitch(config);
  const restarted = [...session.connections.values()].filter(
    (other) =>
      other === target || (id !== undefined && listCapable(other.config, 'powerOff').some((one) => one.id === id)),
  );
  const cycle = (): Promise<void> => {
    session.trace.remark(config.name, 'power cycle');
    return session.instruments.withCapability(config, 'powerCycle').cycle();
  };
  await restarted.reduce((inner, connection) => () => connection.throughRestart(inner), cycle)();
}

/** How long the drive needs once its supply is on. */
export const bootTimeMs = (drive: DriveConfig): number =>
  (findCapable(drive, 'supply') as SupplyConfig).settings.bootTime;

/** Every drive on the supply loses its power, or is waited for. Gives how long `target` took to answer again. */
export async function switchSupply(session: Session, target: Connection, on: boolean): Promise<number> {
  const { config } = target;
  const { id } = findCapable(config, 'supply') as SupplyConfig;
  const fed = [...session.connections.values()].filter((other) => findCapable(other.config, 'supply')?.id === id);
  if (!on) for (const connection of fed) await connection.suspend('power');
  const startMs = session.clock.now();
  await session.instruments.withCapability(config, 'supply').switchOutput(on);
  if (!on) return 0;
  const boot = async (connection: Connection): Promise<number> => {
    await connection.awaitBoot(bootTimeMs(connection.config));
    return session.clock.now() - startMs;
  };
  return (await Promise.all(fed.map(boot)))[fed.indexOf(target)] as number;
}
