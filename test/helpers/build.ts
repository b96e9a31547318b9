import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

const build = () =>
  void execFileSync(process.execPath, [join(__dirname, '../../scripts/build.cjs')], { stdio: 'inherit' });

/** Tests that start the command run dist/, so it is brought up to date before every run, and every rerun in watch mode. */
export function setup(project: TestProject) {
  build();
  project.onTestsRerun(build);
}
