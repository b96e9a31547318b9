import type { Topic } from '../../support/language/sentence';
import { bandwidthSentences } from './bandwidth';
import { commutationSentences } from './commutation';
import { comparisonSentences } from './comparisons';
import { disturbanceMetrics } from './disturbances';
import { levelSentences } from './levels';
import { responseMetrics } from './responses';
import { statisticSentences } from './statistics';
import { stimulusSentences } from './stimuli';

export const signalSentences: Topic = {
  name: 'Signals',
  sentences: [
    ...levelSentences,
    ...statisticSentences,
    ...comparisonSentences,
    ...stimulusSentences,
    ...[...responseMetrics, ...disturbanceMetrics].flatMap(({ sentences }) => sentences),
    ...bandwidthSentences,
    ...commutationSentences,
  ],
};
