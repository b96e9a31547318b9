import { realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, project, root } from '../../../helpers/drivespec';

test('with output to a pipe, a package behind a symbolic link still has its real path, and so loads once', async () => {
  const script = `const { unblockOutput } = require(${JSON.stringify(join(root, 'dist/core/base/output'))});
    require('./link/first');
    unblockOutput();
    console.log(require.resolve('./link/second'));`;
  const cwd = project({ 'main.js': script, 'real/first.js': '', 'real/second.js': '' });
  symlinkSync(join(cwd, 'real'), join(cwd, 'link'), 'junction');
  const { stdout } = await launch(process.execPath, ['main.js'], { cwd }).ended;
  expect(stdout.trim()).toBe(realpathSync(join(cwd, 'real/second.js')));
});
