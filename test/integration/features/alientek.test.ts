import { expect, it } from 'vitest';
import { feature, runFeature } from '../../helpers/drivespec';

const rigOf = (link, drive = {}) => ({
  drives: { pump: { protocol: 'alientek', ...drive, link: { type: 'simulator', ...link } } },
});
const demo = (name, drive = {}) => rigOf({ firmware: 'alientek-demo', demo: name }, drive);
const run = (rig, ...steps) => runFeature(feature(['Given a drive', ...steps]), { rig });
const sent = ({ trace }) => trace.filter(({ direction }) => direction === 'sent').map(({ meaning }) => meaning);

it.each([
  ['dc-speed', demo('dc-speed')],
  ['bldc', demo('bldc')],
  ['dc-position', demo('dc-position')],
  ['a drive that ignores stop', rigOf({ defects: ['ignores-stop'] })],
])('the safe stop of %s is confirmed, with the shaft at rest', async (_, rig) => {
  const steps = ['When I run the motor at 3000 rpm', 'Then the speed reaches above 40 rpm within 3 s'];
  const { code, output, scenarios } = await run(rig, ...steps);
  expect(code, output).toBe(0);
  const speeds = scenarios[0].trace.flatMap(({ meaning }) => /^speed (-?\d+)/.exec(meaning)?.[1] ?? []);
  expect(Math.abs(speeds.at(-1))).toBeLessThanOrEqual(6);
});

it('a drive that follows the manual fails if it ignores stop', async () => {
  const steps = ['When I run the motor at 300 rpm', 'And I stop the motor', 'Then the motor stops within 5 s'];
  expect((await run(rigOf({ defects: ['ignores-stop'] }), ...steps)).code).toBe(1);
});

it.each(['When I run the motor at 200 rpm', 'When I send the bytes "00 C5 21 02 6C F8 5C"'])(
  'a start speed beyond the limit is refused: %s',
  async (step) => {
    const { code, output, scenarios } = await run(demo('bldc', { limits: { speed: '300 rpm' } }), step);
    expect([code, output]).toEqual([2, expect.stringContaining('starts this firmware at 400 rpm')]);
    expect(sent(scenarios[0])).not.toContain('control run');
  },
);

it.each([[['00 C5 23 05 DC EB CF 5C']], [['C5 23 05 DC CF EB 5C']], [['C5 23 05', 'DC EB CF 5C']]])(
  'the bytes %s cannot carry a speed past the interlock',
  async (parts) => {
    const steps = parts.map((part) => `When I send the bytes "${part}"`);
    const { code, output } = await run(rigOf({}, { limits: { speed: '300 rpm' } }), ...steps);
    expect([code, output]).toEqual([2, expect.stringContaining('asks for 1500 rpm')]);
  },
);

it.each(['Then the bus voltage is above 1 V', 'When I run the motor at 100 rpm'])(
  'the other CRC order is named: %s',
  async (step) => {
    const { code, output } = await run(rigOf({ crcOrder: 'low-first', push: [] }), step);
    expect([code, output]).toEqual([1, expect.stringContaining('crcOrder: low-first')]);
  },
);

it('a reading that the firmware never sends passes no check', async () => {
  const { code, output } = await run(demo('dc-speed'), 'Then the power is below 5 W');
  expect([code, output]).toEqual([1, expect.stringContaining('neither pushes it nor gives it')]);
});

it('a stop does not hide the fault that it clears', async () => {
  const steps = ['When the supply drops to 6 V', 'And I wait 100 ms', 'And the supply returns to 24 V'];
  const { output } = await run(rigOf({}), ...steps, 'And I stop the motor', 'Then the drive reports no fault');
  expect(output).toContain('the drive reports under-voltage');
});

it('a pushed speed is watched with no requests', async () => {
  const { scenarios } = await run(rigOf({}), 'Then the speed stays below 5 rpm for 3 s');
  expect(scenarios[0].status).toBe('passed');
  expect(sent(scenarios[0]).length).toBeLessThan(5);
});
