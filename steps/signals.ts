import type { Topic } from '../support/sentence';
import { commutationSentences } from './signals/commutation';
import { levelSentences } from './signals/levels';
import { responseSentences } from './signals/responses';
import { statisticSentences } from './signals/statistics';
import { stimulusSentences } from './signals/stimuli';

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
