import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, project, root } from '../../helpers/drivespec';

/** Lints files that each import one other, and gives the broken rules as `rule from to`. */
async function lint(imports) {
  const files = Object.fromEntries(imports.map(([, to]) => [`${to}.ts`, 'export type X = 1;\n']));
  for (const [from, to] of imports)
    files[`${from}.ts`] = `export type { X } from '${'../'.repeat(from.split('/').length - 1)}${to}';\n`;
  const depcruise = join(root, 'node_modules/dependency-cruiser/bin/dependency-cruise.mjs');
  const args = [depcruise, '--config', join(root, 'scripts/layers.cjs'), '--output-type', 'json', '.'];
  const { stdout } = await launch(process.execPath, args, { cwd: project(files) }).ended;
  return JSON.parse(stdout).summary.violations.map(({ rule, from, to }) => `${rule.name} ${from} ${to}`);
}

test('a folder imports only from those below it', async () => {
  const folders = ['app', 'steps', 'support', 'core', 'protocol'];
  const pairs = folders.flatMap((from, high) =>
    folders.map((to, low) => ({ files: [`${from}/to-${to}`, `${to}/x`], upwards: low < high })),
  );
  const refused = pairs.filter(({ upwards }) => upwards).map(({ files }) => `layers ${files[0]}.ts ${files[1]}.ts`);
  expect((await lint(pairs.map(({ files }) => files))).sort()).toEqual(refused.sort());
});

test('a driver and a simulator do not import from each other, and both may use a link', async () => {
  const found = await lint([
    ['core/devices/a', 'core/simulator/x'],
    ['core/simulator/a', 'core/devices/x'],
    ['core/devices/b', 'core/link/x'],
    ['core/simulator/b', 'core/link/x'],
  ]);
  expect(found.sort()).toEqual([
    'layers core/devices/a.ts core/simulator/x.ts',
    'layers core/simulator/a.ts core/devices/x.ts',
  ]);
});

test('a circle within one folder is refused', async () => {
  const found = await lint([
    ['protocol/a', 'protocol/b'],
    ['protocol/b', 'protocol/a'],
  ]);
  expect(found).toEqual([expect.stringMatching(/^no-circular /)]);
});
