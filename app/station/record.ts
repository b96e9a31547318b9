import type { InstrumentUsed } from '../../core/link/instrument-used';
import type { TraceLine } from '../../core/link/trace';
import type { Measurement } from '../../core/measure/range';
import type { Status, Verdict } from '../../core/results/model';

/** What is known of a unit's test before the first byte goes out. It is stored then, so that a kill leaves a trace. */
export interface UnitStart {
  readonly serial: string;
  /** Empty for the default variant. */
  readonly variant: string;
  readonly station: string;
  /** Empty if none was named. */
  readonly operator: string;
  /** ISO 8601, UTC. */
  readonly startedAt: string;
  readonly plan: string;
  /** SHA-256 of the files, in hex. */
  readonly planHash: string;
  readonly limitsHash: string;
  readonly toolVersion: string;
  readonly simulated: boolean;
}

export interface UnitScenario {
  readonly name: string;
  readonly status: Status;
  readonly message: string;
  readonly notes?: readonly string[];
  readonly instruments?: readonly InstrumentUsed[];
  readonly startedAt: string;
  readonly durationMs: number;
  readonly measurements: readonly Measurement[];
}

export interface UnitEnd {
  /** `fail` is a bad unit. `error` is a bad rig or plan, and like `aborted` does not count against yield. */
  readonly verdict: Verdict;
  /** One line; empty for a pass. */
  readonly reason: string;
  /** What a Pareto counts it under: the measurement that failed, or else the scenario. Empty for a pass. */
  readonly failure: string;
  readonly endedAt: string;
  readonly firmware?: string;
  readonly scenarios: readonly UnitScenario[];
  /** Of the scenario that did not pass. */
  readonly trace: readonly TraceLine[];
}

/** What the store gives a test as it begins. */
export interface UnitTicket {
  /** Unique among all stations. */
  readonly id: string;
  /** From 1, counting this serial number's earlier tests in this database. */
  readonly attempt: number;
}

export interface UnitRecord extends UnitTicket, UnitStart, UnitEnd {}
