import type { SharedFlags } from './options';
import { version } from './package';
import type { ReportFlags } from './report-options';

export type RunFlags = ReportFlags & Omit<SharedFlags, 'rig' | 'drive' | 'json'>;

/** The options that `run` and `rack` share, under their names in the code. */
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
