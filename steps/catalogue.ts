import type { Sentence, Topic } from '../support/language/sentence';
import { alientekCheckSentences } from './alientek/checks';
import { alientekCommandSentences } from './alientek/commands';
import { conditionSentences } from './bench/conditions';
import { operatorSentences } from './bench/operator';
import { tachometerSentences } from './bench/tachometer';
import { canSentences } from './common/can';
import { driveSentences } from './common/drives';
import { linkFaultSentences } from './common/link-faults';
import { wireSentences } from './common/wire';
import { myActuatorDriveSentences } from './myactuator/drives';
import { myActuatorMotionSentences } from './myactuator/motion';
import { myActuatorSettingSentences } from './myactuator/settings';
import { myActuatorStatusSentences } from './myactuator/status';
import { signalSentences } from './signals/signals';
import { speedSentences } from './speed/speed';
import { stm32AnswerSentences } from './stm32-mcp/answers';
import { stm32CommandSentences } from './stm32-mcp/commands';
import { stm32RegisterSentences } from './stm32-mcp/registers';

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
