import type { Topic } from '../../support/language/sentence';
import { bandwidthSentences } from './bandwidth';
import { commutationSentences } from './commutation';
import { disturbanceSentences } from './disturbances';
import { levelSentences } from './levels';
import { responseSentences } from './responses';
import { statisticSentences } from './statistics';
import { stimulusSentences } from './stimuli';

export const signalSentences: Topic = {
  name: 'Signals',
  sentences: [
    ...levelSentences,
    ...statisticSentences,
    ...stimulusSentences,
    ...responseSentences,
    ...disturbanceSentences,
    ...bandwidthSentences,
    ...commutationSentences,
  ],
};
