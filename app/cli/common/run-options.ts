import type { Command } from 'commander';
import { type SharedFlags, withOptions } from './options';
import { version } from './package';
import { type ReportFlags, withReportOptions } from './report-options';

export type RunFlags = ReportFlags & Omit<SharedFlags, 'rig' | 'drive' | 'json'>;

/** Adds the options that `run` and `rack` share. */
export function withRunOptions(command: Command): Command {
  withOptions(command, 'tags', 'name', 'limits', 'variant', 'steps', 'readyMade', 'strict');
  return withReportOptions(withOptions(command, 'retry', 'repeat', 'for', 'wait', 'seed', 'out', 'allure'));
}

/** Those options, under their names in the code. */
export const toRunOptions = (flags: RunFlags) => ({
  strict: flags.strict,
  stepFiles: flags.steps,
  limitsFile: flags.limits,
  variant: flags.variant,
  seed: flags.seed,
  waitMs: flags.wait,
  retry: flags.retry,
  repeat: flags.repeat,
  forMs: flags.for,
  baseline: flags.baseline,
  requirementUrl: flags.reqUrl || undefined,
  runId: flags.runId || undefined,
  folder: flags.out,
  toolVersion: version,
});
