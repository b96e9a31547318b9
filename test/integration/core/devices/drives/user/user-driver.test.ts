import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, root, runFeature } from '../../../../../helpers/drivespec';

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
    [[pump, 'Then the drive reports a command timeout fault'], 'Unknown fault "command timeout"'],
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

test("mutate builds defects into a driver's simulator", async () => {
  const steps = [wheel, 'When I run the motor at 900 rpm', 'Then the speed reaches 900 rpm ± 2 % within 5 s'];
  const cwd = project({ ...files, 'rig.yaml': rig, 'a.feature': feature(steps) });
  const defects = ['speed-reads-high', 'wrong-speed-scale', 'no-reverse'].flatMap((name) => ['--defect', name]);
  const { stdout } = await drivespec(['mutate', 'a.feature', '--rig', 'rig.yaml', '--json', ...defects], { cwd });
  expect(
    JSON.parse(stdout)
      .defects.map(({ name, caught }) => [name, caught])
      .sort(),
  ).toEqual([
    ['no-reverse', false],
    ['speed-reads-high', true],
    ['wrong-speed-scale', true],
  ]);
});

test('a background loop ends with its scenario, and a read that a step has not awaited is still an error', async () => {
  const looping = files['pump.ts'].replace(
    "run: async (speedRpm) => void (await request('run', speedRpm)),",
    "async run(speedRpm) { void (async () => { for (;;) { await request('run', speedRpm); await port.sleep(20); } })(); },",
  );
  const steps = `import { Then } from 'drivespec';
    Then('I forget to wait', function () { void this.drive.read('speed').then(() => this.check('x', 1, 'below 0')); });`;
  const running = [pump, 'When I run the motor at 900 rpm', 'Then the speed reaches 900 rpm ± 2 % within 5 s'];
  const options = { rig, files: { ...files, 'pump.ts': looping, 'steps.ts': steps }, args: ['--steps', 'steps.ts'] };
  const { scenarios } = await runFeature(feature(running, running, [pump, 'Then I forget to wait']), options);
  expect(scenarios.map(({ status }) => status === 'passed')).toEqual([true, true, false]);
  expect(scenarios[0].trace.filter(({ meaning }) => meaning === 'run').length).toBeGreaterThan(10);
});
