import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { it } from 'vitest';
import { expectCanUtilsServed } from '../../../../helpers/drives/can-servos';
import { launch, startSim } from '../../../../helpers/drivespec';
import { eventually } from '../../../../helpers/link-contract';
import { ptyPair } from '../../../../helpers/pty';

it("can-utils reach a simulated servo through slcand and the kernel's SLCAN driver", async () => {
  const { a, b } = await ptyPair();
  await startSim('myactuator', '--slcan', a, '--id', '2');
  launch('slcand', ['-F', '-o', '-c', '-s8', realpathSync(b), 'slcan7']);
  await eventually(() => execFileSync('ip', ['link', 'set', 'slcan7', 'up'], { stdio: 'pipe' }));
  await expectCanUtilsServed('slcan7');
});
