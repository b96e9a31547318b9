import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root, runFeature } from '../../helpers/drivespec';

const planOf = (protocol) => join(root, `plans/${protocol}.feature`);
const limitsOf = (protocol) => ['--limits', join(root, `plans/${protocol}.csv`)];
const limits = { speed: '3000 rpm' };

/** An FTDI adapter with its default latency timer, which the rig file does not declare. */
function onAdapter(protocol, firmware = 'manual', tachometer = 'none') {
  const link = { type: 'simulator', firmware, delay: '16 ms', faultsOn: 'replies' };
  return { drives: { unit: { protocol, limits, link, tachometer: { source: { type: tachometer } } } } };
}

test.each([
  ['stm32-mcp', 'stm32-mcp', 'manual', 'none'],
  ['stm32-mcp', 'stm32-mcp', 'mcsdk-5.4', 'none'],
  ['stm32-mcp', 'stm32-mcp', 'mcsdk-5.4-encoder', 'none'],
  ['stm32-mcp-tachometer', 'stm32-mcp', 'mcsdk-5.4', 'simulator'],
  ['alientek', 'alientek', 'manual', 'none'],
  ['myactuator', 'myactuator', 'manual', 'none'],
])(
  'with replies 16 ms late, the plan %s passes a good unit (%s, %s, tachometer: %s)',
  async (plan, protocol, ...build) => {
    const rig = onAdapter(protocol, ...build);
    const { scenarios } = await runFeature('', { paths: [planOf(plan)], rig, args: limitsOf(protocol) });
    expect(new Set(scenarios.map(({ status, message }) => status + message))).toEqual(new Set(['passed']));
  },
);

describe.each(['0 ms', '16 ms'])('with replies %s late', (delay) => {
  test.each([
    ['myactuator', { inertia: 0.00015 }, 'coast-down time'],
    ['myactuator', { currentLimit: '0.3 A' }, 'settling time'],
    ['stm32-mcp', { currentLimit: '0.3 A' }, 'settling time'],
  ])('the plan %s fails a unit with %o by its %s', async (protocol, motor, figure) => {
    const rig = onAdapter(protocol);
    Object.assign(rig.drives.unit.link, motor, { delay });
    const { code, output } = await runFeature('', { paths: [planOf(protocol)], rig, args: limitsOf(protocol) });
    expect(output).toContain(`Expected the ${figure} to be`);
    expect(code).toBe(1);
  });
});
