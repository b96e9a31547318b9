import { expect, test } from 'vitest';
import { derivedSignals } from './derived-signals';
import { NoReading } from './reading';

const { efficiency, 'output power': outputPower } = derivedSignals;

test('1 N·m at 3000 rpm is 100π W', () => expect(outputPower.compute(1, 3000)).toBeCloseTo(100 * Math.PI, 9));

test.each([
  [80, 100, 80],
  [0, 0.6, 0],
  [-100, -70, 70],
  [-100, 5, 0],
])('an output of %d W from %d W is %d %%', (output, input, percent) =>
  expect(efficiency.compute(output, input)).toBe(percent),
);

test.each([
  [110, 100],
  [0, 0],
  [5, -5],
  [-5, -50],
])('an output of %d W from %d W is no efficiency', (output, input) =>
  expect(efficiency.compute(output, input)).toBeInstanceOf(NoReading),
);
