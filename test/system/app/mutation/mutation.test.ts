import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { drivespec, project } from '../../../helpers/drivespec';

const defectsIn = ({ stdout }) => JSON.parse(stdout).defects;

test('the ready-made specs catch every defect of the catalogue, on every protocol that has it', async () => {
  const catalogue = defectsIn(await drivespec(['mutate', '--list', '--json']));
  const cwd = project();
  const ended = await drivespec(['mutate', '--ready-made', '--json'], { cwd });
  expect(ended.stdout, ended.stderr).not.toBe('');
  const caught = defectsIn(ended).map(({ name, about, protocols }) => ({
    name,
    about,
    protocols: protocols.filter(({ by }) => by.length > 0).map(({ protocol }) => protocol),
  }));
  expect(caught).toEqual(catalogue);
  expect(new Set(catalogue.map(({ about }) => about)).size).toBeGreaterThanOrEqual(40);
  expect([ended.code, readdirSync(cwd)]).toEqual([0, []]);
});
