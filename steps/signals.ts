import { SpecError } from '../measure/failure';
import { formatAs } from '../measure/quantity';
import { contains, describeRange, describeValue, type Range, requireRangeOf } from '../measure/range';
import type { Signal } from '../measure/signal';
import { toBase } from '../measure/unit';
import type { Plan } from '../support/plan';
import { poll, sample } from '../support/sampling';
import { sentence, type Topic } from '../support/sentence';
import { range, signal, time } from './parameters';

const holdMs = 200;
const shortestWindowMs = 10;

function planCheck(plan: Plan, checked: Signal, allowed: Range): void {
  requireRangeOf(checked.kind, allowed);
  plan.reads(checked);
}

/** How far a value is from the nearer bound. */
function marginOf({ low = -Infinity, high = Infinity, unit }: Range): (value: number) => number {
  const [from, to] = [toBase(low, unit), toBase(high, unit)];
  return (value) => Math.min(value - from, to - value);
}

export const signalSentences: Topic = {
  name: 'Signals',
  sentences: [
    sentence`the ${signal} is ${range}`({
      about: 'Takes one fresh reading.',
      example: 'Given a drive\nThen the bus voltage is between 22 V and 26 V',
      plan: planCheck,
      run: async (scenario, { name }, allowed) => scenario.check(name, await scenario.connection.read(name), allowed),
    }),
    sentence`the ${signal} reaches ${range} within ${time}`({
      about:
        'The signal gets into range in time. A range with two bounds has to hold for 200 ms: passing through is not reaching.',
      example: 'Given a drive\nWhen I run the motor at 1500 rpm\nThen the speed reaches 1500 rpm ± 2 % within 5 s',
      plan: planCheck,
      async run(scenario, { name }, allowed, withinMs) {
        const margin = marginOf(allowed);
        let [value, closest] = [Number.NaN, Number.NaN];
        const inRange = async (): Promise<boolean> => {
          value = await scenario.connection.read(name);
          if (!(margin(value) <= margin(closest))) closest = value;
          return contains(allowed, value);
        };
        const twoSided = allowed.low !== undefined && allowed.high !== undefined;
        const inTime = await poll(scenario, withinMs, inRange, twoSided ? holdMs : 0);
        if (inTime) return scenario.check(name, value, allowed);
        const [limit, last] = [formatAs('time', withinMs), describeValue(value, allowed)];
        const remark = contains(allowed, closest)
          ? ' It only passed through that range.'
          : ` The closest was ${describeValue(closest, allowed)}.`;
        const nearest = closest === value || contains(allowed, value) ? '' : remark;
        const measured = contains(allowed, value) ? `${last} only after that` : `${last} at the end`;
        scenario.reject(
          name,
          value,
          allowed,
          `Expected the ${name} to reach ${describeRange(allowed)} within ${limit}, but measured ${measured}.${nearest}`,
        );
      },
    }),
    sentence`the ${signal} stays( at) ${range} for ${time}`({
      about: 'Every reading in the window is in range. The measurement is the one nearest to a bound.',
      example: 'Given a drive\nThen the speed stays between -5 rpm and 5 rpm for 1 s',
      plan(plan, checked, allowed, forMs) {
        if (forMs < shortestWindowMs)
          throw new SpecError(
            `That window is too short to sample. Give ${shortestWindowMs} ms or more, or say "the ${checked.name} is …".`,
          );
        planCheck(plan, checked, allowed);
      },
      async run(scenario, { name }, allowed, forMs) {
        const margin = marginOf(allowed);
        let worst = Number.NaN;
        const { connection } = scenario;
        await sample(scenario, { name: `the ${name}`, read: () => connection.read(name) }, forMs, (value, atMs) => {
          if (margin(value) >= margin(worst)) return;
          worst = value;
          if (!contains(allowed, value))
            scenario.check(name, value, allowed, `after ${formatAs('time', atMs)} of ${formatAs('time', forMs)}`);
        });
        scenario.check(name, worst, allowed);
      },
    }),
  ],
};
