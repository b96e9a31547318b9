import { SpecError } from '../../core/base/errors';
import type { Scenario, ScenarioOutcome } from '../scenario/scenario';

export const noCheckMessage = 'The scenario checks nothing. Add a step such as "Then the drive reports no fault".';

export const returnedFalse = (): SpecError =>
  new SpecError('The step returned false, but a returned value is no check. Use this.check or an assertion.');

/** The scenarios in which a check has run. Any step of a user's may be one: an assertion that holds leaves no trace. */
export const checkedScenarios = new WeakSet<Scenario>();

/** A scenario that ran to its end with no check step and no measurement has not passed. */
export function skipIfUnchecked<Result extends ScenarioOutcome>(result: Result, scenario: Scenario): Result {
  if (result.status !== 'passed' || checkedScenarios.has(scenario) || scenario.measurements.length > 0) return result;
  return { ...result, status: 'skipped', skipCode: 'no-check', message: noCheckMessage };
}
