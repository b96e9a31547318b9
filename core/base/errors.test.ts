import { AssertionError } from 'node:assert';
import { expect, it } from 'vitest';
import { classifyError, DriveFailure, errorMessage, exitCodes, hasCode, RigError, SpecError } from './errors';

it.each([
  [new DriveFailure('slow'), 1],
  [new AssertionError({ message: 'unequal' }), 1],
  [Object.assign(new Error('from a matcher'), { matcherResult: {} }), 1],
  [new SpecError('misspelt'), 2],
  [new TypeError('a slip in a step'), 2],
  ['a thrown string', 2],
  [undefined, 2],
  [new RigError('unplugged'), 3],
])('gives %s the exit code %i', (error, code) => expect(exitCodes[classifyError(error)]).toBe(code));

it('finds a message in whatever was thrown', () => {
  expect([new Error('a'), 'b', null].map(errorMessage)).toEqual(['a', 'b', 'null']);
});

it('an error has a code, that of its kind unless it is given one', () => {
  const errors = [new DriveFailure(), new SpecError('a'), new RigError('a'), new SpecError('a', { code: 'bad-line' })];
  expect(errors.map(({ code }) => code)).toEqual(['drive', 'spec', 'rig', 'bad-line']);
  expect(errors.map((error) => hasCode(error, 'spec'))).toEqual([false, true, false, false]);
  expect(hasCode(Object.assign(new Error(), { code: 'spec' }), 'spec')).toBe(false);
});

it.each([
  [{ file: 'a.feature', line: 7 }, 'a.feature:7: It is wrong.'],
  [{ file: 'rig.yaml' }, 'rig.yaml: It is wrong.'],
  [undefined, 'It is wrong.'],
])('the location %o leads the message, and is kept apart from its reason', (location, message) => {
  expect(new SpecError('It is wrong.', { location })).toMatchObject({ message, location, reason: 'It is wrong.' });
});
