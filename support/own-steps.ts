import { statSync } from 'node:fs';
import { loadStepFile } from '../link/user-module';
import { SpecError } from '../measure/failure';

/** Loads the user's step files that a path, a folder or a glob names. */
export async function loadOwnSteps(pattern: string): Promise<void> {
  const { globSync } = await import('glob');
  const found = statSync(pattern, { throwIfNoEntry: false });
  const how = { absolute: true, nodir: true, windowsPathsNoEscape: true, ignore: ['**/node_modules/**', '**/*.d.ts'] };
  const files = found?.isFile()
    ? [pattern]
    : globSync(found ? '**/*.{ts,cts,mts,js,cjs,mjs}' : pattern, { ...how, cwd: found ? pattern : '.' });
  if (files.length === 0)
    throw new SpecError(`--steps ${pattern} matches no file. A path is relative to the working folder.`);
  for (const file of files.sort()) await loadStepFile(file);
}
