import { WrongValue } from '../../core/base/errors';
import { builtInRig, type Rig } from '../../core/rig/config/rig';
import { ValueError } from '../../protocol/bytes';
import type { StepMatcher } from '../gherkin/lost-steps';
import type { Sentence } from '../language/sentence';
import { Plan } from '../scenario/plan';
import type { Match } from './cucumber-runtime';
import { planStep } from './hooks';

let rig: Rig | undefined;

/** For a step whose drive the rig lacks: throws if a value in it is wrong, and no kind of drive would take the step. */
export function planOnStandIns(sentence: Sentence, texts: readonly unknown[], uri: string): void {
  rig ??= builtInRig();
  let mistake: Error | undefined;
  for (const drive of rig.drives) {
    const plan = new Plan({ rig }, uri, []);
    try {
      plan.use(drive);
      planStep(sentence, plan, texts);
      return;
    } catch (error) {
      if (error instanceof WrongValue || error instanceof ValueError) mistake ??= error;
    }
  }
  if (mistake) throw mistake;
}

/** Whether each of a step's values can be read for some kind of drive. */
function hasValidValues({ parameters }: Sentence, texts: readonly (string | undefined)[]): boolean {
  rig ??= builtInRig();
  const options = { rig };
  return parameters.every(({ parse }, index) => {
    let isWrong = false;
    for (const drive of options.rig.drives) {
      const plan = new Plan(options, '', []);
      try {
        plan.use(drive);
        parse(texts[index] ?? '', plan);
        return true;
      } catch (error) {
        isWrong ||= error instanceof WrongValue || error instanceof ValueError;
      }
    }
    return !isWrong;
  });
}

/** Tells steps from prose. `sentences` has the built-in definitions; a user's own is valid whenever it matches. */
export function matcherFor(
  matches: (text: string) => readonly Pick<Match, 'code' | 'texts'>[],
  sentences: ReadonlyMap<unknown, Sentence>,
): StepMatcher {
  return {
    isStep: (text) => matches(text).length > 0,
    isValidStep: (text) =>
      matches(text).some(({ code, texts }) => {
        const sentence = sentences.get(code);
        return !sentence || hasValidValues(sentence, texts);
      }),
  };
}
