import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { exitCodes } from '../../core/base/errors';
import type { Shard } from '../../core/results/model';
import { TerminalOperator } from '../../support/scenario/terminal-operator';
import { examples, featurePaths, parseSelection, type SharedFlags, withOptions } from './common/options';
import { createProgressReporter } from './common/progress';
import { shard } from './common/report-options';
import { type RunFlags, toRunOptions, withRunOptions } from './common/run-options';
import { printAllureReport } from './report';

interface Flags extends RunFlags, Pick<SharedFlags, 'rig' | 'drive'> {
  readonly failFast?: boolean;
  readonly shard?: Shard;
}

async function run(paths: readonly string[], flags: Flags): Promise<void> {
  const { runAndReport } = await import('../runner/reported-run');
  const progress = await createProgressReporter();
  // Whoever has just put a real port in the file that `init` wrote may take this run for a test of the hardware.
  if (flags.rig === undefined && existsSync('rig.yaml'))
    process.stdout.write('Note: rig.yaml is used only with --rig rig.yaml.\n');
  // If the process ends before there is a verdict, it must not exit with 0.
  process.exitCode = exitCodes.spec;
  const startMs = performance.now();
  const ticker = setInterval(() => progress.tick(performance.now() - startMs), 1000).unref();
  const summary = await runAndReport(progress, {
    ...toRunOptions(flags),
    selection: parseSelection(paths, flags),
    rigFile: flags.rig,
    driveName: flags.drive,
    operator: isatty(0) && isatty(1) ? new TerminalOperator(process.stdin, (text) => progress.prompt(text)) : undefined,
    failFast: flags.failFast,
    shard: flags.shard,
  });
  clearInterval(ticker);
  process.exitCode = summary.exitCode;
  if (flags.allure && summary.verdict !== 'aborted') await printAllureReport(flags.out);
}

export function runCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run specs, on simulators or on the drives of a rig')
    .addArgument(featurePaths())
    .option('--fail-fast', 'skip the rest after the first failure')
    .option('--shard <i/n>', 'run one of n parts of the suite; "drivespec report" merges them', shard);
  withRunOptions(withOptions(command, 'rig', 'drive'))
    .addHelpText(
      'after',
      examples('drivespec run my.feature', 'drivespec run --ready-made --rig bench.yaml --tags "not @manual-only"'),
    )
    .action(run);
}
