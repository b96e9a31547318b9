import { Skip } from '../../core/base/errors';
import type { DriveCapabilities } from '../../core/devices/capabilities';
import type { Effect } from '../../core/devices/port';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';

export function lacksCapability({ drive }: Plan, does: string, what: string): Skip {
  return new Skip(`It ${does}, and ${drive.family.name} has no ${what}.`, { code: 'missing-feature' });
}

/** Passes the interlock and gives the driver, for a step whose plan has found the capability in the drive's family. */
export async function commandCapable({ connection }: Scenario, effect: Effect): Promise<DriveCapabilities> {
  return (await connection.command(effect)) as DriveCapabilities;
}
