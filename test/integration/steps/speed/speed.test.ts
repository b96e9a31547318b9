import { describe, expect, test } from 'vitest';
import { feature, runFeature, runReadyMade } from '../../../helpers/drivespec';

const clock = 'Given a 20 MHz capture clock with prescaler 4 and 25 teeth';
const system = [clock, 'And a base speed of 5000 rpm'];
const at = (delta, check) => [...system, `When the capture delta is ${delta}`, `Then ${check}`];

/** Runs a scenario for each row, and compares their messages with the rows' patterns. */
async function runRows(rows, status) {
  const result = await runFeature(feature(...rows.map(([steps]) => steps)));
  const expected = rows.map(([, message]) => ({ status, message: expect.stringMatching(message) }));
  expect(result.run.scenarios).toMatchObject(expected);
  return result;
}

describe('speed specs', () => {
  test('the ready-made ones pass', async () => {
    const { code, run } = await runReadyMade('features/speed');
    expect([code, ...new Set(run.scenarios.map(({ status }) => status))]).toEqual([0, 'passed']);
  });

  test('record what they check, and open no drive even on a rig of hardware', async () => {
    const rig = {
      name: 'bench',
      drives: { left: { protocol: 'stm32-mcp', link: { type: 'serial', path: 'no-such-port' } } },
    };
    const steps = [
      ...at(2400, 'the scaling factor is 2400 and the format is Q26'),
      'And the calculated speed is 5000 rpm ± 0.1 %',
      'And the fixed-point speed is exactly 4999 rpm',
    ];
    const { code, run, output } = await runFeature(feature(steps), { rig });
    expect(code, output).toBe(0);
    expect(run.scenarios[0].measurements).toMatchObject([
      { name: 'scaling factor', value: 2400, pass: true },
      { name: 'Q format', value: 26, pass: true },
      { name: 'calculated speed', value: 5000, unit: 'rpm', low: 4995, high: 5005, pass: true },
      { name: 'fixed-point speed', value: 4999, unit: 'rpm', pass: true },
    ]);
  });

  test('fail with expected and measured when an expectation is wrong, or when there is no speed', async () => {
    const anySpeed = 'the calculated speed is at least 0 rpm';
    const { code } = await runRows(
      [
        [at(2400, 'the scaling factor is 2401 and the format is Q26'), /2401.*measured 2400/],
        [at(2400, 'the scaling factor is 2400 and the format is Q25'), /Q25.*measured Q26/],
        [at(2400, 'the calculated speed is 5010 rpm ± 0.1 %'), /5010 rpm.*measured 5000 rpm/],
        [at(2400, 'the fixed-point speed is exactly 5000 rpm'), /5000 rpm.*measured 4999 rpm/],
        [at(2400, 'the per-unit speed is below 1 pu'), /below 1 pu.*measured 1 pu/],
        [at(2400, 'the fixed-point speed is out of range'), /out of range.*measured 4999 rpm/],
        [at(2047, 'the unguarded routine reads exactly 5862 rpm'), /5862 rpm.*measured 4143 rpm/],
        [at(2047, 'the fixed-point speed is exactly 4143 rpm'), /4143 rpm.*no speed: overflow/],
        [at(2047, 'the fixed-point speed is reported as "too slow"'), /"too slow".*no speed: overflow/],
        [at(40000, 'the fixed-point speed is below 400 rpm'), /no speed: too slow/],
        [at(0, anySpeed), /no speed: zero delta/],
        [[clock, 'When the captured timer value is 9', `Then ${anySpeed}`], /no speed: first sample/],
        [[clock, 'When no tooth passes for 1 s', `Then ${anySpeed}`], /no speed: standstill/],
      ],
      'failed',
    );
    expect(code).toBe(1);
  });

  test.each([
    [['When the capture delta is 65'], 'No capture clock'],
    [[clock, 'Then the calculated speed is above 0 rpm'], 'Nothing has been captured'],
    [[clock, 'When the capture delta is 65', 'Then the fixed-point speed is out of range'], 'needs a base speed'],
    [[clock, 'When the capture delta is 65', 'And a 32-bit capture timer'], 'before the first capture'],
    [[clock, 'When the captured timer values are 65,500'], 'ambiguous'],
    [at(70000, 'the fixed-point speed is out of range'), 'counts only to 65535'],
    [at(4000, 'the calculated speed is above 1 V'), 'a speed is needed'],
    [[clock, 'And a base speed of 100 rpm', 'Then the scaling factor is 120000 and the format is Q31'], 'prescaler'],
  ])('are refused when they say too little or the impossible (%#)', async (steps, message) => {
    const { code, output } = await runFeature(feature(steps));
    expect([code, output]).toEqual([2, expect.stringContaining(message)]);
  });
});
