import { expect, it, onTestFinished } from 'vitest';
import { launch, root } from '../../../helpers/drivespec';

const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', '--no-color', '--configLoader', 'native'];

it.each([
  ['servos pass a spec over SocketCAN', [], ['servos']],
  ['SocketCAN keeps the link contract and reports a failing bus, and slcand is served', ['--boot'], ['link', 'slcand']],
])('in a kernel with CAN, %s', { timeout: 1_200_000 }, async (_, flags, names) => {
  const files = names.map((name) => `${name}.vcan.ts`);
  const command = [...vitest, '--config', 'test/system/core/link/vcan/vitest.config.mjs', ...files];
  const { child, ended } = launch('scripts/with-vcan', [...flags, ...command], { cwd: root });
  // The script stops its QEMU on SIGTERM, but cannot on the SIGKILL that follows.
  onTestFinished(async () => void (child.kill('SIGTERM') && (await ended)));
  const { code, output } = await ended;
  expect(code, output).toBe(0);
  expect(output).toContain(`Test Files  ${files.length} passed`);
});
