import type { RunProblem, Shard } from './model';
import { durationText } from './wording';

const maxListed = 10;

/** Long enough for a shard to wait for its runner, and well short of the time from one night to the next. */
const maxGapMs = 6 * 3_600_000;

export interface FoundShard extends Shard {
  readonly folder: string;
  readonly runId?: string;
  readonly startedMs: number;
  readonly endedMs: number;
}

const describeShard = ({ index, count, folder }: FoundShard): string => `${index}/${count} in ${folder}`;

export const runIdText = (runId: string | undefined): string => (runId ? `the run id "${runId}"` : 'no run id');

/** Run ids decide. Without them, a long time with no shard running separates two runs. */
function findMixedRuns(shards: readonly FoundShard[]): string | undefined {
  const [first, ...later] = [...shards].sort((a, b) => a.startedMs - b.startedMs);
  if (!first) return undefined;
  const mismatch = later.find(({ runId }) => runId !== first.runId);
  if (mismatch)
    return `The shards are from different runs: ${describeShard(first)} has ${runIdText(first.runId)}, and ${describeShard(mismatch)} has ${runIdText(mismatch.runId)}. Run the old one again.`;
  // A clock that was set back can put a shard's end before its start.
  const endMs = ({ startedMs, endedMs }: FoundShard): number => Math.max(startedMs, endedMs);
  let last = first;
  for (const shard of first.runId ? [] : later) {
    const gapMs = shard.startedMs - endMs(last);
    if (gapMs > maxGapMs)
      return `The shards are from different runs: ${describeShard(shard)} began ${durationText(gapMs)} after ${describeShard(last)} had ended. Run the old one again, or give the shards of one run the same --run-id.`;
    if (endMs(shard) > endMs(last)) last = shard;
  }
  return undefined;
}

/** The reasons why these shards are not one complete run of one suite. */
export function shardProblems(shards: readonly FoundShard[]): RunProblem[] {
  const [first] = shards;
  if (!first) return [];
  const specProblem = (message: string): RunProblem => ({ blame: 'spec', message });
  const otherCount = shards.find(({ count }) => count !== first.count);
  if (otherCount)
    return [
      specProblem(
        `The shards ${describeShard(first)} and ${describeShard(otherCount)} split the suite into different numbers of parts.`,
      ),
    ];
  const mixed = findMixedRuns(shards);
  const problems = mixed ? [specProblem(mixed)] : [];
  const [one, ...others] = shards.filter(({ suite }) => suite);
  const mismatch = others.find(({ suite }) => suite !== one?.suite);
  if (one && mismatch) {
    const advice = 'Give every shard the same files, --tags and --name.';
    problems.push(
      specProblem(
        `The shards ${describeShard(one)} and ${describeShard(mismatch)} are from different suites. ${advice}`,
      ),
    );
  }
  const found = new Map<number, string>();
  for (const { index, count, folder } of shards) {
    if (found.has(index))
      problems.push(specProblem(`Shard ${index}/${count} is there twice, in ${found.get(index)} and in ${folder}.`));
    found.set(index, folder);
  }
  const missing: string[] = [];
  for (let index = 1; index <= first.count && missing.length < maxListed; index++)
    if (!found.has(index)) missing.push(`${index}/${first.count}`);
  const more = first.count - found.size - missing.length;
  const which =
    missing.length === 1 ? `Shard ${missing} is` : `Shards ${missing.join(', ')}${more ? ` and ${more} more` : ''} are`;
  const message = `${which} missing, so part of the suite has no results. Name the folder of every shard.`;
  return missing.length > 0 ? [...problems, { blame: 'rig', message }] : problems;
}
