import { familyNames } from '../core/rig/config/families';
import type { Examples, Sentence, Topic } from '../support/language/sentence';
import { conditionSentences } from './bench/conditions';
import { operatorSentences } from './bench/operator';
import { rampSentences } from './bench/ramps';
import { settlingSentences } from './bench/settling';
import { supplyAndLoadSentences } from './bench/supply-and-load';
import { plotSentences } from './bench/sweep-plots';
import { sweepSentences } from './bench/sweeps';
import { tachometerSentences } from './bench/tachometer';
import { canSentences } from './common/can';
import { driveParameterSentences } from './common/drive-parameters';
import { driveStateSentences } from './common/drive-state';
import { driveSentences } from './common/drives';
import { linkFaultSentences } from './common/link-faults';
import { motionSentences } from './common/motion';
import { repeatSentences } from './common/repeat';
import { wireSentences } from './common/wire';
import { signalSentences } from './signals/signals';
import { speedSentences } from './speed/speed';

const families: readonly { name: string; topics: readonly Topic[]; examples: Examples }[] = familyNames.map((name) => ({
  name,
  ...require(`./${name}/sentences`),
}));
const examples: Examples = Object.assign({}, ...families.map((family) => family.examples));

/** Every built-in sentence, by topic, in the order of the reference. */
export const topics: readonly Topic[] = [
  driveSentences,
  driveStateSentences,
  motionSentences,
  driveParameterSentences,
  signalSentences,
  supplyAndLoadSentences,
  conditionSentences,
  {
    name: 'Waits, ramps, sweeps and repeats',
    sentences: [...settlingSentences, ...rampSentences, ...sweepSentences, ...plotSentences, ...repeatSentences],
  },
  linkFaultSentences,
  wireSentences,
  canSentences,
  ...families.flatMap((family) => family.topics),
  speedSentences,
  tachometerSentences,
  operatorSentences,
].map(({ name, sentences }) => ({
  name,
  sentences: sentences.map((one) => ({ ...one, example: examples[one.expression] ?? one.example })),
}));

/** A family's sentence takes the place of a common one with the same text, for that family's drives. */
function merge(common: Sentence): Sentence {
  const byFamily = new Map(
    families.flatMap(({ name, topics: own }) =>
      own
        .flatMap((topic) => topic.sentences.filter(({ expression }) => expression === common.expression))
        .map((one) => [name, one] as const),
    ),
  );
  if (byFamily.size === 0) throw new Error(`The sentence "${common.expression}" is defined twice.`);
  return {
    ...common,
    plan(plan, ...values) {
      const chosen = byFamily.get(plan.drive.family.name) ?? common;
      const planned = chosen.plan?.(plan, ...values);
      return { chosen, runArguments: planned === undefined ? values : [planned] };
    },
    run: (scenario, { chosen, runArguments }: { chosen: Sentence; runArguments: unknown[] }) =>
      chosen.run?.(scenario, ...runArguments),
  };
}

const byExpression = new Map<string, Sentence>();
for (const one of topics.flatMap((topic) => topic.sentences)) {
  const common = byExpression.get(one.expression);
  byExpression.set(one.expression, common ? merge(common) : one);
}

export const sentences: readonly Sentence[] = [...byExpression.values()];
