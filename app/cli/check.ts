import type { Command } from 'commander';
import { errorMessage, exitCodes } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import { SkipSummary } from '../../core/results/skips';
import type { Checked, Remark } from '../runner/check';
import { examples, featurePaths, readyMadeAnd, type SharedFlags, withOptions } from './common/options';
import { paint } from './common/terminal';

type Flags = Pick<SharedFlags, 'rig' | 'drive' | 'steps' | 'limits' | 'variant' | 'readyMade' | 'strict' | 'json'>;

async function findMistakes(paths: readonly string[], flags: Flags): Promise<Checked> {
  const [{ checkSpecs }, { StepLibrary }, { loadRig }, { driveNamed }, { loadLimits }, { sentences }] =
    await Promise.all([
      import('../runner/check'),
      import('../../support/cucumber/step-library'),
      import('../../support/scenario/run'),
      import('../../core/rig/config/rig'),
      import('../../core/files/limits-file'),
      import('../../steps/catalogue'),
    ]);
  const rig = await loadRig(flags.rig);
  if (flags.drive !== undefined) driveNamed(rig, flags.drive);
  const limits = await loadLimits({ limitsFile: flags.limits, variant: flags.variant });
  const library = await StepLibrary.load(sentences, flags.steps);
  const checked = checkSpecs(
    readyMadeAnd(paths, flags),
    library,
    { rig, limits, driveName: flags.drive },
    flags.strict,
  );
  return flags.rig === undefined ? { ...checked, skipped: [] } : checked;
}

async function linesOf({ files, scenarios, problems, skipped, uncheckedLimits }: Checked): Promise<string[]> {
  const { plural } = await import('../../core/results/wording');
  const place = ({ uri, line }: Remark): string => oneLine(line === undefined ? `${uri}:` : `${uri}:${line}:`);
  const verdict =
    problems.length > 0 ? paint('red', plural(problems.length, 'problem')) : paint('green', 'No problems');
  const skips = skipped.length > 0 ? ` This rig would skip ${skipped.length}.` : '';
  const summary = new SkipSummary<Remark>();
  for (const skip of skipped) summary.add(skip);
  return [
    ...summary.groups.map(({ first, count, reason }) => {
      const which = count > 1 ? `this and ${count - 1} more ` : '';
      return paint('dim', `${place(first)} note: ${which}would be skipped. ${oneLine(reason)}`);
    }),
    ...problems.map((one) => `${paint('bold', place(one))} ${oneLine(one.message)}`),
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
  console.log(flags.json ? JSON.stringify(checked, null, 2) : (await linesOf(checked)).join('\n'));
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
