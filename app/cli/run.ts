import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { errorMessage, exitCodes } from '../../core/base/errors';
import type { Shard } from '../../core/results/model';
import { TerminalOperator } from '../../support/scenario/terminal-operator';
import { examples, featurePaths, parseSelection, type SharedFlags, withOptions } from './common/options';
import { version } from './common/package';
import { createProgressReporter } from './common/progress';
import { type ReportFlags, shard, withReportOptions } from './common/report-options';
import { allureReportLine } from './report';

interface Flags extends ReportFlags, Omit<SharedFlags, 'json'> {
  readonly failFast?: boolean;
  readonly shard?: Shard;
}

async function run(paths: readonly string[], flags: Flags): Promise<void> {
  const [{ runAndReport }, { sentences }, progress] = await Promise.all([
    import('../runner/reported-run'),
    import('../../steps/catalogue'),
    createProgressReporter(),
  ]);
  // Whoever has just put a real port in the file that `init` wrote may take this run for a test of the hardware.
  if (flags.rig === undefined && existsSync('rig.yaml'))
    process.stdout.write('Note: rig.yaml is used only with --rig rig.yaml.\n');
  // Should the process end before there is a verdict, that is no pass.
  process.exitCode = exitCodes.spec;
  const startMs = performance.now();
  const ticker = setInterval(() => progress.tick(performance.now() - startMs), 1000).unref();
  const summary = await runAndReport(sentences, progress, {
    selection: parseSelection(paths, flags),
    rigFile: flags.rig,
    driveName: flags.drive,
    limitsFile: flags.limits,
    variant: flags.variant,
    operator: isatty(0) && isatty(1) ? new TerminalOperator(process.stdin, (text) => progress.prompt(text)) : undefined,
    stepFiles: flags.steps,
    seed: flags.seed,
    failFast: flags.failFast,
    strict: flags.strict,
    shard: flags.shard,
    retry: flags.retry,
    repeat: flags.repeat,
    forMs: flags.for,
    waitMs: flags.wait,
    baseline: flags.baseline,
    requirementUrl: flags.reqUrl || undefined,
    runId: flags.runId || undefined,
    folder: flags.out,
    toolVersion: version,
  });
  clearInterval(ticker);
  process.exitCode = summary.exitCode;
  if (!flags.allure || summary.verdict === 'aborted') return;
  process.stdout.write(`${await allureReportLine(flags.out).catch(errorMessage)}\n`);
}

export function runCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run specs, on simulators or on the drives of a rig')
    .addArgument(featurePaths())
    .option('--fail-fast', 'skip the rest after the first failure')
    .option('--shard <i/n>', 'run one of n parts of the suite; "drivespec report" merges them', shard);
  withOptions(
    command,
    'rig',
    'drive',
    'tags',
    'name',
    'limits',
    'variant',
    'steps',
    'readyMade',
    'strict',
    'retry',
    'repeat',
    'for',
    'wait',
    'seed',
    'out',
    'allure',
  );
  withReportOptions(command)
    .addHelpText(
      'after',
      examples('drivespec run my.feature', 'drivespec run --ready-made --rig bench.yaml --tags "not @manual-only"'),
    )
    .action(run);
}
