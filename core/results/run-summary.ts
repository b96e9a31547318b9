import type { Findings } from './findings';
import type { RunStart, RunVerdict, ScenarioResult } from './model';

export interface RunSummary extends RunVerdict {
  /** Of a run that has reports. */
  readonly findings?: Findings;
  /** How many results of a soak are only counted in report.html, and are not in Allure. */
  readonly leftOut?: number;
}

/** A finished run, as the writers see it. Each call of `scenarios` reads them afresh, so none need stay in memory. */
export interface FinishedRun {
  readonly start: RunStart;
  readonly summary: RunSummary;
  scenarios(): Iterable<ScenarioResult>;
}
