import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { extname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { errorMessage, RigError } from '../../base/errors';
import type { Changes } from '../../devices/device';
import type { DriveConfig } from '../config/rig';
import type { Holder } from '../locks/lock-socket';
import { heartbeatMs } from './watchdog';

/** A line of JSON on the guardian's standard input. It stops every drive that is armed when that input ends. */
export type GuardianMessage =
  | { readonly type: 'register'; readonly name: string; readonly written: DriveConfig['written'] }
  | { readonly type: 'hold'; readonly keys: readonly string[]; readonly holder: Holder }
  | { readonly type: 'memory'; readonly name: string; readonly memory: object }
  | { readonly type: 'changes'; readonly name: string; readonly key: string; readonly changes?: Changes }
  | { readonly type: 'save'; readonly name: string; readonly key: string; readonly saved?: object }
  | { readonly type: 'keep'; readonly name: string; readonly key: string }
  | { readonly type: 'arm' | 'watch' | 'disarm'; readonly name: string }
  | { readonly type: 'heartbeat' };

/** What the guardian did after its runner had died, as it leaves it in the file that DRIVESPEC_GUARDIAN_REPORT names. */
export type GuardianReport = readonly (StopResult & { readonly drive: string; readonly wasIdle?: boolean })[];

/** How a stop with no scenario ended. */
export interface StopResult {
  readonly problem?: string;
  readonly notes?: readonly string[];
}

const extension = extname(__filename);

/** The runner's side of the process that stops the drives if the runner is killed or crashes. */
export class Guardian {
  private readonly child: ChildProcess;
  private readonly known = new Map<string, string>();
  private readonly armed = new Set<string>();
  private readonly changed = new Set<string>();
  private readonly watched = new Set<string>();
  private heartbeat: NodeJS.Timeout | undefined;
  private readonly memories = new Map<string, string>();
  private readonly ended: Promise<unknown>;
  private dismissed = false;
  private readonly held = new Set<string>();
  private readonly answers: AsyncIterator<string>;
  private readonly died: Promise<RigError>;
  private ready: Promise<void> = Promise.resolve();

  constructor(onDeath: (error: RigError) => void) {
    const loader = extension === '.ts' ? ['--require', require.resolve('ts-node/register/transpile-only')] : [];
    // Detached, it survives Ctrl-C, a closed terminal and a signal to the whole process group.
    this.child = spawn(process.execPath, [...loader, join(__dirname, `../guardian-process${extension}`)], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.child.stdin?.on('error', () => {});
    this.ended = once(this.child, 'exit').then(([code, signal]) => signal ?? `exit code ${code}`, errorMessage);
    this.died = this.ended.then(
      (how) => new RigError(`The guardian, which stops the drives if this process dies, has itself ended (${how}).`),
    );
    this.answers = createInterface({ input: this.child.stdout as Readable })[Symbol.asyncIterator]();
    this.expectAnswer();
    void this.died.then((error) => {
      this.stopHeartbeat();
      if (!this.dismissed) onDeath(error);
    });
  }

  /** Resolves once it could act at once, and keeps the next run from these locks until it has. */
  hold(all: readonly string[], holder: Holder): Promise<void> {
    const keys = all.filter((key) => !this.held.has(key));
    for (const key of keys) this.held.add(key);
    if (keys.length > 0) {
      this.send({ type: 'hold', keys, holder });
      this.expectAnswer();
    }
    return this.ready;
  }

  /** `pin` is added to the keys of its link. */
  register({ name, written }: DriveConfig, pin: object): void {
    const link = { ...(written.link as object), ...pin };
    const text = JSON.stringify(link);
    if (this.known.get(name) !== text) this.send({ type: 'register', name, written: { ...written, link } });
    this.known.set(name, text);
  }

  syncMemory(name: string, memory: object): void {
    const text = JSON.stringify(memory);
    if (this.memories.get(name) !== text) this.send({ type: 'memory', name, memory });
    this.memories.set(name, text);
  }

  arm(name: string): void {
    this.armed.add(name);
    this.send({ type: 'arm', name });
  }

  /** From now on the guardian also takes over if this process stalls. */
  watch(name: string): void {
    if (this.watched.has(name)) return;
    this.watched.add(name);
    this.send({ type: 'watch', name });
    this.heartbeat ??= setInterval(() => this.send({ type: 'heartbeat' }), heartbeatMs).unref();
  }

  /** `saved` is missing for a setting that only this process can put back. */
  save(name: string, key: string, saved: object | undefined): void {
    this.send({ type: 'save', name, key, saved });
  }

  /** Takes back a `save`. */
  keep(name: string, key: string): void {
    this.send({ type: 'keep', name, key });
  }

  disarm(name: string): void {
    this.armed.delete(name);
    this.watched.delete(name);
    if (this.watched.size === 0) this.stopHeartbeat();
    this.send({ type: 'disarm', name });
  }

  /** `key` names one of the drive's instruments. */
  recordChanges(name: string, key: string, changes: Changes | undefined): void {
    this.changed[changes ? 'add' : 'delete'](`${key} ${name}`);
    this.send({ type: 'changes', name, key, changes });
  }

  async dismiss(): Promise<void> {
    this.dismissed = true;
    this.stopHeartbeat();
    this.child.stdin?.end();
    // With nothing to stop, it is not waited for: it may still be loading.
    if (this.armed.size + this.changed.size === 0) this.child.kill('SIGKILL');
    await this.ended;
  }

  private stopHeartbeat(): void {
    clearInterval(this.heartbeat);
    this.heartbeat = undefined;
  }

  private expectAnswer(): void {
    this.ready = this.ready.then(async () => {
      if ((await this.answers.next()).done) throw await this.died;
    });
    this.ready.catch(() => {});
  }

  /** The line is in the pipe when this returns, so a kill just after it cannot lose it. */
  private send(message: GuardianMessage): void {
    this.child.stdin?.write(`${JSON.stringify(message)}\n`);
  }
}
