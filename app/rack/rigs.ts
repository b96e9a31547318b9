import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage, SpecError } from '../../core/base/errors';
import type { Rig } from '../../core/rig/config/rig';
import { readRigFile } from '../../core/rig/config/rig-file';

export interface RackRig extends Rig {
  readonly file: string;
  readonly folder: string;
}

export const rigsFolder = (out: string): string => join(out, 'rigs');

/** Reads every rig file, and says what is wrong with all of them at once. Rigs with the same name get their file added to it. */
export function readRigs(files: readonly string[], out: string): RackRig[] {
  const mistakes: string[] = [];
  const seen = new Set<string>();
  const rigs = files.flatMap((file) => {
    try {
      const rig = readRigFile(file);
      const real = realpathSync(file);
      if (seen.has(real)) throw new SpecError(`The rig file ${file} is given twice. Name each rig once.`);
      seen.add(real);
      return [{ ...rig, file }];
    } catch (error) {
      mistakes.push(errorMessage(error));
      return [];
    }
  });
  if (mistakes.length > 0) throw new SpecError(mistakes.join('\n'));
  const folders = new Set<string>();
  return rigs.map((rig) => {
    const name = rigs.some((other) => other !== rig && other.name === rig.name)
      ? `${rig.name} (${rig.file})`
      : rig.name;
    const stem =
      name
        .replace(/[^\p{L}\p{N}_]+/gu, '-')
        .replace(/^-|-$/g, '')
        .slice(0, 60) || 'rig';
    let folder = stem;
    // Some file systems ignore letter case.
    for (let number = 2; folders.has(folder.toLowerCase()); number++) folder = `${stem}-${number}`;
    folders.add(folder.toLowerCase());
    return { ...rig, name, folder: join(rigsFolder(out), folder) };
  });
}
