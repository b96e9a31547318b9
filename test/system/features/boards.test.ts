import { expect, test } from 'vitest';
import { appliesTo, type Firmware, firmwares, runOnBoard, type Trait, traits } from '../../helpers/drives/boards';
import { runReadyMade, startSim } from '../../helpers/drivespec';

const combinations: Trait[][] = [
  ...Object.keys(traits).map((trait) => [trait as Trait]),
  ['light rotor', 'low friction', 'undeclared adapter'],
  ['light rotor', 'low friction', 'undeclared adapter', 'no tachometer'],
  ['heavy rotor', 'declared adapter', 'no tachometer', 'limit of 2000 rpm'],
  ['range of 600 to 2250 rpm', 'declared adapter', 'no tachometer', 'limit of 900 rpm'],
  ['range from 1000 rpm', 'undeclared adapter', 'no tachometer'],
  ['rev-up of 2.4 s', 'undeclared adapter', 'no tachometer'],
];

const boards = (Object.keys(firmwares) as Firmware[]).flatMap((firmware) =>
  combinations
    .filter((names) => names.every((name) => appliesTo(firmware, name)))
    .map((names) => [firmware, names.join(', '), names] as const),
);

test.each(boards)('the ready-made specs suit a healthy board: %s, %s', async (firmware, _, names) => {
  const { results, wrong, tooFast } = await runOnBoard(firmware, names);
  // These time a reply to 1 ms plus the link's latency. A simulator link allows none by default, and a real one 20 ms.
  const timesReply = (line) => names.includes('undeclared adapter') && /times out.*time to the answer/.test(line);
  expect([...wrong.filter((line) => !timesReply(line)), ...tooFast]).toEqual([]);
  expect(results.filter(({ status }) => status === 'passed').length).toBeGreaterThan(10);
});

test('on a real link, one scenario after another finds a slow sensorless board ready', async () => {
  const settings = ['startUpTime=2.4s', 'delay=16ms', 'faultsOn=replies'].flatMap((setting) => ['--set', setting]);
  const { port } = await startSim('stm32-mcp', '--tcp', '0', '--firmware', 'mcsdk-5.4', ...settings);
  // The latency allows for a busy machine.
  const link = { type: 'tcp', port, latency: '200 ms' };
  const board = { protocol: 'stm32-mcp', link, limits: { speed: '2000 rpm' }, coastTime: '2 s' };
  const { code, output, run } = await runReadyMade('features/stm32-mcp/currents.feature', {
    rig: { drives: { board } },
  });
  expect([code, run.counts.passed], output).toEqual([0, 3]);
});
