import { describe, expect, it } from 'vitest';
import { launch, main, project } from '../../../../helpers/drivespec';

describe('a large file', () => {
  it.each([
    ['CSV', 'Time[s],A\n', (ms) => `${ms / 1000},${ms % 2}`],
    ['VCD', '$timescale 1 ms $end $var wire 1 ! a $end $enddefinitions $end\n', (ms) => `#${ms} ${ms % 2}!`],
  ])('of %s is read with less memory than its size', async (_, head, row) => {
    const rows = Array.from({ length: 60_000 }, (_, ms) => `${row(ms).padEnd(999)}\n`);
    const cwd = project({ capture: head + rows.join('') });
    const args = ['--max-old-space-size=40', main, 'speed', 'capture', '--teeth', '1', '--json'];
    const { stdout } = await launch(process.execPath, args, { cwd }).ended;
    expect(stdout).toContain('"edges": 30000');
  });
});
