import { readdirSync, readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { SpecError } from '../base/errors';

/** A broken link may have been a folder, unless it is named like a file. */
export const isNamedLikeFile = (path: string): boolean => /\.[a-z]{2,4}$/i.test(path);

export const brokenLinkMessage = (path: string): string =>
  `The link ${path} is broken: ${readlinkSync(path)} cannot be reached. Correct or remove it.`;

/** The target of a link. A broken link is skipped only if it is named like a file that is not wanted. */
function followLink(path: string, wanted: RegExp): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    if (isNamedLikeFile(path) && !wanted.test(path)) return undefined;
    throw new SpecError(brokenLinkMessage(path));
  }
}

/**
 * The files under a folder whose names match `wanted`, in the order of their paths, without what is hidden or in
 * node_modules. Links are followed. A folder is read once, by a path with no link if it has one, so loops end.
 */
export function findFiles(folder: string, wanted: RegExp): string[] {
  const files: string[] = [];
  const visited = new Set<string>();
  const starts = [folder];
  const walk = (current: string): void => {
    const real = realpathSync(current);
    if (visited.has(real)) return;
    visited.add(real);
    for (const entry of readdirSync(current, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const path = join(current, entry.name);
      if (entry.isDirectory()) walk(path);
      else if (entry.isSymbolicLink() && followLink(path, wanted)?.isDirectory()) starts.push(path);
      else if (wanted.test(path)) files.push(path);
    }
  };
  for (const start of starts) walk(start);
  const sortKey = (path: string): string => path.replaceAll(sep, '\0');
  return files.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}
