import type { FailureKind, SkipCode } from '../base/errors';
import type { InstrumentUsed } from '../link/instrument-used';
import type { TraceLine } from '../link/trace';
import type { Measurement } from '../measure/range';

export type Status = 'passed' | 'failed' | 'error' | 'skipped' | 'aborted';
export type Verdict = 'pass' | 'fail' | 'error' | 'aborted';

export interface StepResult {
  /** With its keyword: `Then the speed is below 5 rpm`. A hook that failed appears as a step without a line. */
  readonly text: string;
  readonly line?: number;
  readonly status: Status;
  /** Wall-clock time. */
  readonly durationMs: number;
}

export interface Attachment {
  readonly name: string;
  readonly mediaType: string;
  readonly body: string;
  readonly encoding?: 'base64';
  /** The index in `steps` of the step that made it, if one did. */
  readonly step?: number;
}

export type { TraceLine };

export interface DriveUsed {
  readonly name: string;
  readonly protocol: string;
  readonly link: string;
  readonly simulated: boolean;
  readonly firmware?: string;
}

export interface ScenarioResult {
  readonly name: string;
  readonly feature: string;
  /** The feature file, relative to the working folder, with forward slashes. */
  readonly uri: string;
  /** For an outline, the line of the example's row. */
  readonly line: number;
  readonly tags: readonly string[];
  readonly rig: string;
  readonly attempts: number;
  /** The attempts before this one, in order. */
  readonly earlier?: readonly ScenarioResult[];
  /** From 1, if the suite is looped. */
  readonly loop?: number;
  /** That of this attempt, if it used no hardware. */
  readonly seed?: number;
  /** The command that runs this attempt again, if it went wrong and used no hardware. */
  readonly reproduce?: string;
  readonly status: Status;
  /** Set for `failed` (always `drive`) and `error` (`spec` or `rig`). */
  readonly blame?: FailureKind;
  /** Why it did not pass; empty if it did. May have several lines. */
  readonly message: string;
  /** What a reader has to know whatever the status, such as that the motor's rest was not observed. */
  readonly notes?: readonly string[];
  /** The kind of reason, for a skip that has one. */
  readonly skipCode?: SkipCode;
  /** ISO 8601, wall clock. */
  readonly startedAt: string;
  readonly durationMs: number;
  readonly drives: readonly DriveUsed[];
  /** Those of the bench that answered. */
  readonly instruments?: readonly InstrumentUsed[];
  readonly measurements: readonly Measurement[];
  readonly steps: readonly StepResult[];
  readonly trace: readonly TraceLine[];
  /** How many lines of `trace` came before the teardown, whose traffic does not explain a failure. All, if absent. */
  readonly teardownFrom?: number;
  readonly attachments: readonly Attachment[];
}

/** What is known when a run starts. */
export interface RunStart {
  readonly rig: string;
  /** Of a rack's own journal, whose `rig` is all these in one. */
  readonly rigs?: readonly string[];
  readonly seed: number;
  /** Whether the rig is all simulators. A run also counts as simulated if any scenario used a simulated drive. */
  readonly simulated: boolean;
  readonly startedAt: string;
  readonly toolVersion: string;
  readonly shard?: Shard;
  /** Unique to this run. */
  readonly id?: string;
  /** From `--run-id`: the same in all the shards of one run, such as the CI system's id for it. */
  readonly runId?: string;
  /** Where a requirement is described, with `{id}` in the place of its id. */
  readonly requirementUrl?: string;
}

/** One of `count` parts of a suite. `index` starts at 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
  /** A digest of the whole suite, which is the same in all its shards. */
  readonly suite?: string;
}

/** Something wrong with the run itself: a file that does not parse, a failed AfterAll hook, a full disk. */
export interface RunProblem {
  readonly blame: 'spec' | 'rig';
  readonly message: string;
}

/** What is known when a run ends. */
export interface RunEnd {
  readonly problems: readonly RunProblem[];
  /** What cut the run short, if anything did: `SIGINT`, `SIGTERM`, `SIGHUP`, `SIGPIPE`. */
  readonly interruptedBy?: NodeJS.Signals;
  /** The runs whose journals have no end, by name: they were killed, or are still going. */
  readonly unfinished?: readonly string[];
}

export type Counts = Record<Status, number>;

/** The outcome of a run, which every output repeats. */
export interface RunVerdict {
  readonly verdict: Verdict;
  readonly exitCode: number;
  readonly counts: Readonly<Counts>;
  /** Whether any part of the result came from a simulator. */
  readonly simulated: boolean;
  readonly seed: number;
  /** Those of `RunEnd`, and one more if nothing ran. */
  readonly problems: readonly RunProblem[];
  readonly interruptedBy?: NodeJS.Signals;
  readonly unfinished?: readonly string[];
  /** Wall-clock time. */
  readonly durationMs: number;
}
