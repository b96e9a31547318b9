import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { RigError } from '../../base/errors';
import { formatAs } from '../../measure/quantity';
import { askHolder, type Holder, type Lock, lockAddress, tryLock } from './lock-socket';

/** Something that only one run on a host may use at a time. */
export interface Claim {
  /** The same however the rig file spells it. */
  readonly key: string;
  /** As the user knows it. */
  readonly name: string;
}

export interface WaitOptions {
  /** How long other runs are waited for, in all. A guardian that is finishing is always waited for. */
  readonly waitMs?: number;
  /** The command has no --wait to advise. */
  readonly cannotWait?: boolean;
  onWait?(message: string): void;
  givenUp?(): boolean;
}

const pollMs = 100;
/** Longer than the longest stopTimeout and a power cycle. */
const guardianMs = 15 * 60_000;
/** A holder that has just let go is not there to be asked. */
const mostMisses = 60;

function describe(holder: Holder | string): string {
  if (typeof holder === 'string') return 'a run that does not answer, and may be suspended';
  return `process ${holder.pid} (${holder.command}) on the rig "${holder.rig}", since ${holder.since}`;
}

/** The locks that one run holds. */
export class Locks {
  private readonly held = new Map<string, Lock>();
  private turn: Promise<unknown> = Promise.resolve();
  private since: string | undefined;

  constructor(private readonly rigName: string) {}

  get keys(): string[] {
    return [...this.held.keys()];
  }

  get holder(): Holder {
    this.since ??= new Date().toISOString().replace(/\.\d+/, '');
    const [, program = '', ...words] = process.argv;
    const command = [
      basename(program)
        .replace(/^main\.js$/, 'drivespec')
        .replace(/^rack-process\.js$/, 'drivespec rack'),
      ...words,
    ]
      .join(' ')
      .slice(0, 500);
    return { pid: process.pid, command, rig: this.rigName.slice(0, 200), since: this.since };
  }

  /** Takes all or none, and says which; none only if it was given up. Throws a RigError that names the holder. */
  take(claims: readonly Claim[], waitOptions: WaitOptions = {}): Promise<boolean> {
    const taking = this.turn.then(() => this.takeAll(claims, waitOptions));
    this.turn = taking.catch(() => {});
    return taking;
  }

  release(keys = this.keys): void {
    for (const key of keys) {
      this.held.get(key)?.release();
      this.held.delete(key);
    }
    if (this.held.size === 0) this.since = undefined;
  }

  private async takeAll(claims: readonly Claim[], waitOptions: WaitOptions): Promise<boolean> {
    const deadlineMs = performance.now() + (waitOptions.waitMs ?? 0);
    // Every run takes them in one order, so no two can wait for each other.
    const wanted = claims.filter(({ key }) => !this.held.has(key)).sort((a, b) => (a.key < b.key ? -1 : 1));
    let complete = false;
    try {
      for (const claim of wanted) {
        if (this.held.has(claim.key)) continue;
        if (!(await this.takeOne(claim, deadlineMs, waitOptions))) return false;
        if (!(await this.outwaitGuardian(claim, waitOptions))) return false;
      }
      complete = true;
      return true;
    } finally {
      if (!complete) this.release(wanted.map(({ key }) => key));
    }
  }

  private async takeOne({ key, name }: Claim, deadlineMs: number, waitOptions: WaitOptions): Promise<boolean> {
    let told = '';
    for (let misses = 0; !waitOptions.givenUp?.(); await delay(pollMs)) {
      if (this.held.size === 0) this.since = undefined;
      const lock = await tryLock(lockAddress(key, 'run'), this.holder);
      if (lock) {
        this.held.set(key, lock);
        return true;
      }
      let holder = await askHolder(lockAddress(key, 'run'));
      if (holder === 'free' && ++misses < mostMisses) continue;
      if (holder === 'silent') {
        // A run that is ending hangs up too. The guardian of one that is stuck can say who it is.
        if ((await askHolder(lockAddress(key, 'run'))) === 'free') continue;
        holder = await askHolder(lockAddress(key, 'guardian'));
      }
      const busy = `${name} is in use by ${describe(holder)}.`;
      if (performance.now() >= deadlineMs) {
        const advice = waitOptions.waitMs
          ? `It was not free within ${formatAs('time', waitOptions.waitMs)} (--wait).`
          : `Let that run end${waitOptions.cannotWait ? '' : ', or wait for it with --wait TIME'}.`;
        throw new RigError(`${busy} ${advice}`);
      }
      if (busy !== told) waitOptions.onWait?.(`Waiting: ${busy}`);
      told = busy;
    }
    return false;
  }

  private async outwaitGuardian({ key, name }: Claim, waitOptions: WaitOptions): Promise<boolean> {
    const deadlineMs = performance.now() + guardianMs;
    for (let told = false; !waitOptions.givenUp?.(); await delay(pollMs)) {
      const holder = await askHolder(lockAddress(key, 'guardian'));
      if (holder === 'free') return true;
      const busy = `${name} is being made safe by the guardian of ${describe(holder)}.`;
      if (performance.now() > deadlineMs) throw new RigError(`${busy} It does not end. Check the drive, then kill it.`);
      if (!told) waitOptions.onWait?.(`Waiting: ${busy}`);
      told = true;
    }
    return false;
  }
}
