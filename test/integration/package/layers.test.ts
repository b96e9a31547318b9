import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, project, root } from '../../helpers/drivespec';

const floors = [
  ['protocol', 'measure'],
  ['link'],
  ['drive', 'simulator'],
  ['rig', 'results'],
  ['support'],
  ['steps'],
  ['station'],
  ['cli'],
  ['index'],
];

test('the linter lets a folder import only from lower floors', async () => {
  const folders = floors.flatMap((names, floor) => names.map((name) => ({ name, floor })));
  const imports = folders.flatMap((from) =>
    folders
      .filter((to) => to !== from && from.name !== 'index')
      .map((to) => ({ from, to, file: `${from.name}/to-${to.name}.ts` })),
  );
  const cwd = project({
    'biome.json': { ...JSON.parse(readFileSync(join(root, 'biome.json'), 'utf8')), vcs: undefined, $schema: undefined },
    ...Object.fromEntries(
      imports.map(({ to, file }) => [
        file,
        `export { x } from '../${to.name === 'index' ? 'index' : `${to.name}/x`}';\n`,
      ]),
    ),
  });
  const biome = join(root, 'node_modules/@biomejs/biome/bin/biome');
  const { output } = await launch(process.execPath, [biome, 'lint', '--max-diagnostics=none', '--reporter=github'], {
    cwd,
  }).ended;
  const refused = imports.filter(({ file }) => output.includes(`${file},`));
  expect(refused.map(({ file }) => file)).toEqual(
    imports.filter(({ from, to }) => to.floor >= from.floor).map(({ file }) => file),
  );
});
