import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, feature, project } from '../../test/helpers/drivespec';
import { findFiles } from './folder-walk';

function linked(files, links) {
  const cwd = project(files);
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(cwd, path));
  return cwd;
}

const files = { 'plan/a.feature': '', 'plan/z/c.feature': '', 'common/b.feature': '' };
const found = (links) => {
  const plan = join(linked(files, links), 'plan');
  return findFiles(plan, /\.feature$/).map((path) => relative(plan, path));
};

test('a linked folder is read in its place, and once, whatever links lead round to it', () => {
  const links = {
    'plan/m': '../common',
    'plan/n': 'm',
    'plan/latest': 'z',
    'common/back': '../plan',
    'plan/z/up': '..',
  };
  expect(found(links)).toEqual(['a.feature', 'm/b.feature', 'z/c.feature']);
});

test.each([
  ['shared', '../absent'],
  ['gone.feature', '../absent.feature'],
  ['itself', 'itself'],
])('the broken link %s is refused', (name, target) => {
  expect(() => found({ [`plan/${name}`]: target })).toThrow(`${name} is broken: ${target}`);
});

test('a broken link to another kind of file does not matter', () => {
  expect(found({ 'plan/capture.csv': '../absent.csv' })).toEqual(['a.feature', 'z/c.feature']);
});

test.each(['steps', 'steps/**/*.cjs', '**/deep.cjs'])('a run finds linked features, and steps in %s', async (steps) => {
  const cwd = linked(
    {
      'features/a.feature': feature(['Given a drive', 'Then the drive reports no fault']),
      'common/b.feature': feature('Then it fails'),
      'steps/empty.cjs': '',
      '.one/empty.cjs': '',
      '.two/sub/deep.cjs': "require('drivespec').Then('it fails', () => require('node:assert').fail('as it should'));",
    },
    { 'features/common': '../common', 'steps/one': '../.one', '.one/two': '../.two', '.two/back': '../steps' },
  );
  const { code, output } = await drivespec(['run', '--steps', steps], { cwd });
  expect(output).toContain('1 failed, 1 passed');
  expect(code).toBe(1);
});

test.each(['steps/**/*.cjs', 'steps/*/*.cjs', 'steps/*/a.cjs'])('a broken link under %s is shown', async (steps) => {
  const cwd = linked(
    { 'features/a.feature': feature(['Given a drive', 'Then the drive reports no fault']), 'steps/own/a.cjs': '' },
    { 'steps/common': '../absent', 'steps/capture.csv': '../absent.csv' },
  );
  const { code, stderr } = await drivespec(['run', '--steps', steps], { cwd });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^Warning: The link steps.common is broken[^\n]*\n$/)]);
});
