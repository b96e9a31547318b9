import { parseRange, type Range, requireRangeKind } from '../../core/measure/range';
import { type Signal, signals } from '../../core/measure/signal';
import { checkFor } from '../../support/checks/grammar';
import { type Check, observeSignal, rangeCheck } from '../../support/checks/observable';
import { type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { checks } from '../common/checks';
import { alternatives, range, rowParameter, signal } from '../common/parameters';
import { running } from './checking';

const directionMs = 500;
const directions = [
  ...['forward', 'forwards'].map((name) => ({ name, bound: 'above ' })),
  ...['backward', 'backwards', 'in reverse'].map((name) => ({ name, bound: 'below -' })),
];
const direction = rowParameter(
  'direction',
  'forwards, backwards or in reverse',
  directions,
  alternatives(directions.map(({ name }) => name)),
);

function planSignalCheck(plan: Plan, checked: Signal, allowed: Range): Check {
  requireRangeKind(checked.kind, allowed);
  plan.reads(checked);
  return rangeCheck(checked.name, observeSignal(checked, plan.drive), allowed);
}

export const levelSentences: readonly Sentence[] = [
  ...checks`the ${signal} is ${range}`({
    about: 'Takes one fresh reading.',
    example: 'Given a drive\nThen the bus voltage is between 22 V and 26 V',
    plan: planSignalCheck,
    within: {
      verb: 'reaches',
      yields: false,
      about:
        'The signal gets into range in time, and how long it took is recorded. A range with two bounds has to hold for 200 ms: passing through is not reaching.',
      example: 'Given a drive\nWhen I run the motor at 1500 rpm\nThen the speed reaches 1500 rpm ± 2 % within 5 s',
    },
    for: {
      verb: 'stays( at)',
      yields: false,
      about: 'Every reading in the window is in range. The measurement is the one nearest to a bound.',
      example: 'Given a drive\nThen the speed stays between -5 rpm and 5 rpm for 1 s',
    },
    throughout: {
      verb: 'stays( at)',
      yields: false,
      about:
        'Watches the signal until the scenario ends, and fails it at the first reading out of range. The report shows any span that was not watched.',
      example:
        'Given a drive\nAnd throughout, the bus voltage stays above 20 V\nWhen I run the motor at 600 rpm\nAnd I wait 1 s',
    },
  }),
  sentence`the motor turns ${direction}`({
    isCheck: true,
    about: "For 500 ms the speed has that sign, and is beyond the rig's standstill.",
    example: running('Then the motor turns forwards'),
    plan: (plan, { name, bound }) => ({
      title: `the motor turns ${name}`,
      check: planSignalCheck(plan, signals.speed, parseRange(`${bound}${plan.drive.standstillRpm} rpm`)),
    }),
    toCheck: (plan, { bound }) =>
      planSignalCheck(plan, signals.speed, parseRange(`${bound}${plan.drive.standstillRpm} rpm`)),
    run: (scenario, { check, title }) => checkFor(scenario, check, directionMs, title),
  }),
];
