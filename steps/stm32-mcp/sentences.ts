import type { Examples, Topic } from '../../support/language/sentence';
import { stm32AnswerSentences } from './answers';
import { stm32CommandSentences } from './commands';
import { stm32RegisterSentences } from './registers';
import { given } from './request';

const realFirmware = 'Given an STM32 drive with the firmware "mcsdk-5.4"';
const answered = 'Then the drive answers with the bytes "F0 01 00 F1"';

const fromAnother = (check: string): string =>
  given('And the motor is running at 600 rpm', 'And an ALIENTEK drive', check);

export const topics: readonly Topic[] = [stm32RegisterSentences, stm32CommandSentences, stm32AnswerSentences];

export const examples: Examples = {
  'a/an {family} drive': given('Then the drive reports no fault'),
  'a/an {family} drive with the firmware {text}': `${realFirmware}\nThen the drive reports no fault`,
  'the drive {text}': 'Given the drive "stm32-mcp"\nThen the drive reports no fault',
  'the {derived reading} reaches {range} within {time}': fromAnother(
    'Then the speed of "stm32-mcp" reaches 600 rpm ± 2 % within 2 s',
  ),
  'the {derived reading} stays {range} for {time}': fromAnother(
    'Then the speed of "stm32-mcp" stays above 500 rpm for 1 s',
  ),
  'throughout(,) the {derived reading} stays {range}': fromAnother(
    'And throughout, the speed of "stm32-mcp" stays above 500 rpm',
  ),
  'the firmware version is {text}': given('Then the firmware version is "5.4.5"'),
  'I send the byte(s) {bytes}': given('When I send the bytes "02 01 02 05"', answered),
  'the drive answers with the bytes {bytes}': given('When I request register STATUS', answered),
  'the drive does not answer': `${realFirmware}\nWhen I send the bytes "02 01"\nThen the drive does not answer`,
  'I start recording the {signal}, expecting a ramp to {level} over {time}': given(
    'And I run the motor at 600 rpm',
    'And I wait 2 s',
    'And I start recording the speed, expecting a ramp to 1200 rpm over 1 s',
    'When I set a ramp to 1200 rpm over 1 s',
    'And I record for 1.5 s',
    'Then the following error is below 30 rpm',
  ),
};
