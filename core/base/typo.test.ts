import { expect, test } from 'vitest';
import { isTypo } from './typo';

test.each([
  ['spindel', 'spindle'],
  ['spindl', 'spindle'],
  ['spinndle', 'spindle'],
  ['spindke', 'spindle'],
  ['fna', 'fan'],
  ['left_wheel', 'left-wheel'],
  ['leftwheel', 'left-wheel'],
  ['motor 1', 'motor1'],
  ['mot0r1', 'motor1'],
  ['motorl', 'motor1'],
  ['moter1', 'motor1'],
  ['stm32-mc', 'stm32-mcp'],
])('"%s" is a typo for "%s"', (name, intended) => {
  expect(isTypo(name, intended)).toBe(true);
});

test.each([
  ['motor2', 'motor1'],
  ['motor12', 'motor21'],
  ['motor10', 'motor1'],
  ['spindle2', 'spindle'],
  ['motorB', 'motorA'],
  ['axis-y', 'axis-x'],
  ['yaxis', 'xaxis'],
  ['wheel_fr', 'wheel_fl'],
  ['y', 'x'],
  ['pan', 'fan'],
  ['1.5kW', '15kW'],
  ['右轮电机', '左轮电机'],
  ['right', 'left'],
])('"%s" is another name than "%s"', (name, other) => {
  expect(isTypo(name, other)).toBe(false);
});
