import { expect, test } from 'vitest';
import { runOnBoard } from '../../helpers/drives/boards';

const withStatus = (results, wanted) => results.filter(({ status }) => status === wanted).map(({ name }) => name);

test.each(['STM32 manual', 'STM32 sensorless', 'STM32 encoder'] as const)(
  'torque mode keeps a light rotor within the speed that the feature states (%s)',
  async (firmware) => {
    const board = ['light rotor', 'low friction', 'undeclared adapter'] as const;
    const { results, tooFast } = await runOnBoard(firmware, board, ['stm32-mcp/currents.feature']);
    expect(tooFast).toEqual([]);
    expect(withStatus(results, 'passed')).toHaveLength(results.length);
    expect(Math.max(...results.map(({ peakRpm }) => peakRpm))).toBeGreaterThan(850);
  },
);

test('a sensorless board with no tachometer skips only the scenarios that are about a shaft at rest', async () => {
  const board = ['no tachometer', 'rev-up of 2.4 s', 'undeclared adapter'] as const;
  const paths = ['any-drive/motion.feature', 'stm32-mcp/commands.feature'];
  const { results, wrong, tooFast } = await runOnBoard('STM32 sensorless', board, paths);
  expect([...wrong, ...tooFast]).toEqual([]);
  expect(withStatus(results, 'skipped')).toEqual([
    'The motor is at rest',
    'The motor stops, and starts again',
    'The shaft comes to rest after STOP_MOTOR',
  ]);
});

test.each([
  ['STM32 encoder', 'range from 1000 rpm', 'stm32-mcp/commands.feature', /^START_MOTOR .* at 1200 rpm/],
  ['ALIENTEK BLDC demo', 'limit of 250 rpm', 'alientek/framing.feature', /two parts/],
  ['ALIENTEK DC demo', 'limit of 900 rpm', 'tachometer/agreement.feature', /true at 240 rpm/],
] as const)('%s with a %s skips what it cannot do in %s, and passes the rest', async (firmware, trait, path, name) => {
  const { results, wrong, tooFast } = await runOnBoard(firmware, [trait], [path]);
  expect([...wrong, ...tooFast]).toEqual([]);
  expect(withStatus(results, 'skipped')).not.toEqual([]);
  expect(withStatus(results, 'passed')).toContainEqual(expect.stringMatching(name));
});

test.each(['ALIENTEK manual', 'MyActuator V3'] as const)('a heavy rotor responds in time (%s)', async (firmware) => {
  const { results } = await runOnBoard(firmware, ['heavy rotor'], ['any-drive/response.feature']);
  expect(withStatus(results, 'passed')).toEqual(results.map(({ name }) => name));
});

test('a servo has time to return from where earlier scenarios have left its shaft', async () => {
  const { results } = await runOnBoard(
    'MyActuator V4',
    ['shaft 400 turns from zero'],
    ['myactuator/v3-and-v4.feature'],
  );
  expect(withStatus(results, 'passed')).toContain('V4 runs, moves and stops');
});
