import type { Examples, Topic } from '../../support/language/sentence';
import { myActuatorDriveSentences } from './drives';
import { myActuatorMotionSentences } from './motion';
import { enabled, given } from './request';
import { myActuatorSettingSentences } from './settings';
import { myActuatorStatusSentences } from './status';

const rawFrame = given(
  'When I send the CAN frame "141#8000000000000000"',
  'Then the drive answers with the CAN frame "141#8000000000000000"',
);

export const topics: readonly Topic[] = [
  myActuatorDriveSentences,
  myActuatorMotionSentences,
  myActuatorSettingSentences,
  myActuatorStatusSentences,
];

export const examples: Examples = {
  'I send the CAN frame {CAN-frame}': rawFrame,
  'the drive answers with the CAN frame {CAN-frame}': rawFrame,
  'I move to {angle}': given('When I move to 90°', 'Then the position reaches 90° ± 0.5° within 3 s'),
  'I move to {angle} at up to {speed}': enabled(
    'When I move to 90° at up to 60 rpm',
    'Then the position reaches 90° ± 0.5° within 3 s',
  ),
  'I save the parameters': given(
    'When I set the parameter "speed Kp" to 0.5',
    'And I save the parameters',
    'And I power-cycle the drive',
    'Then the parameter "speed Kp" is exactly 0.5',
  ),
  'I power-cycle the drive': enabled('When I power-cycle the drive', 'Then the brake is locked'),
  'I start recording the {signal}, expecting a step to {level}': enabled(
    'And I start recording the position, expecting a step to 90°',
    'When I move to 90° at up to 60 rpm',
    'And I record for 2 s',
    'Then the overshoot is below 5 %',
  ),
  'the phase current imbalance over {time} is {range}': given(
    'And I run the motor at 280 rpm',
    'And I wait 1 s',
    'Then the phase current imbalance over 2 s is below 10 %',
  ),
};
