import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project, readReports } from '../../../helpers/drivespec';

const simulated = (more = {}) => ({ protocol: 'stm32-mcp', link: { type: 'simulator' }, ...more });
const on = (name) => [`Given the drive "${name}"`, 'Then the drive reports no fault'];

test('a name that another rig of the rack has is no typo', async () => {
  const cwd = project({
    'a.yaml': { name: 'a', drives: { left: simulated() } },
    'b.yaml': { name: 'b', drives: { lift: simulated() } },
    'features/a.feature': feature(on('left'), [...on('lift'), 'And the operator confirms "it is up"']),
  });
  const { code } = await drivespec(['rack', 'a.yaml', 'b.yaml', '--split'], { cwd });
  expect(readReports(join(cwd, 'reports')).run.counts).toMatchObject({ passed: 1, skipped: 1, error: 0 });
  expect(code).toBe(0);
});
