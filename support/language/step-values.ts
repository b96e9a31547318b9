import { WrongValue } from '../../core/base/errors';
import { builtInRig, type Rig } from '../../core/rig/config/rig';
import { ValueError } from '../../protocol/bytes';
import { Plan } from '../scenario/plan';
import type { Sentence } from './sentence';

export function parseValues({ parameters }: Sentence, plan: Plan, texts: readonly unknown[]): unknown[] {
  return parameters.map((parameter, index) => parameter.parse(String(texts[index] ?? ''), plan));
}

/** Reads a sentence's arguments, and lets it say what it will do. */
export function planStep(
  sentence: Sentence,
  plan: Plan,
  texts: readonly unknown[],
): { values: unknown[]; runArguments: unknown[] } {
  plan.stepCount++;
  const values = parseValues(sentence, plan, texts);
  const planned = sentence.plan?.(plan, ...values);
  return { values, runArguments: planned === undefined ? values : [planned] };
}

let rig: Rig | undefined;

/** For a step with no drive: tries each kind of drive. If none accepts the step, gives the first invalid value found. */
export function findInvalidValue(uri: string, tryStep: (plan: Plan) => unknown): Error | undefined {
  rig ??= builtInRig();
  let invalid: Error | undefined;
  for (const drive of rig.drives) {
    const plan = new Plan({ rig }, uri, []);
    try {
      plan.use(drive);
      tryStep(plan);
      return undefined;
    } catch (error) {
      if (error instanceof WrongValue || error instanceof ValueError) invalid ??= error;
    }
  }
  return invalid;
}

/** Whether each of a step's values is valid for some kind of drive. */
export function hasValidValues({ parameters }: Sentence, texts: readonly (string | undefined)[]): boolean {
  return parameters.every(({ parse }, index) => !findInvalidValue('', (plan) => parse(texts[index] ?? '', plan)));
}
