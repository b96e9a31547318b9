import type { RunProblem, Shard } from './model';

const mostNamed = 10;

/** What keeps these shards from being one whole suite. */
export function shardProblems(shards: readonly (Shard & { readonly folder: string })[]): RunProblem[] {
  const [first] = shards;
  if (!first) return [];
  const named = ({ index, count, folder }: typeof first): string => `${index}/${count} in ${folder}`;
  const mistake = (message: string): RunProblem => ({ blame: 'spec', message });
  const odd = shards.find(({ count }) => count !== first.count);
  if (odd)
    return [mistake(`The shards ${named(first)} and ${named(odd)} cut the suite into different numbers of parts.`)];
  const problems: RunProblem[] = [];
  const [one, ...others] = shards.filter(({ suite }) => suite);
  const foreign = others.find(({ suite }) => suite !== one?.suite);
  if (one && foreign) {
    const advice = 'Give every shard the same files, --tags and --name.';
    problems.push(mistake(`The shards ${named(one)} and ${named(foreign)} were cut from different suites. ${advice}`));
  }
  const found = new Map<number, string>();
  for (const { index, count, folder } of shards) {
    if (found.has(index))
      problems.push(mistake(`Shard ${index}/${count} is there twice, in ${found.get(index)} and in ${folder}.`));
    found.set(index, folder);
  }
  const missing: string[] = [];
  for (let index = 1; index <= first.count && missing.length < mostNamed; index++)
    if (!found.has(index)) missing.push(`${index}/${first.count}`);
  const more = first.count - found.size - missing.length;
  const which =
    missing.length === 1 ? `Shard ${missing} is` : `Shards ${missing.join(', ')}${more ? ` and ${more} more` : ''} are`;
  const message = `${which} missing, so part of the suite has no results. Name the folder of every shard.`;
  return missing.length > 0 ? [...problems, { blame: 'rig', message }] : problems;
}
