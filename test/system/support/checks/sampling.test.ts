import { expect, test } from 'vitest';
import { feature, runFeature, startSim } from '../../../helpers/drivespec';

const rigAt = (port) => ({
  drives: { one: { protocol: 'stm32-mcp', link: { type: 'tcp', host: '127.0.0.1', port } } },
});

test("a wait may be longer than Cucumber's 5 s", async () => {
  const { port } = await startSim('stm32-mcp', '--tcp', '0');
  const ran = await runFeature(feature(['Given a drive', 'When I wait 5.5 s', 'Then the drive reports no fault']), {
    rig: rigAt(port),
  });
  expect(ran.code, ran.output).toBe(0);
  expect(ran.scenarios[0].steps[1].durationMs).toBeGreaterThan(5400);
});

test('neither a window with too few samples nor a reading from before the drive fell silent passes', async () => {
  const sim = await startSim('stm32-mcp', '--tcp', '0');
  const steps = `const { Given } = require('@cucumber/cucumber');
    Given('readings are slow', function () {
      this.drive.read = () => new Promise((done) => setTimeout(done, 150, 24));
    });
    Given('the drive freezes', () => void process.kill(${sim.child.pid}, 'SIGSTOP'));`;
  const check = 'Then the bus voltage is above 20 V';
  const text = feature(
    ['Given a drive', 'And readings are slow', 'Then the bus voltage stays above 20 V for 100 ms'],
    ['Given a drive', check, 'When the drive freezes', 'And I wait 100 ms', check],
  );
  const { scenarios, output } = await runFeature(text, {
    rig: rigAt(sim.port),
    files: { 'a.js': steps },
    args: ['--steps', 'a.js'],
  });
  expect(scenarios, output).toMatchObject([
    { status: 'error', message: expect.stringContaining('Too few samples'), measurements: [] },
    { status: 'failed', message: expect.stringContaining('answer'), measurements: [{ pass: true }] },
  ]);
});
