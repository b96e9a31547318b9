// A real drive keeps a latched fault from one scenario to the next, where a check for it would pass whatever the bench did.

import { RigError } from '../../core/base/errors';
import { previewScenario } from '../../support/language/review';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';

interface FaultsExpected {
  /** What the checks ahead of the first clearing expect. Undefined stands for any fault. */
  readonly names: Set<string | undefined>;
  isCleared: boolean;
}

const byDrive = (): Map<string, FaultsExpected> => new Map();

function findExpected(plan: Plan, driveName = plan.drive.name): FaultsExpected {
  const expected = plan.state(byDrive).get(driveName) ?? { names: new Set(), isCleared: false };
  plan.state(byDrive).set(driveName, expected);
  return expected;
}

export function expectFault(plan: Plan, name?: string): void {
  const { names, isCleared } = findExpected(plan);
  if (!isCleared) names.add(name);
}

export function planClearing(plan: Plan): void {
  findExpected(plan).isCleared = true;
}

/** At first contact with a real drive whose bench can provoke a fault. */
export async function requireNotLatched({ plan, drive }: Scenario): Promise<void> {
  const { name, link, conditions, instruments } = plan.drive;
  if (link.simulated || !(conditions.size > 0 || Object.values(instruments).some(({ uses, name }) => uses || name)))
    return;
  const { names } = findExpected(previewScenario(plan), name);
  const latched = names.size > 0 && (await drive.faults()).find((fault) => names.has(fault) || names.has(undefined));
  if (latched)
    throw new RigError(
      `The drive "${name}" reports ${latched} before the scenario has done anything, so its check for a fault could not fail. Begin with "I clear the faults".`,
    );
}
