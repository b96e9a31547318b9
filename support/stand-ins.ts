import { WrongValue } from '../measure/failure';
import { ValueError } from '../protocol/bytes';
import { builtInRig, type Rig } from '../rig/rig';
import { planStep } from './glue';
import { Plan } from './plan';
import type { Sentence } from './sentence';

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
