import type { Command } from 'commander';
import { errorMessage, exitCodes } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import { SkipSummary } from '../../core/results/skips';
import type { CheckReport, Finding } from '../runner/check';
import { examples, featurePaths, type SharedFlags, withOptions, withReadyMade } from './common/options';
import { paint } from './common/terminal';

type Flags = Pick<SharedFlags, 'rig' | 'drive' | 'steps' | 'limits' | 'variant' | 'readyMade' | 'strict' | 'json'>;

async function findMistakes(paths: readonly string[], flags: Flags): Promise<CheckReport> {
  const { checkSpecs } = await import('../runner/check');
  const { loadSteps } = await import('../runner/load-steps');
  const { loadRig } = await import('../../support/scenario/run');
  const { findDrive } = await import('../../core/rig/config/rig');
  const { loadLimits } = await import('../../core/files/limits-file');
  const rig = await loadRig(flags.rig);
  if (flags.drive !== undefined) findDrive(rig, flags.drive);
  const limits = await loadLimits({ limitsFile: flags.limits, variant: flags.variant });
  const library = await loadSteps(flags.steps);
  const checked = checkSpecs(
    withReadyMade(paths, flags),
    library,
    { rig, limits, driveName: flags.drive },
    flags.strict,
  );
  return flags.rig === undefined ? { ...checked, skipped: [] } : checked;
}

async function formatReport({ files, scenarios, problems, skipped, uncheckedLimits }: CheckReport): Promise<string[]> {
  const { plural } = await import('../../core/results/wording');
  const formatLocation = ({ uri, line }: Finding): string =>
    oneLine(line === undefined ? `${uri}:` : `${uri}:${line}:`);
  const verdict =
    problems.length > 0 ? paint('red', plural(problems.length, 'problem')) : paint('green', 'No problems');
  const skips = skipped.length > 0 ? ` This rig would skip ${skipped.length}.` : '';
  const summary = new SkipSummary<Finding>();
  for (const skip of skipped) summary.add(skip);
  return [
    ...summary.groups.map(({ first, count, reason }) => {
      const which = count > 1 ? `this and ${count - 1} more ` : '';
      return paint('dim', `${formatLocation(first)} note: ${which}would be skipped. ${oneLine(reason)}`);
    }),
    ...problems.map((one) => `${paint('bold', formatLocation(one))} ${oneLine(one.message)}`),
    ...(uncheckedLimits > 0
      ? [`Note: pass --limits FILE to check the limits named in ${plural(uncheckedLimits, 'step')}.`]
      : []),
    `${verdict} in ${plural(scenarios, 'scenario')} of ${plural(files, 'file')}.${skips}`,
  ];
}

async function check(paths: readonly string[], flags: Flags): Promise<void> {
  // A user's step file may end the process as it loads.
  process.exitCode = exitCodes.spec;
  const checked = await findMistakes(paths, flags).catch((error: unknown) => {
    if (flags.json) console.log(JSON.stringify({ problems: [{ message: errorMessage(error) }] }, null, 2));
    throw error;
  });
  console.log(flags.json ? JSON.stringify(checked, null, 2) : (await formatReport(checked)).join('\n'));
  if (checked.problems.length === 0) process.exitCode = 0;
}

export function checkCommand(program: Command): void {
  const command = program
    .command('check')
    .description('find the mistakes in specs, with no hardware')
    .addArgument(featurePaths())
    .option('--rig <file>', 'check against this rig file, and note what it would skip');
  withOptions(command, 'drive', 'limits', 'variant', 'steps', 'readyMade', 'strict', 'json')
    .addHelpText(
      'after',
      examples('drivespec check', 'drivespec check plan.feature --rig line.yaml --limits limits.csv'),
    )
    .action(check);
}
