import { describe, expect, test } from 'vitest';
import { drivespec, feature, runFeature, runReadyMade } from '../../../helpers/drivespec';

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

describe('drivespec speed', () => {
  const speed = (args) => drivespec(`speed --clock 20MHz --prescaler 32 --teeth 25 ${args}`.split(' '));

  test('prints the figures of the report’s first case, and converts deltas', async () => {
    const { code, stdout } = await speed('--top 23000rpm 65 31');
    expect(code).toBe(0);
    expect(stdout).toMatch(/Base speed +23438 rpm\nScaling factor +64 .*\nFormat +Q21\n/);
    expect(stdout).toMatch(/Worst error +-1.706 rpm .* 14464/);
    expect(stdout).toMatch(/^65 +65 +23076.9 .* 23076 rpm\n31 .* overflow /m);
    expect(stdout).not.toContain('Warning');
  });

  test('gives JSON in which only a speed has numbers', async () => {
    const { stdout } = await speed('--base 5859 --timer-values --json 65500 237 237 364');
    const { design, readings } = JSON.parse(stdout);
    expect(design).toMatchObject({ factor: 256, q: 23, topReadingRpm: 5858 });
    expect(readings[1].calculated).toMatchObject({ delta: 273, rpm: expect.closeTo(5494.505495, 5) });
    expect(readings.map(({ fixedPoint }) => fixedPoint)).toEqual([
      { outcome: 'first sample' },
      { outcome: 'speed', quotient: 7866240, normalised: 30727, scaled: 30727, rpm: 5494 },
      { outcome: 'zero delta' },
      { outcome: 'overflow' },
    ]);
  });

  test('averages on a wide timer with no base speed', async () => {
    const { stdout } = await speed('--timer-bits 32 --average 2 --json 90000 110000');
    expect(JSON.parse(stdout).readings[1].calculated.rpm).toBe(15);
  });

  test('warns when rounding the factor biases every reading', async () => {
    // 1500000 / 23000 is 65.2, and 65 × 23000 is a third of a percent short.
    expect((await speed('--base 23000rpm')).stdout).toContain('Warning: Fixed-point speeds read 0.333 % low');
  });

  test.each([
    ['--base 5000V', '--base: "5000V" is a voltage'],
    ['--base 40000rpm', 'from 1 to 32767 rpm'],
    ['--base 5000rpm --top 5000rpm', 'cannot be used with'],
    ['--timer-values', 'needs the values'],
    ['--sign-extension', 'needs --base'],
    ['65 many', '"many" is not a number'],
    ['70000', 'counts only to 65535'],
  ])('refuses %s with exit 2 and prints no figures', async (args, message) => {
    expect(await speed(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});
