import { familyNames } from '../core/rig/config/families';
import type { Examples, Sentence, Topic } from '../support/language/sentence';
import { conditionSentences } from './bench/conditions';
import { operatorSentences } from './bench/operator';
import { tachometerSentences } from './bench/tachometer';
import { canSentences } from './common/can';
import { driveStateSentences } from './common/drive-state';
import { driveSentences } from './common/drives';
import { linkFaultSentences } from './common/link-faults';
import { wireSentences } from './common/wire';
import { signalSentences } from './signals/signals';
import { speedSentences } from './speed/speed';

const families: readonly { topics: readonly Topic[]; examples: Examples }[] = familyNames.map((name) =>
  require(`./${name}/sentences`),
);
const examples: Examples = Object.assign({}, ...families.map((family) => family.examples));

/** Every built-in sentence, by topic, in the order of the reference. */
export const topics: readonly Topic[] = [
  driveSentences,
  driveStateSentences,
  signalSentences,
  conditionSentences,
  linkFaultSentences,
  wireSentences,
  canSentences,
  ...families.flatMap((family) => family.topics),
  speedSentences,
  tachometerSentences,
  operatorSentences,
].map(({ name, sentences }) => ({
  name,
  sentences: sentences.map((one) => ({ example: examples[one.expression], ...one })),
}));

export const sentences: readonly Sentence[] = topics.flatMap((topic) => topic.sentences);
