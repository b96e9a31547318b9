import { existsSync, statSync } from 'node:fs';
import type { Path } from 'glob';
import { SpecError } from '../../core/base/errors';
import { warn } from '../../core/base/warning';
import { brokenLinkMessage, findFiles, isNamedLikeFile } from '../../core/files/folder-walk';
import { loadStepFile } from '../../core/files/user-module';

const stepFile = /(?<!\.d)\.ts$|\.[cm]ts$|\.[cm]?js$/;

/** Whether a link leads back to a folder on its own path. */
function isLoop(path: Path): boolean {
  if (!path.isSymbolicLink()) return false;
  for (let above = path.parent; above; above = above.parent)
    if (above.realpathSync() === path.realpathSync()) return true;
  return false;
}

const isBrokenFolderLink = (path: Path): boolean =>
  path.isSymbolicLink() && !isNamedLikeFile(path.name) && !existsSync(path.fullpath());

async function findStepFiles(pattern: string): Promise<string[]> {
  const found = statSync(pattern, { throwIfNoEntry: false });
  if (found) return found.isDirectory() ? findFiles(pattern, stepFile) : [pattern];
  const { globSync, Ignore } = await import('glob');
  const unwanted = new Ignore(['**/node_modules/**', '**/*.d.ts'], {});
  const brokenLinks = new Set<string>();
  const ignore = {
    ignored: (path: Path): boolean => unwanted.ignored(path),
    childrenIgnored: (path: Path): boolean => {
      if (unwanted.childrenIgnored(path)) return true;
      if (isBrokenFolderLink(path)) brokenLinks.add(path.relative());
      return isLoop(path);
    },
  };
  const files = globSync(pattern, { absolute: true, nodir: true, follow: true, windowsPathsNoEscape: true, ignore });
  // A glob may cover much more than the steps, so this is only a warning.
  for (const link of brokenLinks) warn(brokenLinkMessage(link));
  return files;
}

/** Loads the user's step files that a path, a folder or a glob names. */
export async function loadUserSteps(pattern: string): Promise<void> {
  const files = await findStepFiles(pattern);
  if (files.length === 0)
    throw new SpecError(`--steps ${pattern} matches no file. A path is relative to the working folder.`);
  for (const file of files.sort()) await loadStepFile(file);
}
