import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { project, root } from './drivespec';

export const releaseFolder = join(root, 'test/fixtures/a2a4804');

/** A folder of the frozen release, copied for the length of the test. */
export function copyOfRelease(folder) {
  const copy = project();
  cpSync(join(releaseFolder, folder), copy, { recursive: true });
  return copy;
}
