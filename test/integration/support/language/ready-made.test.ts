import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, project, root } from '../../../helpers/drivespec';
import { simulatedRig } from '../../../helpers/outcomes';

test('an acceptance spec is skipped on a drive with no "supply" key, and a copy of it is not', async () => {
  const spec = join(root, 'features/acceptance/load.feature');
  const cwd = project({
    'acceptance/load.feature': readFileSync(spec, 'utf8'),
    'bare.yaml': JSON.stringify(simulatedRig()),
    'bench.yaml': JSON.stringify(simulatedRig({ supply: { voltage: '24 V' } })),
  });
  const countSkips = async (...args) => {
    const { scenarios, skipped } = JSON.parse((await drivespec(['check', '--json', ...args], { cwd })).stdout);
    return skipped.filter(({ message }) => message.startsWith('It needs a supply')).length / scenarios;
  };
  expect(await countSkips(spec, '--rig', 'bare.yaml')).toBe(1);
  expect(await countSkips(spec, '--rig', 'bench.yaml')).toBe(0);
  expect(await countSkips(spec)).toBe(0);
  expect(await countSkips('acceptance', '--rig', 'bare.yaml')).toBe(0);
});
