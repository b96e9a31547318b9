import { classifyError, type ErrorCode, errorMessage } from '../../core/base/errors';
import type { RunProblem, ScenarioResult } from '../../core/results/model';
import type { TestCase } from '../gherkin/features';
import type { ScenarioOutcome } from './scenario';

interface OnRig {
  readonly options: { readonly rig: { readonly name: string } };
}

/** Why a scenario will not be run, and at which of its steps that shows. */
export interface Diagnostic extends ScenarioOutcome {
  readonly step?: number;
  /** For a mistake in the text: its code and line, and the message without them. */
  readonly mistake?: { readonly code: ErrorCode; readonly line: number | undefined; readonly reason: string };
}

/** The skip of a scenario that is not run because something else has gone wrong. */
export const notRun = (message: string): Diagnostic => ({ status: 'skipped', skipCode: 'not-run', message });

export const hardwareBlocked = notRun('Hardware is not touched while another scenario has a mistake.');

/** The result of a scenario that was not run. */
export function createUnrunResult(
  spec: TestCase,
  run: OnRig,
  { step, mistake: _, ...outcome }: Diagnostic,
): ScenarioResult {
  const { pickle, document, line } = spec;
  return {
    name: pickle.name,
    feature: document.feature?.name ?? '',
    uri: pickle.uri,
    line,
    tags: pickle.tags.map(({ name }) => name),
    rig: run.options.rig.name,
    attempts: 1,
    ...outcome,
    startedAt: new Date().toISOString(),
    durationMs: 0,
    drives: [],
    measurements: [],
    steps: spec.steps.map((written, index) => ({
      ...written,
      status: index === step ? outcome.status : 'skipped',
      durationMs: 0,
    })),
    trace: [],
    attachments: [],
  };
}

export const errorToProblem = (error: unknown): RunProblem => ({
  blame: classifyError(error) === 'rig' ? 'rig' : 'spec',
  message: errorMessage(error),
});
