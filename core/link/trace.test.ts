import { expect, test } from 'vitest';
import { Timeline } from '../base/clock';
import { Trace } from './trace';

test('a long trace keeps its start, and its end however much teardown adds', () => {
  const trace = new Trace(new Timeline('virtual'));
  const record = (part, count) => {
    for (let index = 0; index < count; index++)
      trace.record('a', 'sent', () => ({ data: '', meaning: `${part} ${index}` }));
  };
  record('step', 1234);
  trace.endPart();
  record('teardown', 2000);
  const lines = trace.lines().map(({ meaning }) => meaning);
  expect(lines.slice(99, 102)).toEqual(['step 99', '734 frames left out', 'step 834']);
  expect(lines.slice(500, 502)).toEqual(['step 1233', 'teardown 0']);
  expect([lines.length, lines.at(-1)]).toEqual([1002, 'teardown 1999']);
});
