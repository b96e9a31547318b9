import { expect, test } from 'vitest';
import { runReadyMade } from '../../helpers/drivespec';

const rigOf = (drive = {}) => ({
  name: 'bench',
  drives: { hip: { protocol: 'myactuator', link: { type: 'simulator' }, ...drive } },
});

test.each(['v2', 'v3', 'v4'])('the portable specs and those of any dialect pass on %s', async (dialect) => {
  for (const path of ['any-drive', 'myactuator/motion.feature', 'myactuator/status.feature']) {
    const { code, output } = await runReadyMade(`features/${path}`, { rig: rigOf({ dialect }) });
    expect(code, output).toBe(0);
  }
});
