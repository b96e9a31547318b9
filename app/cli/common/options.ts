import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { readyMadeFolder } from '../../../core/files/package-files';
import type { Selection } from '../../../support/gherkin/features';
import { positiveTimeMs } from './report-options';

/** A parser for an option that takes a whole number. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(
      `Give a whole number ${max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`}.`,
    );
  };
}

/** A parser for an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

type Row = readonly [
  flags: string,
  about: string,
  parse?: (text: string, earlier: never) => unknown,
  fallback?: unknown,
];

/** The options that mean the same to every command that has them. */
const sharedOptions = {
  rig: ['--rig <file>', 'the rig file; without it, a simulator of each protocol'],
  drive: ['--drive <name>', 'the drive that "Given a drive" takes'],
  tags: ['--tags <expression>', 'only scenarios whose tags match, such as "not @manual-only"', repeated],
  name: ['--name <pattern>', 'only scenarios whose name matches this regular expression', repeated],
  limits: ['--limits <file>', 'the CSV table behind: within the limits for "NAME"'],
  variant: ['--variant <name>', 'the product variant whose limits apply'],
  steps: ['--steps <glob>', 'load your own TypeScript or JavaScript steps; may be repeated', repeated],
  readyMade: ['--ready-made', 'take the specs that come with drivespec'],
  strict: ['--strict', 'make any skipped scenario a spec error'],
  retry: [
    '--retry <n>',
    'try a scenario that fails up to n more times on its rig; if it then passes, it is flaky',
    wholeNumber(0, 100),
  ],
  repeat: ['--repeat <n>', 'run the suite n times', wholeNumber(1)],
  for: ['--for <time>', 'loop the suite for this long on the wall clock, such as 8h', positiveTimeMs],
  wait: ['--wait <time>', 'wait this long for a port that another run holds, such as 10min', positiveTimeMs],
  seed: ['--seed <n>', "the seed of the simulators' noise", wholeNumber(0, 2 ** 32 - 1), 1],
  out: ['--out <dir>', 'where the reports go', undefined, 'reports'],
  allure: ['--allure', "also build Allure's HTML report, if Java is there"],
  json: ['--json', 'print the result as JSON'],
} satisfies Record<string, Row>;

/** What those options parse to. A command picks the ones that it has. */
export interface SharedFlags {
  readonly rig?: string;
  readonly drive?: string;
  readonly tags?: readonly string[];
  readonly name?: readonly string[];
  readonly limits?: string;
  readonly variant?: string;
  readonly steps?: readonly string[];
  readonly readyMade?: boolean;
  readonly strict?: boolean;
  readonly retry?: number;
  readonly repeat?: number;
  readonly for?: number;
  readonly wait?: number;
  readonly seed: number;
  readonly out: string;
  readonly allure?: boolean;
  readonly json?: boolean;
}

export function withOptions(command: Command, ...names: (keyof typeof sharedOptions)[]): Command {
  for (const name of names) {
    const [flags, about, parse, fallback]: Row = sharedOptions[name];
    const option = new Option(flags, about).default(fallback);
    command.addOption(parse ? option.argParser(parse as (text: string) => unknown) : option);
  }
  return command;
}

export const featurePaths = (): Argument =>
  new Argument('[path...]', 'feature files or folders; FILE:LINE picks one scenario (default: features)');

/** The paths that were named, and with `--ready-made` the package's own specs. */
export function withReadyMade(paths: readonly string[], { readyMade }: { readonly readyMade?: boolean }): string[] {
  return [...paths, ...(readyMade ? [readyMadeFolder] : [])];
}

/** The scenarios that a command line asks for. Every `--tags` has to hold. */
export function parseSelection(
  paths: readonly string[],
  flags: Pick<SharedFlags, 'readyMade' | 'tags' | 'name'>,
): Selection {
  return {
    paths: withReadyMade(paths, flags),
    tags: flags.tags?.map((tags) => `(${tags})`).join(' and '),
    names: flags.name,
  };
}

/** The text that ends a command's help. */
export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? 's' : ''}:\n${commands.map((command) => `  ${command}`).join('\n')}`;
}
