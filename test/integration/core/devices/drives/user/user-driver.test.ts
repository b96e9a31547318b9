import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, root, runFeature } from '../../../../../helpers/drivespec';

const example = (name) => readFileSync(join(root, 'examples/can', name), 'utf8');
const files = { 'wheel.ts': example('wheel.ts'), 'pump.ts': example('pump.ts') };
const rig = example('rig.yaml');
const [wheel, pump] = ['Given the drive "wheel"', 'Given the drive "pump"'];
const sentTimes = ({ trace }) =>
  trace.filter(({ drive, direction }) => drive === 'wheel' && direction === 'sent').map(({ atMs }) => atMs);

test('two drivers share a bus, and a cyclic frame keeps its period from the first command to the end of the safe stop', async () => {
  const extra = `
    Scenario: Reads only\n${wheel}\nThen the bus voltage is 24 V ± 1 V
    Scenario: Raw\n${pump}\nWhen I send the CAN frame "602#01E803"
      Then the drive answers with the CAN frame "582#010000"\nAnd the speed reaches 1000 rpm ± 1 % within 2 s
      When I send the CAN frame "603#030000"\nThen the drive does not answer`;
  const { code, output, scenarios } = await runFeature(example('bus.feature') + extra, { rig, files });
  expect([code, scenarios.map(({ status }) => status)], output).toEqual([0, Array(5).fill('passed')]);

  const [both, , , readsOnly] = scenarios;
  const times = sentTimes(both);
  const periods = times.slice(1).map((atMs, index) => Math.round(atMs - times[index]));
  expect(periods.filter((periodMs) => periodMs !== 20).length).toBeLessThanOrEqual(1);
  expect(Math.max(...periods)).toBe(20);
  expect(both.trace.at(-1).atMs - times.at(-1)).toBeLessThan(500);
  expect(both.trace.findLast(({ drive, direction }) => drive === 'wheel' && direction === 'sent').data).toBe(
    '201#00000000',
  );
  // The wheel's port has received the pump's replies, so the bus is one.
  expect(both.trace.some(({ drive, data }) => drive === 'wheel' && data.startsWith('582#'))).toBe(true);
  expect(sentTimes(readsOnly)).toEqual([]);
});

test("a driver's sentence, its faults and its raw frames are reviewed before the run", async () => {
  const check = 'Then the drive reports no fault';
  const mistakes = [
    [[wheel, 'When I jog the wheel at 2001 rpm for 1 s'], 'beyond the limit of 2000 rpm'],
    [[wheel, 'When I jog the wheel at 5 V for 1 s'], '"5 V"'],
    [[pump, 'When I jog the wheel at 100 rpm for 1 s'], 'This sentence is for wheel drives'],
    [[pump, 'Then the drive reports a command timeout fault'], 'pump has none of that name'],
    [[pump, 'When I send the CAN frame "602#01B90B"'], 'beyond the limit of 3000 rpm'],
    [[pump, 'When I send the CAN frame "201#0100D107"'], 'beyond the limit of 2000 rpm'],
  ];
  const { code, scenarios } = await runFeature(feature(...mistakes.map(([steps]) => [...steps, check])), {
    rig,
    files,
  });
  expect([code, scenarios.map(({ message, trace }) => [message, trace])]).toEqual([
    2,
    mistakes.map(([, said]) => [expect.stringContaining(said), []]),
  ]);
});
