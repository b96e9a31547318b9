import { expect, test } from 'vitest';
import { topics } from '../../../../steps/catalogue';
import { drivespec } from '../../../helpers/drivespec';

test('steps finds sentences by a word, or by the nearest, and says when there is none', async () => {
  const [near, json, none] = await Promise.all(
    [['overshot'], ['--json'], ['zzzzzzzz']].map((args) => drivespec(['steps', ...args])),
  );
  expect(near.stdout).toMatch(/nearest is "overshoot".*the overshoot is \{range\}.*Then the overshoot is/s);
  expect(near.stdout).not.toContain('register');
  expect(JSON.parse(json.stdout).topics.flatMap((topic) => topic.sentences)).toHaveLength(
    topics.flatMap((topic) => topic.sentences).length,
  );
  expect([near.code, none.code]).toEqual([0, 2]);
});
