// A real drive keeps a latched fault from one scenario to the next, where a check for it would pass whatever the bench did.

import { SpecError } from '../../core/base/errors';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { Observable } from '../../support/checks/observable';
import { previewScenario } from '../../support/language/review';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';

/** The names of the drives that are expected to report a fault. */
const expectingFault = (): Set<string> => new Set();
/** By drive: the faults that it had at first contact, and at the start of each step since. */
const oldFaults = (): Map<string, string[]> => new Map();

/** The faults, for a check that expects this one, or with no name any. */
export function observeExpectedFault(plan: Plan, name?: string): Observable<string[]> {
  plan.state(expectingFault).add(plan.drive.name);
  return {
    subject: 'the faults',
    async read({ session, config, driver }) {
      const faults = await driver.faults();
      const old = session.state(oldFaults).get(config.name) ?? [];
      const stale = faults.find((fault) => old.includes(fault) && fault === (name ?? fault));
      if (!stale) return faults;
      throw new SpecError(
        `The drive "${config.name}" has reported ${stale} since before the scenario began, so this check could not fail. Begin with "I clear the faults".`,
      );
    },
  };
}

/** A fault that outlasts its clearing has a cause that is still there. */
export const forgetOldFaults = ({ session, plan }: Scenario): void =>
  void session.state(oldFaults).delete(plan.drive.name);

const shareInstrument = (one: DriveConfig, other: DriveConfig): boolean =>
  Object.values(one.instruments).some(({ id }) => id && Object.values(other.instruments).some((its) => its.id === id));

/** At first contact with a real drive whose bench can provoke a fault. */
export async function trackOldFaults(scenario: Scenario): Promise<void> {
  const { plan, session, connection } = scenario;
  const { drive } = plan;
  const hasBench = drive.conditions.size > 0 || Object.values(drive.instruments).some(({ uses, name }) => uses || name);
  if (drive.link.simulated || !hasBench || !previewScenario(plan).state(expectingFault).has(drive.name)) return;
  // The steps for another drive on its supply may have provoked the fault already.
  const others = [...session.connections.values()].filter((one) => one !== connection);
  if (plan.stepCount > others.length + 1 && others.some(({ config }) => shareInstrument(drive, config))) return;
  const old = session.state(oldFaults);
  old.set(drive.name, await connection.driver.faults());
  // There are many ways to clear a fault, so this goes by whether it has gone.
  scenario.beforeSteps.push(async () => {
    const before = old.get(drive.name) ?? [];
    if (before.length === 0 || connection.background.isSuspended()) return;
    const now = await connection.driver.faults().catch(() => before);
    old.set(
      drive.name,
      before.filter((fault) => now.includes(fault)),
    );
  });
}
