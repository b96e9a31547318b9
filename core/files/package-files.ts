import { existsSync, realpathSync } from 'node:fs';
import { join, sep } from 'node:path';

/** The package's own folder, whether this runs from source or from dist/. */
export const packageRoot = join(__dirname, existsSync(join(__dirname, '../../package.json')) ? '../..' : '../../..');

export const readyMadeFolder = join(packageRoot, 'features');

/** Whether a feature file is one of the package's own, by whatever path or link it was reached. */
export function isReadyMade(file: string): boolean {
  if (!existsSync(file) || !existsSync(readyMadeFolder)) return false;
  return realpathSync.native(file).startsWith(realpathSync.native(readyMadeFolder) + sep);
}
