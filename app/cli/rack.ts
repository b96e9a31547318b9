import { type Command, Option } from 'commander';
import { exitCodes } from '../../core/base/errors';
import { examples, parseSelection, repeated } from './common/options';
import { createProgressReporter } from './common/progress';
import { positiveTimeMs } from './common/report-options';
import { type RunFlags, toRunOptions, withRunOptions } from './common/run-options';
import { printAllureReport } from './report';

interface Flags extends RunFlags {
  readonly features?: readonly string[];
  readonly split?: boolean;
  readonly hangTimeout: number;
}

async function rack(rigFiles: readonly string[], flags: Flags): Promise<void> {
  const { runRack } = await import('../rack/reported-rack');
  const progress = await createProgressReporter();
  // If the process ends before there is a verdict, it must not exit with 0.
  process.exitCode = exitCodes.rig;
  const selection = parseSelection(flags.features ?? [], flags);
  const options = { ...toRunOptions(flags), rigFiles, selection, split: flags.split, hangMs: flags.hangTimeout };
  const summary = await runRack(options, progress);
  progress.end(summary, flags.out);
  process.exitCode = summary.exitCode;
  if (flags.allure && summary.verdict !== 'aborted') await printAllureReport(flags.out);
}

export function rackCommand(program: Command): void {
  const hangTimeout = new Option('--hang-timeout <time>', "kill a rig's process that sends no heartbeat for this long");
  const command = program
    .command('rack')
    .description('run specs on several rigs at once, with one report')
    .argument('<rig...>', 'the rig files')
    .option('--features <path>', 'a feature file or folder; may be repeated (default: features)', repeated)
    .option('--split', 'share one suite among the rigs, and do not run it on each')
    .addOption(hangTimeout.argParser(positiveTimeMs).default(10_000, '10 s'));
  withRunOptions(command)
    .addHelpText(
      'after',
      examples('drivespec rack rigs/*.yaml', 'drivespec rack a.yaml b.yaml --split --features specs --wait 10min'),
    )
    .action(rack);
}
