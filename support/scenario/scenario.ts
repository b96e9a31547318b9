import type { Clock } from '../../core/base/clock';
import {
  classifyError,
  DriveFailure,
  errorMessage,
  Failure,
  type FailureKind,
  hasCode,
  type RigError,
  Skip,
  type SkipCode,
  SpecError,
} from '../../core/base/errors';
import type { Drive } from '../../core/devices/drive';
import type { Effect } from '../../core/devices/port';
import type { InstrumentUsed } from '../../core/link/instrument-used';
import { describeRange, describeValue, type Measurement, measure, type Range } from '../../core/measure/range';
import type { Attachment, DriveUsed, Status } from '../../core/results/model';
import { outranks } from '../../core/results/ranking';
import type { Connection } from '../../core/rig/session/connection';
import type { OpenRig } from '../../core/rig/session/open-rig';
import { Session, scenarioOver } from '../../core/rig/session/session';
import { ValueError } from '../../protocol/bytes';
import type { Plan } from './plan';

export interface ScenarioOutcome {
  readonly status: Status;
  readonly blame?: FailureKind;
  readonly message: string;
  readonly skipCode?: SkipCode;
}

/** The run was told to end. */
export class Interrupted extends Error {}

/** An error from a user's own code comes with the place that threw it. */
function explain(error: unknown): string {
  const ours = [Failure, Skip, Interrupted, ValueError].some((kind) => error instanceof kind);
  const place =
    ours || !(error instanceof Error)
      ? undefined
      : error.stack?.split('\n').find((line) => /^\s+at (?!.*node(:|_modules))/.test(line));
  return [errorMessage(error) || String(error), place?.trim()].filter(Boolean).join('\n');
}

export function errorToOutcome(error: unknown): ScenarioOutcome {
  const message = explain(error);
  if (error instanceof Skip) return { status: 'skipped', message, skipCode: error.code };
  if (error instanceof Interrupted) return { status: 'aborted', message };
  const blame = classifyError(error);
  return { status: blame === 'drive' ? 'failed' : 'error', blame, message };
}

/** One scenario as it runs: what sentences work with, and how it ends. */
export class Scenario {
  readonly session: Session;
  readonly measurements: Measurement[] = [];
  readonly attachments: Attachment[] = [];
  /** The index of the step that is running. */
  step: number | undefined;
  /** Where in a sweep or a repeated block the scenario is. It is added to the message of whatever ends it there. */
  place = '';
  /** Ends a step that hangs. A long step refreshes it as it gets on. */
  stepTimeout: NodeJS.Timeout | undefined;
  private ending: { readonly error: unknown } | undefined;
  /** The last that `end` was called with. Cucumber passes on only a hook's message. */
  private lastError: unknown;
  private result: ScenarioOutcome = { status: 'passed', message: '' };
  private readonly waiters = new Set<(error: unknown) => void>();
  /** What is done ahead of each later sentence. */
  readonly beforeSteps: (() => Promise<void>)[] = [];
  private readonly lastChecks: (() => void | Promise<void>)[] = [];
  private readonly lastRecords: (() => void)[] = [];
  /** What the operator has yet to undo, by what they are asked. */
  readonly operatorUndos = new Map<string, () => Promise<void>>();
  /** What would explain a failed check. */
  private readonly causes: string[] = [];
  private finishing: Promise<ScenarioOutcome> | undefined;
  private closed = false;

  constructor(
    private readonly rig: OpenRig,
    readonly plan: Plan,
    seed: number,
  ) {
    this.session = new Session(
      rig,
      seed,
      () => plan.allDrives,
      (error) => this.closed || this.end(plan.skipIfRuledOut(error)),
      (cause) => this.recordCause(cause),
    );
  }

  /** The status so far. */
  get status(): Status {
    return this.result.status;
  }

  get clock(): Clock {
    return this.session.clock;
  }

  /** The connection to the drive that sentences now speak of. */
  get connection(): Connection {
    if (this.closed) throw this.ending?.error ?? scenarioOver();
    const connection = this.session.connections.get(this.plan.drive.name);
    if (!connection) throw new SpecError(`The drive "${this.plan.drive.name}" is not connected.`);
    return connection;
  }

  get drive(): Drive {
    return this.connection.driver;
  }

  get drives(): DriveUsed[] {
    return [...this.session.connections.values()].map(({ config, device }) => {
      const { name, family, link } = config;
      return {
        name,
        protocol: family.name,
        link: link.simulated ? `simulator (${[link.firmware, ...link.defects].join(', ')})` : link.address,
        simulated: link.simulated || this.session.instruments.replays(config),
        firmware: device.identity?.firmware,
      };
    });
  }

  get instruments(): InstrumentUsed[] | undefined {
    const { used } = this.session.instruments;
    return used.size > 0 ? [...used.values()] : undefined;
  }

  /** What the report has to say whatever the status, such as that rest was not observed. */
  get notes(): string[] | undefined {
    const all = [...this.session.connections.values()].flatMap(({ teardown }) => teardown.notes);
    return all.length > 0 ? all : undefined;
  }

  /** Passes the interlock of whichever drive the effect reaches, which is then made safe at the end too. */
  permit(effect: Effect): Promise<void> {
    return this.session.permitOther(this.plan.drive, effect);
  }

  /** Records a measurement, and fails if it is out of range. The value is in the base unit of the range's kind. */
  check(name: string, value: number, range: Range, when = ''): void {
    const measurement = measure(name, value, range);
    if (measurement.pass) this.measurements.push(measurement);
    else {
      const expected = `${/^[A-Z][A-Z_\d]*$/.test(name) ? '' : 'the '}${name} to be ${describeRange(range)}`;
      this.reject(
        name,
        value,
        range,
        `Expected ${expected}, but measured ${describeValue(value, range)}${when && ` ${when}`}.`,
      );
    }
  }

  /** Records a measurement as failed, even one that is in range but came too late, and fails with the message. */
  reject(name: string, value: number, range: Range, message: string): never {
    this.measurements.push({ ...measure(name, value, range), pass: false, marginal: undefined });
    throw new DriveFailure(message);
  }

  /** A `body` that is a getter stays one, so that a run which writes no reports never pays for it. */
  attach(attachment: Omit<Attachment, 'step'>, step = this.step): void {
    this.attachments.push(
      Object.assign(Object.defineProperties({}, Object.getOwnPropertyDescriptors(attachment)) as Attachment, { step }),
    );
  }

  /** Adds a check that runs after the last step of a scenario that has not failed. */
  beforeEnd(check: () => void | Promise<void>): void {
    this.lastChecks.push(check);
  }

  /** Adds what is to be recorded once the scenario is over, however it ended. It cannot use the drive. */
  afterEnd(record: () => void): void {
    this.lastRecords.push(record);
  }

  /** Ends the scenario now: the running step is abandoned and teardown starts. The first cause is the one reported. */
  end(error: unknown): void {
    this.lastError = error;
    // An operator may still be being asked to undo something.
    if (error instanceof Interrupted) for (const abandon of this.waiters) abandon(error);
    if (this.ending && (this.result.status !== 'skipped' || error instanceof Skip)) return;
    this.ending = { error };
    const outcome = errorToOutcome(error);
    this.add(error instanceof Skip ? outcome : { ...outcome, message: outcome.message + this.place });
    for (const abandon of this.waiters) abandon(error);
    this.closed = true;
    void this.session.close({ diagnose: this.result.status === 'failed' });
  }

  /** From `afterEnd`: the rig has caused the failure, which is then not the drive's. */
  blameRig(error: RigError): void {
    if (this.result.status === 'failed') this.add(errorToOutcome(error));
  }

  /** A hook failed after the scenario had ended. That counts too, unless it only found the drive gone. */
  hookFailed(message: string): void {
    const foundDriveGone = hasCode(this.lastError, 'scenario-over') && errorMessage(this.lastError) === message;
    if (foundDriveGone || this.result.message.includes(message)) return;
    this.add(errorToOutcome(new SpecError(`A hook failed too: ${message}`)));
  }

  throwIfEnded(): void {
    if (this.ending) throw this.ending.error;
  }

  /** Settles as `work` does, unless the scenario ends first. */
  race<Result>(work: PromiseLike<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiters.add(reject);
      Promise.resolve(work)
        .then(resolve, reject)
        .finally(() => this.waiters.delete(reject));
    });
  }

  /**
   * Node reports an unhandled rejection only between turns of the event loop. Background reads wait meanwhile, or
   * they could keep virtual time running on.
   */
  async awaitRejections(): Promise<void> {
    const nextTurn = (): Promise<void> => new Promise(setImmediate);
    const connections = this.ending ? [] : [...this.session.connections.values()];
    const paused = connections.reduce((inner, connection) => () => connection.background.pause(inner), nextTurn);
    await this.race(paused()).catch(() => {});
  }

  /** Makes the last checks and the drives safe. However often it is called, that happens once. */
  async finish(): Promise<ScenarioOutcome> {
    this.finishing ??= this.conclude();
    await this.finishing;
    return this.result;
  }

  private async conclude(): Promise<ScenarioOutcome> {
    const connections = [...this.session.connections.values()];
    const lastChecks = async (): Promise<void> => {
      for (const check of this.lastChecks) await check();
      for (const connection of connections) await connection.settle();
    };
    if (!this.ending) await this.race(lastChecks()).catch((error: unknown) => this.end(error));
    for (const { complaint } of connections.map(({ answers }) => answers)) {
      if (complaint && complaint !== this.result.message)
        this.add({ status: 'failed', blame: 'drive', message: complaint });
    }
    this.closed = true;
    for (const record of this.lastRecords) record();
    for (const error of await this.session.close()) this.add(errorToOutcome(error));
    if (this.result.status === 'failed') this.addDiagnosis(connections);
    await this.undoByOperator();
    return this.result;
  }

  /** Nobody is sent to a motor that may still run. What is not undone halts the rig, since the next scenario would meet it. */
  private async undoByOperator(): Promise<void> {
    for (const [prompt, undo] of [...this.operatorUndos].reverse()) {
      const mayAsk = !this.rig.haltedBy && this.result.status !== 'aborted';
      if (
        mayAsk &&
        (await undo().then(
          () => true,
          () => false,
        ))
      )
        continue;
      const message = `The bench is not as it was found. Once it is safe: ${prompt}.`;
      this.rig.haltedBy ??= message;
      this.add({ status: 'error', blame: 'rig', message });
    }
  }

  private recordCause(cause: Error): void {
    const skip = this.plan.skipIfRuledOut(cause);
    if (skip === cause) this.causes.push(cause.message);
    else if (!this.closed) this.end(skip);
  }

  /** Adds what may explain a failure, unless the message says it already. */
  private addDiagnosis(connections: readonly Connection[]): void {
    const reports = connections.flatMap(({ config, teardown: { faults } }) => {
      const unmentioned = faults.filter((fault) => !this.result.message.includes(fault));
      return unmentioned.length > 0 ? `Faults that the drive "${config.name}" reports: ${unmentioned.join(', ')}.` : [];
    });
    for (const message of [...this.causes, ...reports]) this.add({ status: 'failed', blame: 'drive', message });
  }

  /** The graver outcome decides the status; both messages are kept. */
  private add(outcome: ScenarioOutcome): void {
    const message = [this.result.message, outcome.message].filter(Boolean).join('\n');
    this.result = { ...(outranks(outcome, this.result) ? outcome : this.result), message };
  }
}
