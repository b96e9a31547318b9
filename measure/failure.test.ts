import { AssertionError } from 'node:assert';
import { expect, it } from 'vitest';
import { DriveFailure, exitCodes, kindOf, messageOf, RigError, SpecError } from './failure';

it.each([
  [new DriveFailure('slow'), 1],
  [new AssertionError({ message: 'unequal' }), 1],
  [Object.assign(new Error('from a matcher'), { matcherResult: {} }), 1],
  [new SpecError('misspelt'), 2],
  [new TypeError('a slip in a step'), 2],
  ['a thrown string', 2],
  [undefined, 2],
  [new RigError('unplugged'), 3],
])('gives %s the exit code %i', (error, code) => expect(exitCodes[kindOf(error)]).toBe(code));

it('finds a message in whatever was thrown', () => {
  expect([new Error('a'), 'b', null].map(messageOf)).toEqual(['a', 'b', 'null']);
});
