import { Skip } from '../../base/errors';
import type { InstrumentConfig } from '../../devices/device';
import type { Trace } from '../../link/trace';
import { findCapable } from '../config/instruments';
import type { DriveConfig } from '../config/rig';
import type { Connection } from './connection';
import type { Instruments } from './instruments';

/** What a power cycle needs of the scenario's session. */
interface Session {
  readonly trace: Trace;
  readonly instruments: Instruments;
  readonly connections: ReadonlyMap<string, Connection>;
}

/** Throws a Skip if the rig cannot switch the drive off and on. */
export function requirePowerSwitch(drive: DriveConfig): InstrumentConfig {
  const found = findCapable(drive, 'powerCycle');
  if (found) return found;
  throw new Skip(
    `It power-cycles the drive "${drive.name}", and the rig does not give it both power.on and power.off.`,
  );
}

/** Every drive on the same switch restarts. */
export async function powerCycle(session: Session, target: Connection): Promise<void> {
  const { config } = target;
  const { id } = requirePowerSwitch(config);
  const restarted = [...session.connections.values()].filter(
    (other) => other === target || (id !== undefined && findCapable(other.config, 'powerOff')?.id === id),
  );
  const cycle = (): Promise<void> => {
    session.trace.remark(config.name, 'power cycle');
    return session.instruments.withCapability(config, 'powerCycle').cycle();
  };
  await restarted.reduce((inner, connection) => () => connection.throughRestart(inner), cycle)();
}
