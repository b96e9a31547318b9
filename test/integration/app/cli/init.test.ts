import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, project, readReports } from '../../../helpers/drivespec';

const read = (...path) => readFileSync(join(...path), 'utf8');
const schemaOf = (folder) => JSON.parse(read(folder, /\$schema=(.*)/.exec(read(folder, 'rig.yaml'))[1]));

test('a new project passes at once, even with its glue loaded as steps, until a command line is refused', async () => {
  const parent = project();
  expect((await drivespec(['init', 'my specs'], { cwd: parent })).stdout).toContain('cd "my specs"');
  const cwd = join(parent, 'my specs');
  expect(schemaOf(cwd).properties).toHaveProperty('drives');
  const [glue] = JSON.parse(read(cwd, '.vscode/settings.json'))['cucumber.glue'];
  const env = { ...process.env, FORCE_COLOR: '1' };
  const { code, stdout } = await drivespec(['run', '--rig', 'rig.yaml', '--steps', glue], { cwd, env });
  expect([code, readReports(join(cwd, 'reports')).run.verdict]).toEqual([0, 'pass']);
  expect(stdout).toContain('\x1b[32mPASS');
  expect((await drivespec(['run', '--seed', 'x'], { cwd })).code).toBe(2);
  expect(readReports(join(cwd, 'reports')).run).toMatchObject({ verdict: 'error', scenarios: [] });
});

test('init keeps what is there, says what it lacks, and links to an installed schema', async () => {
  const mine = { '.gitignore': 'mine', '.vscode/settings.json': '{}', 'features/first.feature': 'mine' };
  const cwd = project({ ...mine, 'node_modules/drivespec/rig.schema.json': { title: 'installed' } });
  const { code, stdout } = await drivespec(['init'], { cwd });
  for (const [name, text] of Object.entries(mine)) expect(read(cwd, name)).toBe(text);
  expect(stdout).toMatch(/kept.* \.gitignore \(add the line: reports\/\)/);
  expect([code, schemaOf(cwd)]).toEqual([0, { title: 'installed' }]);
});
