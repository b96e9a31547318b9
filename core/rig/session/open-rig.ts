import { Timeline } from '../../base/clock';
import { RigError } from '../../base/errors';
import { createStateStore } from '../../base/state-store';
import type { Changes, InstrumentConfig } from '../../devices/device';
import type { Saved } from '../../devices/port';
import type { Link } from '../../link/link';
import type { HardwareLink } from '../../link/link-types';
import { Trace } from '../../link/trace';
import type { DriveConfig, Rig } from '../config/rig';
import { type Claim, Locks, type WaitOptions } from '../locks/locks';
import { Guardian } from '../safety/guardian';
import type { AttachedDevice, Inherited } from './attached-device';
import { ChangeLog } from './change-log';
import { type InstrumentProblem, type InstrumentRig, Instruments } from './instruments';
import { Simulation } from './simulation';

/** A link that would not open fails at once for this many times as long as that took, or each scenario would wait again. */
const backOff = 10;

/** A link that is still opening has carried nothing, and is not waited for: its port may take a minute to settle. */
async function closeLink(opening: Promise<Link<unknown>>): Promise<void> {
  const closing = opening.then((link) => link.close()).catch(() => {});
  if (await Promise.race([opening, undefined])) await closing;
}

function lockName({ address }: HardwareLink, busId?: number): string {
  return busId === undefined ? address : `${address} (motor ${busId})`;
}

/**
 * A rig in use. Each real link is opened when it is first needed, and stays open until the rig is closed.
 * A guarded rig locks what it uses; one that is only there to stop drives is never kept waiting.
 */
export class OpenRig {
  private readonly links = new Map<string, Promise<Link<unknown>>>();
  private readonly devices = new Map<string, AttachedDevice>();
  private readonly failures = new Map<string, { readonly error: unknown; readonly untilMs: number }>();
  /** Set when a stop could not be confirmed: nothing more may run. */
  haltedBy: string | undefined;

  readonly changeLog = new ChangeLog();
  private guardian: Guardian | undefined;
  private readonly locks: Locks;
  private readonly pins = new Map<string, object>();
  /** What has been locked and opened. It is not looked up again, since a stop may be waiting to reopen it. */
  private readonly secured = new Set<string>();

  /** `onFault` is told of a failure of the rig that no step would notice. `inherited` is a dead run's memory of each drive. */
  constructor(
    readonly rig: Rig,
    private readonly options: {
      readonly guarded: boolean;
      readonly inherited?: ReadonlyMap<string, Inherited>;
      onFault?(error: RigError): void;
    },
  ) {
    this.locks = new Locks(rig.name);
  }

  /** Locks the drives and their instruments, ahead of their use. False if the wait was given up. */
  async reserve(drives: readonly DriveConfig[], waitOptions?: WaitOptions): Promise<boolean> {
    const claims = drives.flatMap(({ link, busId, instruments }) => [
      ...(link.simulated ? [] : [this.claims(link, busId)]),
      ...Object.values(instruments).flatMap((instrument) => (instrument.link ? [this.claims(instrument.link)] : [])),
    ]);
    // An adapter that cannot be found is reported by the scenarios that need it.
    const found = await Promise.all(claims.map((some) => some.catch(() => [])));
    return this.locks.take(found.flat(), waitOptions);
  }

  /** `force` is for a stop: it tries a link that has just failed to open, and waits for no new guardian. */
  async attach(config: DriveConfig, hardware: HardwareLink, { force = false } = {}): Promise<AttachedDevice> {
    const { name } = config;
    const failure = this.failures.get(hardware.address);
    if (failure && !force && performance.now() < failure.untilMs) throw failure.error;
    if (!force) await this.lock(hardware, config.busId);
    const guardian = force ? undefined : this.startGuardian();
    guardian?.register(config, this.pins.get(hardware.address) ?? {});
    const [link] = await Promise.all([this.connect(hardware), guardian?.hold(this.locks.keys, this.locks.holder)]);
    if (!force) this.secured.add(lockName(hardware, config.busId));
    const known = this.devices.get(name);
    const device = known?.link === link ? known : { link, inherited: this.options.inherited?.get(name) };
    this.devices.set(name, device);
    return device;
  }

  /** Says whether the guardian has to stop this drive if the process dies or stalls now. */
  guard({ name, link }: DriveConfig, type: 'arm' | 'watch' | 'disarm'): void {
    if (!link.simulated) this.guardian?.[type](name);
  }

  /** Resolves once the guardian would undo the changes too. */
  private async recordChanges(
    user: DriveConfig,
    instrument: InstrumentConfig,
    changes: Changes | undefined,
  ): Promise<void> {
    const { drive, config } = this.changeLog.record(user, instrument, changes);
    const guardian = changes ? this.startGuardian() : this.guardian;
    const key = Object.keys(drive.instruments).find((one) => drive.instruments[one] === config) as string;
    guardian?.register(drive, this.pins.get(drive.link.address) ?? {});
    guardian?.recordChanges(drive.name, key, changes);
    if (changes) await guardian?.hold(this.locks.keys, this.locks.holder);
  }

  /** Has the guardian put a setting back after its stop. */
  guardSetting({ name, link }: DriveConfig, key: string, saved: Saved): void {
    if (!link.simulated) this.guardian?.save(name, key, typeof saved === 'function' ? undefined : saved);
  }

  keepSetting({ name, link }: DriveConfig, key: string): void {
    if (!link.simulated) this.guardian?.keep(name, key);
  }

  /** Passes on to the guardian what the driver has learnt and a stop depends on, such as a changed id. */
  syncGuardianState({ name, link, family }: DriveConfig, memory: object = {}): void {
    if (link.simulated || !family.neededToStop) return;
    const needed = family.neededToStop.filter((key) => key in memory).map((key) => [key, Reflect.get(memory, key)]);
    this.guardian?.syncMemory(name, Object.fromEntries(needed));
  }

  /**
   * Leaves the instruments as they were found, closes every link and forgets the devices, but keeps the locks and the guardian. The next use opens them again,
   * and looks USB adapters up afresh, since a unit may bring its own.
   */
  async closeLinks(): Promise<void> {
    await this.restoreInstruments();
    await this.shutLinks();
    for (const drive of this.rig.drives) this.syncGuardianState(drive);
  }

  /** The same, and gives up the guardian and the locks. */
  async close(): Promise<void> {
    await this.restoreInstruments();
    await this.shutLinks();
    await this.guardian?.dismiss();
    this.guardian = undefined;
    this.locks.release();
  }

  /** What instruments need of the rig. Once one is real, so is the time of `timeline`. */
  forInstruments(timeline: Timeline): InstrumentRig {
    const useRealTime = (): void => timeline.useRealTime();
    return {
      useRealTime,
      changeLog: this.changeLog,
      recordChanges: (...values) => this.recordChanges(...values),
      open: (link, fresh) => {
        useRealTime();
        return this.open(link, fresh);
      },
    };
  }

  /** Makes the instruments safe and leaves them as the run found them. Gives what went wrong. */
  async restoreInstruments(): Promise<InstrumentProblem[]> {
    if (this.changeLog.all.length === 0) return [];
    const clock = new Timeline('real');
    const simulation = new Simulation(clock, 0, () => []);
    const session = { clock, seed: 0, state: createStateStore(), trace: new Trace(clock), simulation };
    const problems = await new Instruments(session, this.forInstruments(clock), clock).makeSafe(true);
    // What has failed twice is reported, and not tried again.
    for (const { drive, config } of this.changeLog.all) await this.recordChanges(drive, config, undefined);
    for (const { message } of problems) {
      this.haltedBy ??= message;
      this.options.onFault?.(new RigError(message));
    }
    return problems;
  }

  /** For a link that no drive is on, such as an instrument's. */
  private async open(hardware: HardwareLink, fresh = false): Promise<Link<unknown>> {
    await this.lock(hardware);
    const stale = fresh ? this.links.get(hardware.address) : undefined;
    if (stale && this.links.delete(hardware.address)) await closeLink(stale);
    const link = await this.connect(hardware);
    this.secured.add(lockName(hardware));
    return link;
  }

  private async shutLinks(): Promise<void> {
    const links = [...this.links.values()];
    for (const known of [this.links, this.devices, this.failures, this.secured, this.pins]) known.clear();
    await Promise.allSettled(links.map(closeLink));
  }

  private async claims(hardware: HardwareLink, busId?: number): Promise<Claim[]> {
    const { type, address, settings } = hardware;
    const pin = this.pins.get(address) ?? (await type.pin?.(settings)) ?? {};
    this.pins.set(address, pin);
    const keys = await type.lockKeys({ ...settings, ...pin }, busId);
    return keys.map((key) => ({ key, name: lockName(hardware, busId) }));
  }

  private async lock(hardware: HardwareLink, busId?: number): Promise<void> {
    if (this.options.guarded && !this.secured.has(lockName(hardware, busId)))
      await this.locks.take(await this.claims(hardware, busId));
  }

  private startGuardian(): Guardian | undefined {
    if (!this.options.guarded) return undefined;
    this.guardian ??= new Guardian((error) => {
      this.guardian = undefined;
      this.options.onFault?.(error);
    });
    return this.guardian;
  }

  private connect({ type, address, settings }: HardwareLink): Promise<Link<unknown>> {
    const known = this.links.get(address);
    if (known) return known;
    const startMs = performance.now();
    const opening = type.open({ ...settings, ...this.pins.get(address) });
    const forget = (): unknown => this.links.get(address) === opening && this.links.delete(address);
    this.links.set(address, opening);
    opening.then(
      (link) => {
        this.failures.delete(address);
        link.listen({ message: () => {}, lost: () => forget() && void link.close() });
      },
      (error: unknown) => {
        forget();
        this.failures.set(address, { error, untilMs: startMs + (performance.now() - startMs) * backOff });
      },
    );
    return opening;
  }
}
