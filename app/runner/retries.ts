import type { LimitsOptions } from '../../core/files/limits-file';
import type { ScenarioResult } from '../../core/results/model';
import { isFailure } from '../../core/results/ranking';
import { skipIfUnchecked } from '../../support/cucumber/check-steps';
import type { StepLibrary, StepProgress } from '../../support/cucumber/step-library';
import type { Run } from '../../support/scenario/run';
import type { Scenario } from '../../support/scenario/scenario';
import { reproduceCommand } from './reproduce';
import type { ReviewedScenario } from './reviewed-scenario';

export interface RetryOptions extends LimitsOptions {
  /** How many more times a scenario that fails is tried. */
  readonly retry?: number;
  readonly rigFile?: string;
  /** Globs. */
  readonly stepFiles?: readonly string[];
  /** A scenario with no check passes. Otherwise it is skipped. */
  readonly allowUnchecked?: boolean;
  onProgress?(progress: StepProgress): void;
}

/** Far enough apart that a retry does not repeat a nearby loop. */
const seedsBetweenAttempts = 1_000_003;

/** Runs a scenario until it passes or may not be tried again. The result is the last attempt, with the earlier ones. */
export async function runWithRetries(
  { testCase, hardware, loop }: ReviewedScenario,
  library: StepLibrary,
  run: Run,
  { retry = 0, rigFile, stepFiles, limitsFile, variant, allowUnchecked, onProgress }: RetryOptions,
): Promise<ScenarioResult> {
  let latest: Scenario | undefined;
  const notify = (progress: StepProgress): void => {
    latest = progress.scenario;
    onProgress?.(progress);
  };
  const attempt = async (attempts: number): Promise<ScenarioResult> => {
    const seed = (run.options.seed + (loop ?? 1) - 1 + (attempts - 1) * seedsBetweenAttempts) % 2 ** 32;
    const ended = await library.run(testCase, run, seed, notify);
    const result = { ...(allowUnchecked ? ended : skipIfUnchecked(ended, latest as Scenario)), attempts, loop };
    if (hardware.length > 0 || result.drives.some(({ simulated }) => !simulated)) return result;
    const flags = { rig: rigFile, drive: run.options.driveName, limits: limitsFile, variant, steps: stepFiles };
    return {
      ...result,
      seed,
      reproduce: isFailure(result.status) ? reproduceCommand({ ...result, seed }, flags) : undefined,
    };
  };
  const earlier: ScenarioResult[] = [];
  let result = await attempt(1);
  while (earlier.length < retry && isFailure(result.status) && result.blame !== 'spec') {
    // A signal is delivered only in the event loop.
    await new Promise(setImmediate);
    if (run.stopReason) break;
    // Another attempt would overload the rig again, and a pass would call a runaway motor flaky.
    if ([...(latest?.session.connections.values() ?? [])].some(({ breached }) => breached)) {
      result = { ...result, message: `${result.message}\nA breach of the rig's limits is not retried.` };
      break;
    }
    const next = await attempt(earlier.length + 2);
    // An attempt that skips itself has checked nothing, so the failure remains the result.
    if (next.status === 'skipped') break;
    earlier.push(result);
    result = next;
  }
  return earlier.length > 0 ? { ...result, earlier } : result;
}
