import type { LimitsOptions } from '../../core/files/limits-file';
import type { Signal } from '../../core/measure/signal';
import type { RunEnd, ScenarioResult } from '../../core/results/model';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { Selection } from '../../support/gherkin/features';
import type { Diagnostic } from '../../support/scenario/diagnostic';

/** What a rig's process is to do. The rig is already validated, so that the process need not load the schema. */
export interface Job extends LimitsOptions {
  readonly rig: { readonly name: string; readonly drives: readonly Pick<DriveConfig, 'name' | 'written'>[] };
  readonly rigFile: string;
  /** The users' drivers of every rig, whose signals the specs may name. */
  readonly driverFiles: readonly string[];
  /** The signals that every rig names. */
  readonly signals: readonly Signal[];
  /** The names of every rig's drives. */
  readonly rackDriveNames: readonly string[];
  readonly selection: Selection;
  readonly stepFiles?: readonly string[];
  readonly seed: number;
  readonly waitMs?: number;
  readonly retry?: number;
}

/** Whether one rig can run one scenario. */
export interface Eligibility {
  /** `file:line`, to be sure that the rack and the rig mean the same one. */
  readonly location: string;
  readonly diagnostic?: Diagnostic;
  /** The drives on real links that it uses. */
  readonly hardware: readonly string[];
}

/** A scenario, by its index in the suite, and the loop that it counts for. */
export interface Assignment {
  readonly index: number;
  readonly loop?: number;
}

export type ToRig =
  | { readonly job: Job }
  /** The scenarios that it may be given, by index. */
  | { readonly assigned: readonly number[] }
  | { readonly run: Assignment | null }
  | { readonly interrupt: NodeJS.Signals };

export type FromRig =
  | { readonly alive: true }
  | { readonly eligibilities: readonly Eligibility[] }
  | { readonly idle: true }
  | { readonly result: ScenarioResult }
  | { readonly end: RunEnd };

export const heartbeatMs = 250;
