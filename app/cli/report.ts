import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { errorMessage, SpecError } from '../../core/base/errors';
import { examples, withOptions } from './common/options';
import { createProgressReporter } from './common/progress';
import { type ReportFlags, withReportOptions } from './common/report-options';

/** Builds Allure's report if it can be built, and prints where to look. A failure does not change the verdict. */
export async function printAllureReport(folder: string): Promise<void> {
  const { buildAllureReport } = await import('../../core/reporters/allure/allure-report');
  const noJava = `Allure's report needs Java, which was not found. Open ${join(folder, 'report.html')} instead.`;
  const line = await buildAllureReport(folder).then((page) => (page ? `Allure report: ${page}` : noJava), errorMessage);
  process.stdout.write(`${line}\n`);
}

interface Flags extends ReportFlags {
  readonly out?: string;
  readonly allure: boolean;
  readonly strict?: boolean;
}

async function report(named: readonly string[], flags: Flags): Promise<void> {
  const { mergeRuns, noResultsMessage } = await import('../../core/reporters/merge');
  const { journalName } = await import('../../core/results/journal');
  const progress = await createProgressReporter();
  const [first = 'reports', ...others] = named;
  const folders = [first, ...others];
  const journals = folders.map((folder) => join(folder, journalName));
  if (!journals.some((path) => existsSync(path) && statSync(path).size > 0))
    throw new SpecError(noResultsMessage(folders.join(' or ')));
  const out = flags.out ?? (others.length > 0 ? 'reports' : first);
  const summary = mergeRuns(folders, out, {
    baseline: flags.baseline,
    requirementUrl: flags.reqUrl || undefined,
    runId: flags.runId || undefined,
    strict: flags.strict,
    onScenario: (scenario) => progress.scenario(scenario),
  });
  progress.end(summary, out);
  process.exitCode = summary.exitCode;
  if (flags.allure) await printAllureReport(out);
}

export function reportCommand(program: Command): void {
  const command = program
    .command('report')
    .description("merge runs or shards into one report and one verdict, and build Allure's HTML report")
    .argument('[dir...]', 'the folders that the runs wrote to (default: reports)')
    .option('--out <dir>', "where the reports go (default: the run's folder or, for several, reports)")
    .option('--no-allure', "do not build Allure's HTML report");
  withReportOptions(withOptions(command, 'strict'))
    .addHelpText('after', examples('drivespec report', 'drivespec report shards/* --baseline reports/run.json'))
    .action(report);
}
