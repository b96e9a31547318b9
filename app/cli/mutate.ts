import type { Command } from 'commander';
import { exitCodes, SpecError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { ProgressReporter } from '../../core/reporters/console/progress';
import { isFailure, signalExitCode } from '../../core/results/ranking';
import type { TestCase } from '../../support/gherkin/features';
import type { MutantResult, Mutation } from '../mutation/mutation';
import { examples, featurePaths, parseSelection, repeated, type SharedFlags, withOptions } from './common/options';
import { createProgressReporter } from './common/progress';
import { isTerminal } from './common/terminal';

interface Flags extends Omit<SharedFlags, 'retry' | 'repeat' | 'for' | 'wait' | 'out' | 'allure'> {
  readonly defect?: readonly string[];
  readonly all?: boolean;
  readonly list?: boolean;
}

function reportInterrupt(signal: NodeJS.Signals, progress: ProgressReporter): number {
  progress.log(`Interrupted by ${signal}: no verdict.`);
  return signalExitCode(signal);
}

/** Gives 0 if the specs pass, and else the exit code. */
async function checkHealthy(
  mutation: Mutation,
  testCases: readonly TestCase[],
  progress: ProgressReporter,
): Promise<number> {
  let done = 0;
  const { exitCode, counts, problems, interruptedBy } = await mutation.checkHealthy(testCases, (result) => {
    const { status, name, uri, line, message } = result;
    if (isFailure(status)) progress.log(`✗ ${oneLine(name)}  ${uri}:${line}\n${message.replace(/^/gm, '    ')}`);
    progress.showActivity(`On a healthy drive: ${++done} of ${testCases.length} scenarios`);
  });
  for (const { message } of problems) progress.log(message);
  if (interruptedBy) return reportInterrupt(interruptedBy, progress);
  if (exitCode === 0) {
    progress.log(
      `On a healthy drive: ${counts.passed} passed${counts.skipped > 0 ? `, ${counts.skipped} skipped` : ''}`,
    );
    return 0;
  }
  progress.log('No defect was tried: the specs have to pass on a healthy drive first.');
  // No rig is in use, so even a stop that was not confirmed is the simulated drive's failure.
  return exitCode === exitCodes.spec ? exitCode : exitCodes.drive;
}

async function mutate(paths: readonly string[], flags: Flags): Promise<number> {
  const { defectCatalogue } = await import('../mutation/mutation-rig');
  const { catalogueText, summarizeMutants, verdictsText } = await import('../mutation/mutation-report');
  const print = (defects: object, text: string): unknown =>
    process.stdout.write(`${flags.json ? JSON.stringify({ defects }, null, 2) : text}\n`);
  if (flags.list) {
    const listed = defectCatalogue(flags.defect);
    print(listed, catalogueText(listed));
    return 0;
  }
  const { Mutation } = await import('../mutation/mutation');
  const { select } = await import('../../support/gherkin/features');
  const { loadRig } = await import('../../support/scenario/run');
  const { loadSteps } = await import('../runner/load-steps');
  const { handleTermination } = await import('../../support/scenario/process-signals');
  const { interceptExit } = await import('../../support/scenario/process-exit');
  // What a user's step logs must not get into the JSON.
  if (flags.json) globalThis.console = new console.Console(process.stderr);
  const testCases = select(parseSelection(paths, flags));
  const { loadLimits } = await import('../../core/files/limits-file');
  const limits = await loadLimits({ limitsFile: flags.limits, variant: flags.variant });
  const options = { limits, rig: await loadRig(flags.rig), driveName: flags.drive, seed: flags.seed };
  // After the rig, whose drivers may have simulators of their own.
  const catalogue = defectCatalogue(flags.defect);
  const mutation = new Mutation(await loadSteps(flags.steps), options);
  const progress = await createProgressReporter(process.stderr);
  const releases = [handleTermination(mutation), interceptExit((error) => mutation.crash(error))];
  try {
    const unhealthy = await checkHealthy(mutation, testCases, progress);
    if (unhealthy) return unhealthy;
    const mutants = mutation.mutants(catalogue);
    const unused = catalogue.filter(({ name }) => !mutants.some(({ defect }) => defect === name));
    if (flags.defect && unused[0])
      throw new SpecError(
        `The defect ${unused[0].name} changes nothing on the drives that these specs use. Leave it out.`,
      );
    if (mutants.length === 0) throw new SpecError('No defect applies: none of these scenarios uses a drive.');
    const results: MutantResult[] = [];
    for (const mutant of mutants) {
      const line = `Defect ${results.length + 1} of ${mutants.length}: ${mutant.defect} on ${mutant.protocol}`;
      if (isTerminal(process.stderr)) progress.showActivity(line);
      else if (!flags.json && results.length % 10 === 0) progress.log(line);
      results.push(await mutation.runMutant(mutant, flags.all));
      if (mutation.interruptedBy) return reportInterrupt(mutation.interruptedBy, progress);
    }
    progress.showActivity('');
    const verdicts = summarizeMutants(results);
    print(verdicts, `\n${verdictsText(verdicts, flags.seed)}`);
    return verdicts.every(({ caught }) => caught) ? 0 : exitCodes.drive;
  } finally {
    progress.showActivity('');
    for (const release of releases) release();
  }
}

export function mutateCommand(program: Command): void {
  const command = program
    .command('mutate')
    .description('find the drive defects that specs would miss, on simulators only')
    .addArgument(featurePaths())
    .option('--rig <file>', "take the drives' settings from this rig file; simulators play its real drives")
    .option('--defect <name>', 'try only this defect; may be repeated', repeated)
    .option('--all', 'find every scenario that catches a defect, not just one')
    .option('--list', 'describe the defects, and run nothing');
  withOptions(command, 'drive', 'tags', 'name', 'limits', 'variant', 'steps', 'readyMade', 'seed', 'json')
    .addHelpText(
      'after',
      examples('drivespec mutate my.feature', 'drivespec mutate --ready-made --defect ignores-stop --all'),
    )
    .action(async (paths: readonly string[], flags: Flags) => {
      // If the process ends before there is a verdict, it must not exit with 0.
      process.exitCode = exitCodes.spec;
      process.exitCode = await mutate(paths, flags);
    });
}
