import { expect, test } from 'vitest';
import { feature, runFeature, startSim } from '../../../helpers/drivespec';
import { ptyPair } from '../../../helpers/pty';

const spec = feature([
  'Given a drive',
  'Then the tachometer speed is exactly 0 rpm',
  'When I run the motor at -900 rpm',
  'Then the tachometer speed reaches 900 rpm ± 1 % within 10 s',
  'And the speed agrees with the tachometer within 1 %',
]);

async function runOn({ port }, tachometer) {
  const drive = {
    protocol: 'stm32-mcp',
    limits: { speed: '2000 rpm' },
    link: { type: 'tcp', port, latency: '100 ms' },
  };
  return runFeature(spec, { rig: { drives: { a: { ...drive, tachometer } } } });
}

test('a rough sprocket that drivespec sim serves on a serial port agrees with a healthy drive', async () => {
  const { a, b } = await ptyPair();
  const keys = ['teeth=36', 'missingTeeth=1', 'uneven=20%', 'timerBits=32'].flatMap((key) => [
    '--set',
    `tachometer.${key}`,
  ]);
  const sim = await startSim('stm32-mcp', '--tcp', '0', '--tachometer-serial', a, ...keys);
  const source = { type: 'serial', path: b, latency: '100 ms' };
  const { output, code } = await runOn(sim, {
    clock: '20 MHz',
    prescaler: 32,
    timerBits: 32,
    teeth: 36,
    missingTeeth: 1,
    source,
  });
  expect(code, output).toBe(0);
});

test('one on TCP, whose timer wraps, catches a drive that reads high', async () => {
  const sim = await startSim('stm32-mcp', '--tcp', '0', '--tachometer-tcp', '0', '--defect', 'speed-reads-high');
  const [, port] = await sim.printed(/^tachometer .*:(\d+)$/m);
  const source = { type: 'tcp', port, latency: '100 ms' };
  const { output, code } = await runOn(sim, { clock: '20 MHz', prescaler: 32, teeth: 25, source });
  expect(output).toMatch(/the drive reads [45]\.?\d* % high/);
  expect(code).toBe(1);
});
