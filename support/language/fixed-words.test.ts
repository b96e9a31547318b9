import { expect, test } from 'vitest';
import { fixedWords } from './fixed-words';

test.each([
  ['the {signal} is {range}', ['the', 'is']],
  ['a/an STM32 drive', ['stm', 'drive']],
  ['it stays( at about) {int} turn(s)', ['it', 'stays', 'turn']],
  ['I start(ed up)/stop the motor', ['i', 'the', 'motor']],
  ['a literal \\(bracket\\) or\\/slash', []],
])('the fixed words of "%s" leave out whatever a step may lack', (expression, words) => {
  expect(fixedWords(expression)).toEqual(words);
});
