import type { Topic } from '../../support/language/sentence';
import { commutationSentences } from './commutation';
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
    ...commutationSentences,
  ],
};
