import { type Command, InvalidArgumentError, Option } from 'commander';
import { errorMessage } from '../../../core/base/errors';
import { parseAs } from '../../../core/measure/quantity';
import type { Shard } from '../../../core/results/model';

export function shard(text: string): Shard {
  const [index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 2/4.');
}

export function positiveTimeMs(text: string): number {
  try {
    const timeMs = parseAs('time', text);
    if (timeMs > 0 && Number.isFinite(timeMs)) return timeMs;
  } catch (error) {
    throw new InvalidArgumentError(errorMessage(error));
  }
  throw new InvalidArgumentError('Give a time above zero, such as 8h.');
}

/** CI systems set a variable that has no value to the empty string. */
function webAddress(text: string): string {
  if (text === '' || (/^https?:\/\//i.test(text) && URL.canParse(text))) return text;
  throw new InvalidArgumentError('Give an http or https address, such as https://tracker.example/browse/{id}.');
}

export interface ReportFlags {
  readonly baseline?: string;
  readonly reqUrl?: string;
  readonly runId?: string;
}

/** Adds the options of every command that writes a run's reports. */
export function withReportOptions(command: Command): Command {
  const link = new Option('--req-url <url>', 'where a tag such as @req:DRV-12 links to, with {id} for DRV-12');
  const runId = new Option(
    '--run-id <id>',
    "what the shards of one run have in common, such as the CI system's run id",
  );
  return command
    .option('--baseline <run.json>', 'list what has changed since this earlier run')
    .addOption(runId.env('DRIVESPEC_RUN_ID'))
    .addOption(link.env('DRIVESPEC_REQ_URL').argParser(webAddress));
}
