import { expect, it } from 'vitest';
import { expectCanUtilsServed, expectServosPass } from '../../../../helpers/drives/can-servos';
import { startSim } from '../../../../helpers/drivespec';

it('two simulated servos on vcan0 pass a spec, answer can-utils and end on SIGTERM', async () => {
  const sim = await startSim('myactuator', '--socketcan', 'vcan0', '--id', '1', '--id', '2');
  await expectServosPass({ type: 'socketcan', interface: 'vcan0' });
  await expectCanUtilsServed('vcan0');
  sim.child.kill('SIGTERM');
  expect(await sim.ended).toMatchObject({ code: 0, stderr: '' });
});
