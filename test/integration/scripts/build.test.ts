import { join } from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../../package.json';
import { launch, root } from '../../helpers/drivespec';

test('a script that runs dist/cli/main.js by its path gets the command', async () => {
  const { stdout, code } = await launch(process.execPath, [join(root, 'dist/cli/main.js'), '--version'], {}).ended;
  expect([stdout.trim(), code]).toEqual([version, 0]);
});
