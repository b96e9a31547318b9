import type { Sentence, Topic } from '../support/sentence';
import { alientekCheckSentences } from './alientek/checks';
import { alientekCommandSentences } from './alientek/commands';
import { canSentences } from './can';
import { conditionSentences } from './conditions';
import { driveSentences } from './drives';
import { linkFaultSentences } from './link-faults';
import { myActuatorDriveSentences } from './myactuator/drives';
import { myActuatorMotionSentences } from './myactuator/motion';
import { myActuatorSettingSentences } from './myactuator/settings';
import { myActuatorStatusSentences } from './myactuator/status';
import { operatorSentences } from './operator';
import { signalSentences } from './signals';
import { speedSentences } from './speed';
import { stm32AnswerSentences } from './stm32-mcp/answers';
import { stm32CommandSentences } from './stm32-mcp/commands';
import { stm32RegisterSentences } from './stm32-mcp/registers';
import { tachometerSentences } from './tachometer';
import { wireSentences } from './wire';

/** Every sentence, by topic, in the order of the reference. */
export const topics: readonly Topic[] = [
  driveSentences,
  signalSentences,
  conditionSentences,
  linkFaultSentences,
  wireSentences,
  canSentences,
  stm32RegisterSentences,
  stm32CommandSentences,
  stm32AnswerSentences,
  alientekCommandSentences,
  alientekCheckSentences,
  myActuatorDriveSentences,
  myActuatorMotionSentences,
  myActuatorSettingSentences,
  myActuatorStatusSentences,
  speedSentences,
  tachometerSentences,
  operatorSentences,
];

export const sentences: readonly Sentence[] = topics.flatMap((topic) => topic.sentences);
