import { statSync } from 'node:fs';
import type { Path } from 'glob';
import { findFiles } from '../link/folder-walk';
import { loadStepFile } from '../link/user-module';
import { SpecError } from '../measure/failure';

const stepFile = /(?<!\.d)\.ts$|\.[cm]ts$|\.[cm]?js$/;

/** Whether a link leads back to a folder on its own path. */
function isLoop(path: Path): boolean {
  if (!path.isSymbolicLink()) return false;
  for (let above = path.parent; above; above = above.parent)
    if (above.realpathSync() === path.realpathSync()) return true;
  return false;
}

async function findStepFiles(pattern: string): Promise<string[]> {
  const found = statSync(pattern, { throwIfNoEntry: false });
  if (found) return found.isDirectory() ? findFiles(pattern, stepFile) : [pattern];
  const { globSync, Ignore } = await import('glob');
  const unwanted = new Ignore(['**/node_modules/**', '**/*.d.ts'], {});
  const ignore = {
    ignored: (path: Path): boolean => unwanted.ignored(path),
    childrenIgnored: (path: Path): boolean => unwanted.childrenIgnored(path) || isLoop(path),
  };
  return globSync(pattern, { absolute: true, nodir: true, follow: true, windowsPathsNoEscape: true, ignore });
}

/** Loads the user's step files that a path, a folder or a glob names. */
export async function loadOwnSteps(pattern: string): Promise<void> {
  const files = await findStepFiles(pattern);
  if (files.length === 0)
    throw new SpecError(`--steps ${pattern} matches no file. A path is relative to the working folder.`);
  for (const file of files.sort()) await loadStepFile(file);
}
