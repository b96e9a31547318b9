import { expect, it } from 'vitest';
import { Pid } from './pid';

it('a PID adds its three terms', () => {
  const pid = Object.assign(new Pid(100), { kp: 2, ki: 0.5, kd: 3 });
  expect([pid.step(4), pid.step(2)]).toEqual([8 + 2 + 12, 4 + 3 - 6]);
});

it('a PID leaves its limit as soon as the error turns', () => {
  const pid = Object.assign(new Pid(10), { kp: 1, ki: 1 });
  for (let tick = 0; tick < 100; tick++) expect(pid.step(50)).toBe(10);
  expect(pid.step(-1)).toBe(-2);
});
