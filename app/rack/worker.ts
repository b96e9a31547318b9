import { type ChildProcess, fork } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { formatAs } from '../../core/measure/quantity';
import type { RunEnd, ScenarioResult } from '../../core/results/model';
import type { Assignment } from './messages';
import { type Eligibility, type FromRig, heartbeatMs, type Job, type ToRig } from './messages';
import type { RackRig } from './rigs';

export interface WorkerOptions {
  readonly job: Job;
  readonly hangMs: number;
  /** The next scenario for this rig, if there is one. */
  next(): Assignment | undefined;
  result(result: ScenarioResult, index: number): void;
  onOutput(line: string): void;
}

/** How the process ended: with its own report, or else with the cause and the state of its drives. */
export type ExitStatus = { readonly end: RunEnd } | { readonly exitCause: string; readonly safety: string };

/** Loading blocks the event loop, for long if steps have to be compiled on a busy host. */
const loadTimeoutMs = 60_000;
/** A program that a step started may keep the output open for ever. */
const outputDrainMs = 1000;

/** The rack's side of one rig's process. */
export class Worker {
  /** Undefined if the process ends before it has reviewed the suite. */
  readonly eligibilities: Promise<readonly Eligibility[] | undefined>;
  readonly exitStatus: Promise<ExitStatus>;
  /** The scenario that it was given and has not reported. */
  current: (Assignment & { readonly startedAt: Date }) | undefined;
  private readonly child: ChildProcess;
  private readonly guardianReport: string;
  private eligible: readonly Eligibility[] | undefined;
  private end: RunEnd | undefined;
  private exitCause: string | undefined;
  private missedHeartbeats = 0;

  constructor(
    private readonly rig: RackRig,
    private readonly options: WorkerOptions,
  ) {
    this.guardianReport = resolve(join(rig.folder, 'guardian.json'));
    rmSync(this.guardianReport, { force: true });
    // The argument is only for `ps` and for whoever finds a port locked.
    this.child = fork(join(__dirname, 'rack-process.js'), [rig.file], {
      env: { ...process.env, DRIVESPEC_GUARDIAN_REPORT: this.guardianReport },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    for (const input of [this.child.stdout, this.child.stderr])
      if (input) createInterface({ input: input as Readable }).on('line', options.onOutput);
    this.exitStatus = this.watch();
    this.eligibilities = new Promise((resolveEligibilities) => {
      this.child.on('message', (message: FromRig) => {
        this.onMessage(message);
        if (this.eligible) resolveEligibilities(this.eligible);
      });
      void this.exitStatus.then(() => resolveEligibilities(undefined));
    });
    this.send({ job: options.job });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  send(message: ToRig): void {
    if (this.child.connected) this.child.send(message, () => {});
  }

  private onMessage(message: FromRig): void {
    this.missedHeartbeats = 0;
    // A user's step may send messages of its own.
    if (typeof message !== 'object' || message === null) return;
    if ('eligibilities' in message) this.eligible = message.eligibilities;
    else if ('end' in message) this.end = message.end;
    else if ('result' in message) {
      const { index = -1 } = this.current ?? {};
      this.current = undefined;
      this.options.result(message.result, index);
    } else if ('idle' in message) {
      const assignment = this.options.next();
      this.current = assignment && { ...assignment, startedAt: new Date() };
      this.send({ run: assignment ?? null });
    }
  }

  /** Heartbeats are counted, not timed, so that a rack which was itself delayed blames no rig. */
  private checkHeartbeat(): void {
    const limitMs = this.eligible ? this.options.hangMs : Math.max(this.options.hangMs, loadTimeoutMs);
    if (++this.missedHeartbeats * heartbeatMs <= limitMs) return;
    this.exitCause ??= `It hung, with no heartbeat for ${formatAs('time', limitMs)} (--hang-timeout), and was killed.`;
    this.child.kill('SIGKILL');
  }

  private async watch(): Promise<ExitStatus> {
    const { child } = this;
    const heartbeat = setInterval(() => this.checkHeartbeat(), heartbeatMs);
    // The guardian shares the standard error, so this waits for it too.
    const closed = new Promise((done) => child.on('close', done));
    const how = await new Promise<string>((done) => {
      child.on('exit', (code, signal) => done(`Its process died (${signal ?? `exit code ${code}`}).`));
      child.on('error', ({ message }) => child.pid ?? done(`Its process did not start: ${message}.`));
    });
    clearInterval(heartbeat);
    await Promise.race([closed, delay(outputDrainMs)]);
    if (this.end) return { end: this.end };
    const exitCause = this.exitCause ?? how;
    if (!this.current) return { exitCause, safety: 'It was in no scenario.' };
    const inUse = this.eligible?.[this.current.index]?.hardware ?? [];
    const { stopOrphanedDrives } = await import('./orphaned-drives');
    return { exitCause, safety: await stopOrphanedDrives(this.rig, inUse, this.guardianReport, closed) };
  }
}
