import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { examples } from './options';

/** Builds Allure's report if it can be built, and gives the line that tells the user where to look. */
export async function allureReportLine(folder: string, out = folder): Promise<string> {
  const { buildAllureReport } = await import('../results/allure-report');
  const page = await buildAllureReport(folder, out);
  if (page) return `Allure report: ${page}`;
  const plain = join(folder, 'report.html');
  const advice = existsSync(plain) ? `Open ${plain} instead.` : 'Install it, or set JAVA_HOME.';
  return `Allure's report needs Java, which was not found. ${advice}`;
}

export function reportCommand(program: Command): void {
  program
    .command('report')
    .description("build Allure's HTML report from the results of a run")
    .argument('[dir]', 'the folder that the run wrote to', 'reports')
    .option('--out <dir>', "where allure-report goes (default: the run's folder)")
    .addHelpText('after', examples('drivespec report', 'drivespec report nightly --out public'))
    .action(async (folder: string, { out }: { out?: string }) => console.log(await allureReportLine(folder, out)));
}
