import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { errorMessage, exitCodes } from '../../core/base/errors';
import { examples, parseSelection, repeated, type SharedFlags, withOptions } from './common/options';
import { version } from './common/package';
import { createProgressReporter } from './common/progress';
import { positiveTimeMs, type ReportFlags, withReportOptions } from './common/report-options';
import { allureReportLine } from './report';

interface Flags extends ReportFlags, Omit<SharedFlags, 'rig' | 'drive' | 'json'> {
  readonly features?: readonly string[];
  readonly split?: boolean;
  readonly hangTimeout: number;
}

async function rack(rigFiles: readonly string[], flags: Flags): Promise<void> {
  const { runRack } = await import('../rack/reported-rack');
  const progress = await createProgressReporter();
  // Should the process end before there is a verdict, that is no pass.
  process.exitCode = exitCodes.rig;
  const summary = await runRack(
    {
      rigFiles,
      program: join(__dirname, '../rack/rack-process.js'),
      selection: parseSelection(flags.features ?? [], flags),
      split: flags.split,
      strict: flags.strict,
      stepFiles: flags.steps,
      limitsFile: flags.limits,
      variant: flags.variant,
      seed: flags.seed,
      waitMs: flags.wait,
      hangMs: flags.hangTimeout,
      retry: flags.retry,
      repeat: flags.repeat,
      forMs: flags.for,
      baseline: flags.baseline,
      requirementUrl: flags.reqUrl || undefined,
      runId: flags.runId || undefined,
      folder: flags.out,
      toolVersion: version,
    },
    progress,
  );
  progress.end(summary, flags.out);
  process.exitCode = summary.exitCode;
  if (!flags.allure || summary.verdict === 'aborted') return;
  process.stdout.write(`${await allureReportLine(flags.out).catch(errorMessage)}\n`);
}

export function rackCommand(program: Command): void {
  const hangTimeout = new Option(
    '--hang-timeout <time>',
    "kill a rig's process that gives no sign of life for this long",
  );
  const command = program
    .command('rack')
    .description('run specs on several rigs at once, with one report')
    .argument('<rig...>', 'the rig files')
    .option('--features <path>', 'a feature file or folder; may be repeated (default: features)', repeated)
    .option('--split', 'share one suite among the rigs, and do not run it on each')
    .addOption(hangTimeout.argParser(positiveTimeMs).default(10_000, '10 s'));
  withOptions(
    command,
    'readyMade',
    'tags',
    'name',
    'steps',
    'limits',
    'variant',
    'strict',
    'wait',
    'retry',
    'repeat',
    'for',
    'seed',
    'out',
    'allure',
  );
  withReportOptions(command)
    .addHelpText(
      'after',
      examples('drivespec rack rigs/*.yaml', 'drivespec rack a.yaml b.yaml --split --features specs --wait 10min'),
    )
    .action(rack);
}
