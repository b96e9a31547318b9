import type { Measurement } from '../../core/measure/range';
import type { Status, Verdict } from '../../core/results/model';

/** Something that a sentence asks of the operator. */
export interface Prompt {
  readonly id: number;
  readonly kind: 'confirm' | 'value';
  readonly question: string;
  /** The unit of a value, if it has one. */
  readonly unit?: string;
}

export interface StepView {
  readonly scenario: string;
  readonly text: string;
  readonly status: Status | 'running' | 'waiting';
}

/** The unit that is being tested, or else the last one. */
export interface UnitView {
  readonly serial: string;
  readonly attempt?: number;
  readonly steps: readonly StepView[];
  readonly measurements: readonly Measurement[];
  /** Only once the drive is safe and the record is stored, or has failed to be. */
  readonly verdict?: Verdict;
  readonly reason?: string;
}

/** All that an operator sees. It is the same for every page and terminal. */
export interface StationView {
  readonly station: string;
  readonly plan: string;
  readonly variant: string;
  readonly operator: string;
  /** A drive is a simulator, or a tachometer replays a file. */
  readonly simulated: boolean;
  /** `halted` follows a stop that could not be confirmed. */
  readonly phase: 'ready' | 'testing' | 'stopping' | 'halted';
  readonly unit?: UnitView;
  readonly prompt?: Prompt;
  /** Since the shift began. */
  readonly counts: Readonly<Record<Verdict, number>> & { readonly since: string };
  /** Such as a records server that cannot be reached. */
  readonly notice?: string;
}

/** What a page or a terminal can do with a station. Each method throws a Failure, with the reason, if it refuses. */
export interface StationControls {
  readonly view: StationView;
  /** Returns the function that ends the watching. */
  watch(changed: () => void): () => void;
  /** Refuses at once during a test, or a serial number that does not fit the pattern. The promise never rejects. */
  scan(serial: string): Promise<UnitView>;
  abort(): void;
  /** `yes` or `no` for a confirmation. A value that cannot be read is refused, and the prompt stays. */
  answer(promptId: number, text: string): void;
  /** Sets the counts to zero. Refused during a test. */
  beginShift(operator: string): void;
  /** After a halt: stops every drive, and is ready again if that is confirmed. */
  recover(): Promise<void>;
}
