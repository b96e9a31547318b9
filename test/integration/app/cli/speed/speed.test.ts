import { describe, expect, test } from 'vitest';
import { drivespec } from '../../../../helpers/drivespec';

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
