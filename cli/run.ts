import { join } from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { exitCodes, messageOf } from '../measure/failure';
import type { Shard } from '../results/model';
import { TerminalOperator } from '../support/terminal-operator';
import { positiveTimeMs, type ReportFlags, shard, withReportOptions } from './nightly-options';
import { examples, repeated, wholeNumber } from './options';
import { packageRoot, version } from './package';
import { allureReportLine, consoleReport } from './report';

interface Flags extends ReportFlags {
  readonly rig?: string;
  readonly drive?: string;
  readonly limits?: string;
  readonly variant?: string;
  readonly tags?: readonly string[];
  readonly name?: readonly string[];
  readonly steps?: readonly string[];
  readonly out: string;
  readonly seed: number;
  readonly failFast?: boolean;
  readonly readyMade?: boolean;
  readonly allure?: boolean;
  readonly shard?: Shard;
  readonly retry?: number;
  readonly repeat?: number;
  readonly for?: number;
  readonly wait?: number;
}

async function run(paths: readonly string[], flags: Flags): Promise<void> {
  const [{ runAndReport }, { sentences }, console] = await Promise.all([
    import('../support/reported-run'),
    import('../steps/catalogue'),
    consoleReport(),
  ]);
  const named = [...paths, ...(flags.readyMade ? [join(packageRoot, 'features')] : [])];
  // Should the process end before there is a verdict, that is no pass.
  process.exitCode = exitCodes.spec;
  const summary = await runAndReport(sentences, console, {
    selection: { paths: named, tags: flags.tags?.map((tags) => `(${tags})`).join(' and '), names: flags.name },
    rigFile: flags.rig,
    driveName: flags.drive,
    limitsFile: flags.limits,
    variant: flags.variant,
    operator:
      isatty(0) && isatty(1) ? new TerminalOperator(process.stdin, (text) => process.stdout.write(text)) : undefined,
    stepFiles: flags.steps,
    seed: flags.seed,
    failFast: flags.failFast,
    shard: flags.shard,
    retry: flags.retry,
    repeat: flags.repeat,
    forMs: flags.for,
    waitMs: flags.wait,
    baseline: flags.baseline,
    requirementUrl: flags.reqUrl || undefined,
    folder: flags.out,
    toolVersion: version,
  });
  process.exitCode = summary.exitCode;
  if (!flags.allure || summary.verdict === 'aborted') return;
  process.stdout.write(`${await allureReportLine(flags.out).catch(messageOf)}\n`);
}

export function runCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run specs, on simulators or on the drives of a rig')
    .argument('[path...]', 'feature files or folders; FILE:LINE picks one scenario (default: features)')
    .option('--rig <file>', 'the rig file; without it, a simulator of each protocol')
    .option('--drive <name>', 'the drive that "Given a drive" takes')
    .option('--tags <expression>', 'run only scenarios whose tags match, such as "not @manual-only"', repeated)
    .option('--name <pattern>', 'run only scenarios whose name matches this regular expression', repeated)
    .option('--limits <file>', 'the CSV table behind: within the limits for "NAME"')
    .option('--variant <name>', 'the product variant whose limits apply')
    .option('--steps <glob>', 'load your own TypeScript or JavaScript steps; may be repeated', repeated)
    .option('--ready-made', 'run the specs that come with drivespec')
    .option('--fail-fast', 'skip the rest after the first failure')
    .option(
      '--retry <n>',
      'try a scenario that fails up to n more times; if it then passes, it is flaky',
      wholeNumber(0, 100),
    )
    .option('--shard <i/n>', 'run one of n parts of the suite; "drivespec report" merges them', shard)
    .option('--repeat <n>', 'run the suite n times', wholeNumber(1))
    .option('--for <time>', 'loop the suite for this long on the wall clock, such as 8h', positiveTimeMs)
    .option('--wait <time>', 'wait this long for a port that another run holds, such as 10min', positiveTimeMs)
    .option('--seed <n>', "the seed of the simulators' noise", wholeNumber(0, 2 ** 32 - 1), 1)
    .option('--out <dir>', 'where the reports go', 'reports')
    .option('--allure', "also build Allure's HTML report, if Java is there");
  withReportOptions(command)
    .addHelpText(
      'after',
      examples('drivespec run my.feature', 'drivespec run --ready-made --rig bench.yaml --tags "not @manual-only"'),
    )
    .action(run);
}
