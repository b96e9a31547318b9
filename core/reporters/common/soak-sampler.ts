import type { ScenarioResult } from '../../results/model';
import { isBad } from '../../results/ranking';
import { isFlaky, outcomeKey } from '../../results/scenario-stats';

const firstResults = 200;
const maxPerFailureKind = 5;

export const samplingRule = `the first ${firstResults}, and of each scenario its first pass and ${maxPerFailureKind} of each kind of failure`;

/** Picks the results of a looped suite that are shown in full, so that a soak's reports still open. */
export class SoakSampler {
  private readonly seen = new Map<string, number>();
  private total = 0;
  /** How many it has not accepted. */
  leftOut = 0;

  accepts(scenario: ScenarioResult): boolean {
    const { status, loop } = scenario;
    if (loop === undefined) return true;
    const key = outcomeKey(scenario);
    const count = (this.seen.get(key) ?? 0) + 1;
    this.seen.set(key, count);
    const taken = ++this.total <= firstResults || count <= (isBad(status) || isFlaky(scenario) ? maxPerFailureKind : 1);
    if (!taken) this.leftOut++;
    return taken;
  }
}
