import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { errorMessage, RigError } from '../../base/errors';
import { escapeControlChars } from '../../base/plain-text';
import { explainWriteErrors } from '../../results/output-file';

const run = promisify(execFile);

/** It has to be run: macOS has a `java` that only says that Java is missing. */
export async function findJava(): Promise<{ command: string; version: string } | undefined> {
  const home = process.env.JAVA_HOME?.replaceAll('"', '');
  for (const java of [...(home ? [join(home, 'bin', 'java')] : []), 'java']) {
    const output = await run(java, ['-version'], { windowsHide: true }).catch(() => undefined);
    if (output) return { command: java, version: /version "(.+?)"/.exec(output.stderr)?.[1] ?? 'found' };
  }
  return undefined;
}

/** Starts Java itself, as Allure's launch scripts do, so that no shell gets to interpret a path. */
async function generate(java: string, results: string, target: string): Promise<void> {
  const home = join(dirname(require.resolve('allure-commandline')), 'dist');
  const classPath = [join(home, 'lib', '*'), join(home, 'lib', 'config')].join(delimiter);
  // The job is too short to gain from the optimising compiler.
  const javaOptions = ['-XX:TieredStopAtLevel=1', '-Dfile.encoding=UTF-8', '-classpath', classPath];
  const command = ['generate', results, '--output', target, '--single-file', '--name', 'Drive test report'];
  // Without ALLURE_NO_ANALYTICS, set to this very word, the report loads Google Tag Manager.
  const env = { ...process.env, APP_HOME: home, ALLURE_NO_ANALYTICS: 'true' };
  try {
    await run(java, [...javaOptions, 'io.qameta.allure.CommandLine', ...command], { env, windowsHide: true });
  } catch (cause) {
    const details = ((cause as { stderr?: string }).stderr || errorMessage(cause))
      .trim()
      .split('\n')
      .slice(0, 5)
      .join('\n');
    throw new RigError(
      `Allure could not build its report. report.html has the same results.\n${escapeControlChars(details)}`,
      {
        cause,
      },
    );
  }
}

/**
 * Builds Allure's report on the run in `out`, as one file that opens without a server.
 * Returns the path of `allure-report/index.html` under `out`, or undefined if there is no Java.
 */
export async function buildAllureReport(out: string): Promise<string | undefined> {
  const results = resolve(out, 'allure-results');
  const java = await findJava();
  if (!java) return undefined;
  const page = join(out, 'allure-report', 'index.html');
  // Allure wants an empty folder, and would get one by deleting whatever is there.
  const scratch = explainWriteErrors(out, () => {
    mkdirSync(dirname(page), { recursive: true });
    return mkdtempSync(resolve(dirname(page), '.building-'));
  });
  try {
    await generate(java.command, results, scratch);
    explainWriteErrors(out, () => renameSync(join(scratch, 'index.html'), page));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return page;
}
