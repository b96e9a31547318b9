import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, project, root, runFeature, runReadyMade } from './drivespec';

const planOf = (protocol) => join(root, `plans/${protocol}.feature`);
const limitsOf = (protocol) => ['--limits', join(root, `plans/${protocol}.csv`)];
const limits = { speed: '3000 rpm' };

/** An FTDI adapter with its default latency timer, which the rig file does not declare. */
const onAdapter = (protocol, firmware = 'manual') => ({
  drives: { unit: { protocol, limits, link: { type: 'simulator', firmware, delay: '16 ms', faultsOn: 'replies' } } },
});

test.each([
  ['stm32-mcp', 'manual'],
  ['stm32-mcp', 'mcsdk-5.4'],
  ['stm32-mcp', 'mcsdk-5.4-encoder'],
  ['alientek', 'manual'],
  ['myactuator', 'manual'],
])(
  'the plan for %s passes a good unit with the firmware %s when replies are 16 ms late',
  async (protocol, firmware) => {
    const paths = [planOf(protocol), ...(protocol === 'stm32-mcp' ? [planOf('stm32-mcp-tachometer')] : [])];
    const { scenarios } = await runFeature('', { paths, rig: onAdapter(protocol, firmware), args: limitsOf(protocol) });
    expect(scenarios.map(({ status, message }) => `${status}${message}`)).toEqual(scenarios.map(() => 'passed'));
    expect(scenarios.length).toBeGreaterThan(2);
  },
);

test.each(['stm32-mcp', 'myactuator'])(
  'the portable specs hold on %s when replies are 16 ms late',
  async (protocol) => {
    const { code, output } = await runReadyMade('features/any-drive', { rig: onAdapter(protocol) });
    expect(code, output).toBe(0);
  },
);

test('the STM32 plan needs no tachometer', async () => {
  const unit = { protocol: 'stm32-mcp', limits, link: { type: 'serial', path: 'no-such-port' } };
  const cwd = project({ 'rig.yaml': { drives: { unit } } });
  const check = (plan) => drivespec(['check', planOf(plan), '--rig', 'rig.yaml', ...limitsOf('stm32-mcp')], { cwd });
  expect(await check('stm32-mcp')).toMatchObject({ code: 0, output: expect.not.stringMatching(/skip|tachometer/i) });
  expect((await check('stm32-mcp-tachometer')).output).toContain('needs a tachometer');
});

const common = `current-offset dragging-bearing ignores-stop no-reverse noisy-speed-sensor speed-reads-high speed-reads-low
  swapped-bytes swapped-phases voltage-reads-low wrong-speed-scale`;

test.each([
  ['stm32-mcp', 'underdamped-speed-loop wrong-reply-checksum'],
  ['alientek', 'wrong-reply-checksum'],
  ['myactuator', 'ignores-brake ignores-off'],
])('the plan for %s catches the common defects, and %s', async (protocol, own) => {
  const defects = `${common} ${own}`.split(/\s+/).flatMap((name) => ['--defect', name]);
  const { code, output } = await drivespec(['mutate', planOf(protocol), ...limitsOf(protocol), ...defects], {
    cwd: project(),
  });
  expect(code, output).toBe(0);
});
