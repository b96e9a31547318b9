import { expect, test } from 'vitest';
import { reword } from './wordings';

test.each([
  ['the speed is no more than 5 rpm', 'the speed is at most 5 rpm'],
  ['the speed is no less than -5 rpm', 'the speed is at least -5 rpm'],
  ['the overshoot is less than 15%', 'the overshoot is below 15%'],
  ['the steady state error is under 5 rpm', 'the steady-state error is below 5 rpm'],
  ['the coast down time is more than 1 s', 'the coast-down time is above 1 s'],
  ['the speed remains within 2 % of 600 rpm for 1 s', 'the speed stays 600 rpm ± 2 % for 1 s'],
  ['the speed is within ±10 rpm of 1 500 rpm within 2 s', 'the speed reaches 1 500 rpm ± 10 rpm within 2 s'],
  ['the speed is above 5 rpm for 500 ms', 'the speed stays above 5 rpm for 500 ms'],
  ['the speed falls below 5 rpm within 2 seconds', 'the speed reaches below 5 rpm within 2 seconds'],
  ['The average speed is 600 rpm ± 1 % over 1 s', 'the mean speed over 1 s is 600 rpm ± 1 %'],
  ['the max current over 1 s is below 3 A', 'the maximum current over 1 s is below 3 A'],
  ['the ripple of the speed is below 2 % over 1 s', 'the speed ripple over 1 s is below 2 %'],
  ['the bus voltage stays above 20 V throughout', 'throughout, the bus voltage stays above 20 V'],
  ['the phase currents are balanced within 10 % over 2 s', 'the phase current imbalance over 2 s is at most 10 %'],
  ['there are no faults', 'the drive reports no fault'],
  ['the drive has no fault', 'the drive reports no fault'],
  ['the motor runs in reverse', 'the motor turns in reverse'],
  ['the speed matches the tachometer to within 1 %', 'the speed agrees with the tachometer within 1 %'],
  ['I apply a load torque of 20 mNm', 'a load of 20 mNm is applied'],
  ['the supply voltage sags to 6 V', 'the supply voltage drops to 6 V'],
  ['the drive is power cycled', 'I power-cycle the drive'],
  ['the drive reports an undervoltage fault', 'the drive reports an under-voltage fault'],
])('"%s" means "%s"', (written, meant) => expect(reword(written)).toBe(meant));

test.each([
  'the average speed is 2535 rpm ± 0.1 %',
  'the speed is 600 rpm within 2 %',
  'the speed drops above 5 rpm within 1 s',
  'the peak current over 1 s is below 3 A',
  'I load the capture "less than 5.vcd"',
])('"%s" is left as it is', (written) => expect(reword(written)).toBe(written));
