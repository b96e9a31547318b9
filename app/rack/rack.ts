import { errorMessage } from '../../core/base/errors';
import type { ProgressReporter } from '../../core/reporters/console/progress';
import type { RunEnd, RunProblem, ScenarioResult } from '../../core/results/model';
import { blamedParty } from '../../core/results/ranking';
import { skipAsError } from '../../core/results/skips';
import { namedSignals } from '../../core/rig/config/instruments';
import { userFamilies } from '../../core/rig/config/user-family';
import type { TestCase } from '../../support/gherkin/features';
import { createUnrunResult, type Diagnostic, notRun } from '../../support/scenario/diagnostic';
import type { SoakOptions } from '../runner/soak';
import type { Assignment, Eligibility, Job } from './messages';
import { Queue, type QueueItem, sortForBalance } from './queue';
import type { RackRig } from './rigs';
import { schedule } from './schedule';
import { type ExitStatus, Worker } from './worker';

const watchdogMarginMs = 1000;

export interface RackOptions
  extends SoakOptions,
    Omit<Job, 'rig' | 'rigFile' | 'driverFiles' | 'signals' | 'rackDriveNames'> {
  readonly hangMs: number;
  /** The rigs share one suite, and do not each run it all. */
  readonly split?: boolean;
  /** A skip is a spec error. */
  readonly strict?: boolean;
  expectedDurationMs(testCase: TestCase): number | undefined;
  record(result: ScenarioResult): void;
}

const formatLocation = ({ pickle, line }: TestCase): string => `${pickle.uri}:${line}`;

/** Runs a suite on several rigs at once, and reports every scenario, even if a rig fails. */
export class Rack {
  readonly problems: RunProblem[] = [];
  readonly ends = new Map<string, RunEnd>();
  interruptedBy: NodeJS.Signals | undefined;
  private readonly workers = new Map<string, Worker>();
  private readonly queues = new Map<string, Queue>();
  /** The rigs that are given nothing more, with the failure that showed them to be broken, if one did. */
  private readonly broken = new Map<string, string | undefined>();

  constructor(
    private readonly rigs: readonly RackRig[],
    private readonly testCases: readonly TestCase[],
    private readonly progress: ProgressReporter,
    private readonly options: RackOptions,
  ) {}

  interrupt(signal: NodeJS.Signals): void {
    this.interruptedBy ??= signal;
    for (const worker of this.workers.values()) worker.send({ interrupt: this.interruptedBy });
  }

  /** The rigs finish the scenarios that they are in, and take no more. */
  crash(error: unknown): void {
    const message = errorMessage(error);
    if (!this.problems.some((known) => known.message === message)) this.problems.push({ blame: 'rig', message });
  }

  async run(): Promise<void> {
    const exits = this.rigs.map(async (rig) => this.onWorkerExit(rig.name, await this.start(rig).exitStatus));
    const eligibilities = await this.collectEligibilities();
    const { items, unassigned, leftToOthers } = schedule(this.testCases.length, eligibilities);
    // When rigs share a suite, a scenario that another rig runs is not reported as skipped.
    const skipped = this.options.split
      ? unassigned
      : [...unassigned, ...leftToOthers].sort((a, b) => a.index - b.index);
    for (const { index, rig, diagnostic } of skipped) this.recordDiagnostic(index, rig, diagnostic);
    this.fillQueues(items, eligibilities);
    for (const [name, worker] of this.workers) {
      const assigned = items.filter(({ rigs }) => rigs.includes(name)).map(({ index }) => index);
      worker.send({ assigned: eligibilities.has(name) ? assigned : [] });
    }
    await Promise.all(exits);
    for (const queue of new Set(this.queues.values())) {
      for (const { index, rigs } of queue.left()) this.recordNotRun(index, rigs[0] as string);
    }
  }

  private start(rig: RackRig): Worker {
    const { hangMs, selection, stepFiles, seed, waitMs, retry, limitsFile, variant } = this.options;
    const job = { selection, stepFiles, seed, waitMs, retry, limitsFile, variant };
    const { name, file } = rig;
    // The rack kills a rig that hangs. The watchdog does so a little later, should the rack itself be gone.
    const watchdog = `${hangMs + watchdogMarginMs} ms`;
    const drives = rig.drives.map((drive) => ({ name: drive.name, written: { watchdog, ...drive.written } }));
    const driverFiles = userFamilies().flatMap((family) => family.file ?? []);
    const rackDriveNames = this.rigs.flatMap((each) => each.drives.map((drive) => drive.name));
    const worker = new Worker(rig, {
      hangMs,
      job: { ...job, rig: { name, drives }, rigFile: file, driverFiles, signals: namedSignals(), rackDriveNames },
      next: () => this.next(name),
      onOutput: (line) => this.progress.log(line, name),
      result: (result, index) => {
        const cannotRun = result.status === 'skipped' && result.skipCode !== 'no-check';
        if (cannotRun || blamedParty(result) === 'spec') this.queues.get(name)?.remove(index);
        if (blamedParty(result) === 'rig')
          this.broken.set(name, `"${result.name}" (${result.uri}:${result.line}): ${result.message}`);
        this.record(result);
      },
    });
    this.workers.set(name, worker);
    this.progress.log(`Started as process ${worker.pid}`, name);
    return worker;
  }

  private async collectEligibilities(): Promise<Map<string, readonly Eligibility[]>> {
    const locations = this.testCases.map(formatLocation).join('\n');
    const all = new Map<string, readonly Eligibility[]>();
    for (const [name, worker] of this.workers) {
      const eligibilities = await worker.eligibilities;
      if (!eligibilities) continue;
      if (eligibilities.map(({ location }) => location).join('\n') === locations) all.set(name, eligibilities);
      else this.crash('The feature files changed while the rack was starting. Run it again.');
    }
    return all;
  }

  private fillQueues(items: readonly QueueItem[], eligibilities: ReadonlyMap<string, unknown>): void {
    const { options, testCases } = this;
    const sorted = sortForBalance(items, (index) => options.expectedDurationMs(testCases[index] as TestCase));
    const shared = new Queue(sorted, options);
    for (const [position, { name }] of this.rigs.entries()) {
      // Of a rig that ended before it said what it can run, everything is taken to be missing.
      const own = eligibilities.has(name)
        ? items.filter(({ rigs }) => rigs.includes(name))
        : testCases.map((_, index) => ({ index }));
      const alone = !options.split || (eligibilities.size === 0 && position === 0);
      const ownItems = own.map(({ index }) => ({ index, rigs: [name] }));
      this.queues.set(name, alone ? new Queue(ownItems, options) : shared);
    }
  }

  private next(rig: string): Assignment | undefined {
    const over = this.interruptedBy || this.broken.has(rig) || this.problems.length > 0;
    const assignment = over ? undefined : this.queues.get(rig)?.take(rig);
    this.progress.showActivity(assignment ? (this.testCases[assignment.index]?.pickle.name ?? '') : 'ending', rig);
    return assignment;
  }

  private onWorkerExit(rig: string, exitStatus: ExitStatus): void {
    const { current } = this.workers.get(rig) as Worker;
    const testCase = current && (this.testCases[current.index] as TestCase);
    const end: RunEnd = 'end' in exitStatus ? exitStatus.end : { problems: [] };
    const causes = end.problems.filter(({ blame }) => blame === 'rig').map(({ message }) => message);
    const { interruptedBy } = this;
    // A signal to the whole group may end a process that is still loading.
    if ('exitCause' in exitStatus && (current || !interruptedBy))
      causes.push(`${exitStatus.exitCause} ${exitStatus.safety}`);
    if (end.interruptedBy && !interruptedBy) causes.push(`Its process was ended by ${end.interruptedBy}.`);
    const firstFailure = this.broken.get(rig);
    if (firstFailure) causes.unshift(`It failed in ${firstFailure}`);
    if (current) {
      const cause = causes.join('\n');
      const diagnostic: Diagnostic = cause
        ? { status: 'error', blame: 'rig', message: cause }
        : { status: 'aborted', message: 'The run ended as the scenario was about to start.' };
      const { startedAt, loop } = current;
      const timing = { loop, startedAt: startedAt.toISOString(), durationMs: Date.now() - startedAt.getTime() };
      this.recordDiagnostic(current.index, rig, diagnostic, timing);
    }
    const problems = end.problems.filter(({ blame }) => blame !== 'rig');
    if (causes.length > 0) {
      const where = testCase ? ` It was in "${testCase.pickle.name}" (${formatLocation(testCase)}).` : '';
      problems.push({ blame: 'rig', message: `The rig "${rig}" is broken.${where} ${causes.join('\n')}` });
      this.broken.set(rig, firstFailure);
    }
    for (const { message } of problems) this.progress.log(message, rig);
    this.progress.showActivity(causes.length > 0 ? 'BROKEN' : interruptedBy ? 'interrupted' : 'done', rig);
    // A problem of the rack has ended this rig's run early, so the rig's report must not pass either.
    this.ends.set(rig, { problems: [...problems, ...this.problems], interruptedBy });
  }

  private recordNotRun(index: number, rig: string): void {
    const reason = this.broken.has(rig)
      ? `the rig "${rig}" is broken`
      : this.interruptedBy
        ? `the rack was interrupted by ${this.interruptedBy}`
        : 'something went wrong outside any scenario';
    this.recordDiagnostic(index, rig, notRun(`Not run: ${reason}.`));
    const explained = this.interruptedBy || this.problems.length > 0 || this.ends.get(rig)?.problems.length;
    if (!explained) this.crash(`The process of the rig "${rig}" ended before it had run all its scenarios.`);
  }

  private recordDiagnostic(index: number, name: string, diagnostic: Diagnostic, timing = {}): void {
    const result = createUnrunResult(this.testCases[index] as TestCase, { options: { rig: { name } } }, diagnostic);
    this.record({ ...result, ...timing });
  }

  private record(ended: ScenarioResult): void {
    const result = this.options.strict ? skipAsError(ended) : ended;
    this.progress.scenario(result);
    try {
      this.options.record(result);
    } catch (error) {
      this.crash(error);
    }
  }
}
