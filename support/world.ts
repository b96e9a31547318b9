import { World } from '@cucumber/cucumber';
import type { Drive } from '../drive/drive';
import { SpecError } from '../measure/failure';
import type { Scenario } from './scenario';

/** Kept beside the World rather than on it, so that the sentences still work where a user sets a World of their own. */
export const scenarios = new WeakMap<object, Scenario>();

export function scenarioOf(world: object): Scenario {
  const scenario = scenarios.get(world);
  if (!scenario) throw new SpecError('No scenario is running.');
  return scenario;
}

/** The `this` of a user's own steps. */
export class DriveWorld extends World {
  /** The drive that the scenario has chosen. */
  get drive(): Drive {
    return scenarioOf(this).drive;
  }
}
