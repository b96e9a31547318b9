import { expect, it } from 'vitest';
import { runReadyMade } from '../../helpers/drivespec';

const rigOf = (link) => ({ drives: { board: { protocol: 'stm32-mcp', link: { type: 'simulator', ...link } } } });
const named = (scenarios) => scenarios.map(({ uri, line, name }) => `${uri}:${line} ${name}`);

it.each(['1', '77', '4000000000'])(
  'every ready-made STM32 spec passes on the built-in rig with seed %s',
  async (seed) => {
    const { code, scenarios } = await runReadyMade('features/stm32-mcp', { args: ['--seed', seed] });
    expect(named(scenarios.filter(({ status }) => status !== 'passed'))).toEqual([]);
    expect(code).toBe(0);
  },
);

it.each(['manual', 'mcsdk-5.4', 'mcsdk-5.4-encoder'])('the portable specs pass on %s', async (firmware) => {
  const { code, output } = await runReadyMade('features/any-drive', { rig: rigOf({ firmware }) });
  expect(code, output).toBe(0);
});

it.each(['mcsdk-5.4', 'mcsdk-5.4-encoder'])('on %s exactly the @manual-only scenarios fail', async (firmware) => {
  const { code, scenarios } = await runReadyMade('features/stm32-mcp', { rig: rigOf({ firmware }) });
  const failed = scenarios.filter(({ status }) => status === 'failed');
  expect(named(failed)).toEqual(named(scenarios.filter(({ tags }) => tags.includes('@manual-only'))));
  expect(named(scenarios.filter(({ status }) => status === 'error'))).toEqual([]);
  // A teardown that fails adds its own line to the message.
  expect(failed.map(({ message }) => message).filter((message) => !/^Expected [^\n]*$/.test(message))).toEqual([]);
  expect(code).toBe(1);
});
