import { expect, onTestFinished, test, vi } from 'vitest';
import { usesColour } from './terminal';

test.each([
  [true, '', '', true],
  [true, '1', '', false],
  [true, '', '0', false],
  [false, '', '', false],
  [false, '', '1', true],
  [false, '1', '1', true],
])('terminal %s, NO_COLOR "%s" and FORCE_COLOR "%s" give colour: %s', (isTTY, NO_COLOR, FORCE_COLOR, coloured) => {
  const before = process.stdout.isTTY;
  onTestFinished(() => {
    process.stdout.isTTY = before;
    vi.unstubAllEnvs();
  });
  process.stdout.isTTY = isTTY;
  for (const [name, value] of Object.entries({ NO_COLOR, FORCE_COLOR, TERM: 'xterm' })) vi.stubEnv(name, value);
  expect(usesColour()).toBe(coloured);
});
