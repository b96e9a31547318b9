import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../../base/clock';
import { Skip } from '../../base/errors';
import { cyclePower } from '../../devices/instruments/power-switch';
import type { Trace } from '../../link/trace';
import type { DriveConfig } from '../config/rig';
import type { Connection } from './connection';
import type { OpenRig } from './open-rig';
import type { Simulation } from './simulation';

/** What a power cycle needs of the scenario's session. */
interface Session {
  readonly clock: Clock;
  readonly trace: Trace;
  readonly simulation: Simulation;
  readonly connections: ReadonlyMap<string, Connection>;
}

/** What a simulated drive had put on its wire arrives within this time. */
const drainMs = 50;

/** Throws a Skip if the rig cannot switch the drive off and on. */
export function requirePowerSwitch({ name, link, power }: DriveConfig): void {
  if (link.simulated || (power.on && power.off)) return;
  throw new Skip(`It power-cycles the drive "${name}", and the rig does not give it both power.on and power.off.`);
}

export async function powerCycle(session: Session, rig: Pick<OpenRig, 'guard'>, target: Connection): Promise<void> {
  const { config } = target;
  const { name, link, power } = config;
  const { clock, trace } = session;
  if (link.simulated) {
    return target.throughRestart(() => {
      trace.remark(name, 'power cycle');
      session.simulation.devices.get(name)?.powerCycle();
      return clock.sleep(drainMs + Number(link.settings.bootTime ?? 0));
    });
  }
  const cycle = async (): Promise<void> => {
    trace.remark(name, 'power cycle');
    for (const one of onSupply) rig.guard(one.config, 'beginCycle');
    await cyclePower(config, (ms) => clock.sleep(ms)).finally(() => {
      for (const one of onSupply) rig.guard(one.config, 'endCycle');
    });
  };
  // Drives with the same off command are on one supply, and all restart.
  const onSupply = [...session.connections.values()].filter(
    (other) => !other.config.link.simulated && isDeepStrictEqual(other.config.power.off, power.off),
  );
  await onSupply.reduce((inner, connection) => () => connection.throughRestart(inner), cycle)();
}
