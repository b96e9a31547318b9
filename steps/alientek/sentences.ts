import type { Examples, Topic } from '../../support/language/sentence';
import { alientekCheckSentences } from './checks';
import { alientekCommandSentences } from './commands';
import { given } from './parameters';

export const topics: readonly Topic[] = [alientekCommandSentences, alientekCheckSentences];

export const examples: Examples = {
  'the Hall sequence over {time} is {Hall order}, with {number} pole pair(s)': given(
    'And I run the motor at 25 rpm',
    'And I wait 2 s',
    'Then the Hall sequence over 2 s is 1, 3, 2, 6, 4, 5, with 4 pole pairs',
  ),
};
