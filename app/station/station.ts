import { errorMessage, exitCodes, RigError, SpecError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { Verdict } from '../../core/results/model';
import type { RunOptions } from '../../support/scenario/run';
import { Cycle, type CycleOptions } from './cycle';
import type { HaltLatch } from './halt-latch';
import type { PromptHolder } from './prompt-holder';
import type { UnitStart, UnitTicket } from './record';
import type { Store } from './records/storage/store';
import { cleanScan } from './serial-number';
import type { StationControls, StationView, UnitView } from './view';

const recovered = 'Its stop was not confirmed in time. The drive has since been stopped, so test the unit again.';

export interface StationParts extends CycleOptions {
  readonly store: Store;
  readonly prompts: PromptHolder;
  readonly haltLatch: HaltLatch;
  /** What every record says. */
  readonly facts: Omit<UnitStart, 'serial' | 'startedAt'>;
  readSerial(scanned: string): string;
  /** The options under which this unit is tested. */
  optionsFor(serial: string): RunOptions;
}

export interface TestedUnit extends UnitView {
  readonly verdict: Verdict;
  readonly exitCode: number;
}

const newShift = (): StationView['counts'] => ({
  pass: 0,
  fail: 0,
  error: 0,
  aborted: 0,
  since: new Date().toISOString(),
});

/** The end-of-line cycle: test, make safe, store, and only then show the verdict. */
export class Station implements StationControls {
  private readonly watchers = new Set<() => void>();
  private current: { readonly serial: string; readonly attempt: number; readonly cycle: Cycle } | undefined;
  private last: TestedUnit | undefined;
  private work: Promise<unknown> | undefined;
  private counts = newShift();
  private operator: string;
  private notice: string | undefined;
  private closing = false;

  constructor(private readonly parts: StationParts) {
    this.operator = parts.facts.operator;
    parts.prompts.onChange = this.changed;
  }

  get view(): StationView {
    const { current, operator, counts, parts } = this;
    const { station, plan, variant, simulated } = parts.facts;
    const unit = current && {
      serial: current.serial,
      attempt: current.attempt,
      steps: current.cycle.steps,
      measurements: current.cycle.measurements,
    };
    const idle = this.haltedBy ? 'halted' : 'ready';
    const phase = !this.work ? idle : current && !current.cycle.stopping ? 'testing' : 'stopping';
    const notice = this.haltedBy ?? parts.run.problems[0]?.message ?? this.notice;
    const { prompt } = parts.prompts;
    return { station, plan, variant, operator, simulated, phase, unit: unit ?? this.last, prompt, counts, notice };
  }

  /** The stop that could not be confirmed, if there is one. */
  get haltedBy(): string | undefined {
    return this.parts.run.rig.haltedBy;
  }

  watch(changed: () => void): () => void {
    this.watchers.add(changed);
    return () => void this.watchers.delete(changed);
  }

  scan(scanned: string): Promise<TestedUnit> {
    const serial = this.parts.readSerial(scanned);
    this.requireIdle();
    if (this.haltedBy) throw new RigError('The station is halted. Make the motor safe, then enter /recover.');
    return this.runExclusive(this.test(serial), (unit) => {
      this.current = undefined;
      this.last = unit;
      this.counts = { ...this.counts, [unit.verdict]: this.counts[unit.verdict] + 1 };
    });
  }

  abort(reason = 'Aborted by the operator.'): void {
    this.current?.cycle.abort(reason);
  }

  answer(promptId: number, text: string): void {
    this.parts.prompts.answer(promptId, text);
  }

  beginShift(operator: string): void {
    this.requireIdle();
    this.operator = cleanScan(operator);
    this.counts = newShift();
    this.changed();
  }

  async recover(): Promise<void> {
    this.requireIdle();
    if (!this.haltedBy) return;
    const { haltLatch, run } = this.parts;
    await this.runExclusive(haltLatch.recover(), (problem) => {
      run.rig.haltedBy = problem;
      // The record keeps the warning. On the screen it would no longer be true.
      if (!run.rig.haltedBy && this.last) this.last = { ...this.last, reason: recovered };
    });
    if (this.haltedBy) throw new RigError(this.haltedBy);
  }

  /** Shows a notice that does not stop the testing. Undefined removes it. */
  setNotice(notice: string | undefined): void {
    this.notice = notice;
    this.changed();
  }

  /** Resolves once no test or recovery is under way. */
  async idle(): Promise<void> {
    while (this.work) await this.work.catch(() => {});
  }

  /** Takes no more scans. Resolves once the unit under test, which is aborted, is safe and stored. */
  shutDown(reason: string): Promise<void> {
    this.closing = true;
    this.abort(reason);
    return this.idle();
  }

  private readonly changed = (): void => {
    for (const watcher of this.watchers) watcher();
  };

  private requireIdle(): void {
    if (this.closing) throw new SpecError('The station is shutting down.');
    if (this.current) throw new SpecError(`${this.current.serial} is being tested. Wait for its verdict, or abort.`);
    if (this.work) throw new SpecError('The station is busy. Try again in a moment.');
  }

  private runExclusive<Result>(work: Promise<Result>, done: (result: Result) => void): Promise<Result> {
    const ended = work.then((result) => {
      done(result);
      this.work = undefined;
      this.changed();
      return result;
    });
    this.work = ended;
    this.changed();
    return ended;
  }

  private async test(serial: string): Promise<TestedUnit> {
    const { parts, operator } = this;
    const { store, run, facts, haltLatch } = parts;
    const rigFault = (reason: string) =>
      ({ verdict: 'error', exitCode: exitCodes.rig, reason: oneLine(reason) }) as const;
    let ticket: UnitTicket;
    this.last = undefined;
    try {
      run.options = parts.optionsFor(serial);
      haltLatch.beginTest();
      ticket = store.begin({ ...facts, operator, serial, startedAt: new Date().toISOString() });
    } catch (error) {
      haltLatch.endTest(undefined);
      return { serial, steps: [], measurements: [], ...rigFault(`The unit was not tested. ${errorMessage(error)}`) };
    }
    // What went wrong between two units does not concern this one.
    run.problems.length = 0;
    const cycle = new Cycle(parts, this.changed);
    this.current = { serial, attempt: ticket.attempt, cycle };
    const { exitCode, ...end } = await cycle.run();
    haltLatch.endTest(this.haltedBy);
    const unit = { serial, attempt: ticket.attempt, steps: cycle.steps, measurements: cycle.measurements };
    try {
      store.finish(ticket.id, end);
      return { ...unit, verdict: end.verdict, reason: end.reason || undefined, exitCode };
    } catch (error) {
      return { ...unit, ...rigFault(`${end.reason} The record was not stored. ${errorMessage(error)}`.trim()) };
    }
  }
}
