// For sentences that have another inside, or that depend on later ones.
import { SpecError } from '../../core/base/errors';
import type { Check } from '../checks/observable';
import type { Steps } from '../gherkin/blocks';
import type { Plan } from '../scenario/plan';
import type { StepMatcher } from './step-matcher';
import { parseValues } from './step-values';

/** The scenario that a plan is being made for. */
export interface StepContext {
  readonly matcher: StepMatcher;
  readonly steps: Steps;
}

const contexts = new WeakMap<Plan, StepContext>();

export const setStepContext = (plan: Plan, context: StepContext): void => void contexts.set(plan, context);

export function getStepContext(plan: Plan): StepContext {
  const context = contexts.get(plan);
  if (context) return context;
  throw new SpecError('This sentence can be used only in a scenario.');
}

/** The check that a text inside a sentence stands for. */
export function planNestedCheck(plan: Plan, text: string): Check {
  const { standstillRpm } = plan.drive;
  const meant =
    text === 'the motor stops' ? `the speed is between -${standstillRpm} rpm and ${standstillRpm} rpm` : text;
  const { sentence, texts } = getStepContext(plan).matcher.resolve(meant);
  if (sentence?.toCheck) return sentence.toCheck(plan, ...parseValues(sentence, plan, texts));
  throw new SpecError(
    `"${text}" cannot stand inside another sentence. Use a built-in check of one reading or statistic, with no "within", "for" or "throughout", such as "the speed is above 900 rpm" or "the minimum speed over 1 s is above 900 rpm".`,
  );
}
