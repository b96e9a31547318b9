import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { drivespec, feature, project, root, start } from '../../../../../helpers/drivespec';
import { ptyPair } from '../../../../../helpers/pty';

const built = (path) => require(join(root, 'dist', path));

/** The drives of examples/can, played by this process behind one SLCAN adapter on a pty. */
async function bench(files = {}) {
  const cwd = project(files);
  cpSync(join(root, 'examples/can'), cwd, { recursive: true });
  const { a, b } = await ptyPair();
  const link = new (built('core/link/slcan-adapter').SlcanAdapter)(
    await built('core/link/serial').openSerial({ path: b, baud: 115_200 }),
  );
  const clock = new (built('core/base/clock').Timeline)('real');
  const keys = {
    wheel: [
      ['node', 1],
      ['commandTimeout', '10 min'],
    ],
    pump: [['node', 2]],
  };
  const devices = Object.entries(keys).map(([name, settings]) => {
    const config = built('app/sim-server/serve').simulatedDrive(join(cwd, `${name}.ts`), settings);
    return built('core/rig/session/simulation').powerOn(config, link, { clock, seed: 1 });
  });
  onTestFinished(async () => {
    clock.clear();
    await link.close();
  });
  const rig = readFileSync(join(cwd, 'rig.yaml'), 'utf8');
  writeFileSync(
    join(cwd, 'rig.yaml'),
    rig.replaceAll('{ type: simulator }', `{ type: slcan, path: ${a}, latency: 1 s }`),
  );
  return { cwd, driven: () => devices.map((device) => device.drive.motors()[0].bridgeOn) };
}

test('two drivers share a real CAN link, and both motors are stopped', async () => {
  const { cwd, driven } = await bench();
  const { code, output } = await drivespec(['run', 'bus.feature', '--rig', 'rig.yaml'], { cwd });
  expect([code, driven(), output]).toEqual([0, [false, false], expect.stringContaining('2 passed')]);
});

test('after a kill the guardian stops both, one of them by its cyclic frame alone', async () => {
  const run = (name) => [`Given the drive "${name}"`, 'When I run the motor at 900 rpm'];
  const steps = [...run('wheel'), ...run('pump'), 'And I wait 10 min', 'Then the drive reports no fault'];
  const { cwd, driven } = await bench({ 'long.feature': feature(steps) });
  const { child, ended } = start(['run', 'long.feature', '--rig', 'rig.yaml'], { cwd });
  await vi.waitFor(() => expect(driven()).toEqual([true, true]), { timeout: 60_000 });
  child.kill('SIGKILL');
  const { stderr } = await ended;
  expect([driven(), stderr.match(/has stopped the drive/g)?.length]).toEqual([[false, false], 2]);
});
