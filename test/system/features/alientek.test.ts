import { expect, it } from 'vitest';
import { feature, runFeature, runReadyMade } from '../../helpers/drivespec';

const rigOf = (link, drive = {}) => ({
  drives: { pump: { protocol: 'alientek', ...drive, link: { type: 'simulator', ...link } } },
});
const demo = (name, drive = {}) => rigOf({ firmware: 'alientek-demo', demo: name }, drive);

it.each(['1', '77'])('every ready-made ALIENTEK spec passes with seed %s', async (seed) => {
  const { code, output } = await runReadyMade('features/alientek', { args: ['--seed', seed] });
  expect(code, output).toBe(0);
});

it.each([
  ['manual', rigOf({}, { limits: { speed: '300 rpm' } })],
  ['the DC demo', demo('dc-speed', { limits: { speed: '300 rpm' } })],
  ['the BLDC demo', demo('bldc', { limits: { speed: '450 rpm' } })],
  ['early firmware', rigOf({}, { crcOrder: 'low-first' })],
])('the portable specs pass on %s', async (_, rig) => {
  const { code, output } = await runReadyMade('features/any-drive', { rig });
  expect(code, output).toBe(0);
});

it.each(['2', '3'])('with seed %s, 300 rpm is never overshot and 1500 rpm is held', async (seed) => {
  const text = feature(
    ['Given an ALIENTEK drive', 'When I run the motor at 300 rpm', 'Then the speed stays at most 306 rpm for 5 s'],
    [
      'Given an ALIENTEK drive',
      'When I run the motor at 1500 rpm',
      'And I wait 4 s',
      'Then the speed stays at 1500 rpm ± 2 % for 5 s',
    ],
  );
  const { code, output } = await runFeature(text, { args: ['--seed', seed] });
  expect(code, output).toBe(0);
});

const named = (scenarios) => scenarios.map(({ uri, line, name }) => `${uri}:${line} ${name}`);

it('on alientek-demo exactly the @manual-only scenarios fail', async () => {
  const { code, scenarios } = await runReadyMade('features/alientek', { rig: demo('dc-speed') });
  const others = scenarios.filter(({ status }) => status !== 'passed');
  expect(named(others)).toEqual(named(scenarios.filter(({ tags }) => tags.includes('@manual-only'))));
  expect(code).toBe(1);
});
