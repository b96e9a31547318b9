import { expect, it } from 'vitest';
import { shellWord } from './reproduce';

it('a word of a command is quoted for Windows with double quotes', () => {
  expect(['a b.feature:3', 'rigs\\a.yaml'].map((word) => shellWord(word, 'win32'))).toEqual([
    '"a b.feature:3"',
    'rigs\\a.yaml',
  ]);
});
