import type { Topic } from '../../support/language/sentence';
import { bandwidthSentences } from './bandwidth';
import { commutationSentences } from './commutation';
import { comparisonSentences } from './comparisons';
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
    ...comparisonSentences,
    ...stimulusSentences,
    ...responseSentences,
    ...disturbanceSentences,
    ...bandwidthSentences,
    ...commutationSentences,
  ],
};
