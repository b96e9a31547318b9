import { type Clock, RevocableClock } from '../../base/clock';
import { DriveFailure, RigError, SpecError } from '../../base/errors';
import { Answers } from '../../devices/answers';
import type { Drive, ReadableMotor } from '../../devices/drive';
import type { Effect, Saved } from '../../devices/port';
import type { Trace } from '../../link/trace';
import { formatAs } from '../../measure/quantity';
import type { Reading } from '../../measure/reading';
import type { DriveConfig } from '../config/rig';
import { permit } from '../safety/interlock';
import { LimitWatch } from '../safety/limit-watch';
import { Shafts } from '../safety/shaft';
import type { AttachedDevice } from './attached-device';
import { BackgroundWork, type Suspension } from './background-work';
import { type OpenPort, openPort, type ScenarioHooks } from './drive-port';
import { DriveReader, type ReadOptions } from './drive-reader';
import { DriveTeardown } from './drive-teardown';
import type { Instruments } from './instruments';
import type { OpenRig } from './open-rig';

/** What a connection needs of the scenario that it serves. */
export interface ConnectionHost {
  readonly clock: Clock;
  readonly trace: Trace;
  readonly rig: Pick<OpenRig, 'attach' | 'guard' | 'syncGuardianState' | 'guardSetting' | 'keepSetting'>;
  readonly instruments: Instruments;
  readonly session: SessionView;
  permitOther(effect: Effect): Promise<void>;
  /** Ends the scenario, from outside any step. */
  fail(error: unknown): void;
  /** Records what would explain a check that fails later. */
  recordCause(cause: Error): void;
}

const reopenMs = 1000;
const bootPollMs = 50;
/** A drive that is slower than its `bootTime` is still waited for, so that a spec can say by how much. */
const bootMarginMs = 10_000;

/** What an observable has of its scenario, besides its drive. */
export interface SessionView {
  readonly clock: Clock;
  readonly instruments: Instruments;
  readonly connections: ReadonlyMap<string, Connection>;
  state<State>(initial: () => State): State;
}

/** What an observable is read from. */
export interface ReadSource {
  readonly config: DriveConfig;
  readonly session: SessionView;
  readonly driver: ReadableMotor;
  read(signal: string, options?: ReadOptions): Promise<number>;
}

/** One scenario's use of one drive, from first contact to safe stop. */
export class Connection {
  driver: Drive;
  readonly answers = new Answers();
  readonly teardown: DriveTeardown;
  readonly background: BackgroundWork;
  readonly session: SessionView;
  private port: OpenPort;
  private readonly watch: LimitWatch;
  private readonly restores: Map<string, Saved | undefined>;
  readonly shafts: Shafts;
  private readonly reader: DriveReader;
  private readonly watchClock: RevocableClock;
  private revoked: Error | undefined;
  private restarting: Promise<void> | undefined;
  private touched = false;
  private lost = false;
  constructor(
    readonly config: DriveConfig,
    public device: AttachedDevice,
    private readonly host: ConnectionHost,
  ) {
    this.session = host.session;
    this.background = new BackgroundWork((error) => host.fail(error));
    this.restores = new Map(device.inherited?.settings);
    this.shafts = new Shafts(config);
    this.reader = this.createReader(() => this.driver);
    this.port = this.openPort(false);
    this.watchClock = new RevocableClock(host.clock);
    this.watch = new LimitWatch(config, this.watchClock, {
      inBackground: (work) => this.background.run(() => work(this.driver)),
      shaftSpeed: (motor, reading) => this.reader.watchedSpeed(motor, reading),
    });
    this.teardown = new DriveTeardown(config, host, {
      shafts: this.shafts,
      restores: this.restores,
      isTouched: () => this.touched,
      latestRestart: () => this.restarting,
      reopenIfLost: async () => this.lost && this.reopen(),
      openPort: () => this.openPort(true),
    });
    this.driver = config.family.connect(this.port);
  }

  /** Whether a reading has been beyond the rig's limits. */
  get breached(): boolean {
    return this.watch.breached;
  }

  /** Asks the drive who it is, unless that is known. */
  async identify(driver = this.driver): Promise<void> {
    this.device.identity ??= { firmware: await driver.identify?.() };
  }

  /** Passes the interlock, and marks the drive as one to be made safe. */
  permit(effect: Effect): void {
    permit(this.config, effect);
    if (!this.touched) this.host.rig.guard(this.config, 'arm');
    if (effect.moves) this.host.rig.guard(this.config, 'watch');
    this.touched = true;
    this.shafts.recordEffect(effect);
    this.watch.recordEffect(effect);
    this.port.startRepeating();
  }

  /** The driver, for a portable command. Such a command checks its own reply, and leaves none for a step to check. */
  async command(effect: Effect): Promise<Drive> {
    await this.answers.expect(async () => []);
    this.permit(effect);
    return this.driver;
  }

  /**
   * For a step or a ramp that ends at `toRpm`. Gives the function that sends each set-point. The first starts a motor
   * that the scenario has left at rest; none starts one that has stopped by itself.
   */
  async speedControl(toRpm: number): Promise<(speedRpm: number) => Promise<void>> {
    const drive = await this.command({ moves: true, speedRpm: toRpm });
    const shaft = this.shafts.get(drive.motorNumber);
    let mayStart = shaft.leftAtRest && toRpm !== 0;
    if (shaft.expectsRunning) await this.reader.awaitStart();
    return async (speedRpm) => {
      const starts = mayStart;
      mayStart = false;
      if (starts) return drive.run(speedRpm, { step: true });
      if (await drive.setSpeed(speedRpm)) return;
      const advice = 'A set-point does not start it; "I run the motor at …" does.';
      throw shaft.expectsRunning
        ? new DriveFailure(
            `Expected the motor to be running, but the drive "${this.config.name}" has stopped. ${advice}`,
          )
        : new SpecError(`The motor is not running. ${advice}`);
    };
  }

  /** A fresh reading, which is also held to the rig's limits. Throws if there is none. */
  read(signal: string, options?: ReadOptions): Promise<number> {
    return this.reader.read(signal, options);
  }

  /** The same, or the reason why there is none. */
  observe(signal: string): Promise<Reading> {
    return this.reader.observe(signal);
  }

  /** For a watch: its reads stay with the motor that is addressed now, whichever the later steps address. */
  pinMotor(): ReadSource {
    const { motorNumber = 1 } = this.driver;
    const driver = (): ReadableMotor => this.driver.viewMotor?.(motorNumber) ?? this.driver;
    const reader = this.createReader(driver);
    return {
      config: this.config,
      session: this.session,
      get driver() {
        return driver();
      },
      read: (signal, options) => reader.read(signal, options),
    };
  }

  private createReader(driver: () => ReadableMotor): DriveReader {
    return new DriveReader(this.config, this.shafts, {
      driver,
      clock: () => this.port.clock,
      instruments: this.host.instruments,
      recordRead: (signal) => this.watch.recordRead(signal, driver().motorNumber),
      judge: (signal, value) => this.judge(signal, value),
    });
  }

  private judge(signal: string, value: number): number {
    try {
      this.watch.judge(signal, value);
    } catch (breach) {
      // It is stopped even if it was not this scenario that started it.
      this.permit({ writes: true });
      throw breach;
    }
    return value;
  }

  /** Waits for the replies that are still due, and for a poll of the limits that is under way or was held back. */
  async settle(): Promise<void> {
    await this.answers.settle();
    if (this.background.isSuspended()) return;
    await this.driver.settle?.();
    await this.watch.pendingPoll;
  }

  /** Leaves the drive alone, from this step to a later one. */
  async suspend(reason: Suspension): Promise<void> {
    await this.answers.settle();
    if (reason === 'power') await this.command({ writes: true, resets: true });
    await this.background.suspend(reason);
  }

  async resumeCommunication(): Promise<void> {
    if (this.lost && this.background.isSuspended('communication')) {
      if (!(await this.reopen()))
        throw new RigError(`${this.config.link.address} is not back after communication was restored.`);
      this.lost = false;
      this.renewDriver();
      this.port.startRepeating();
    }
    this.background.resume('communication');
  }

  /** Once its power is back, meets the drive with a new driver as soon as it answers. */
  async awaitBoot(bootTimeMs: number): Promise<void> {
    const { background, config } = this;
    const { clock } = this.host.session;
    if (!background.isSuspended('power')) return;
    if (background.isSuspended('communication'))
      throw new SpecError('The drive cannot be waited for while communication is lost. Restore that first.');
    const startMs = clock.now();
    const longestMs = bootTimeMs + bootMarginMs;
    for (let elapsedMs = 0; elapsedMs < longestMs; elapsedMs = clock.now() - startMs) {
      if (this.lost && (await this.reopen())) this.lost = false;
      // A driver's own timeouts and retries would hide when the drive came back.
      const waited = clock.sleep(Math.max(bootPollMs, elapsedMs / 4) + 2 * config.link.latencyMs).then(() => false);
      this.renewDriver();
      if (
        await Promise.race([
          waited,
          this.driver.state().then(
            () => true,
            () => waited,
          ),
        ])
      ) {
        if (!config.link.simulated) await this.driver.identify?.();
        this.port.startRepeating();
        return background.resume('power');
      }
    }
    throw new DriveFailure(
      `The drive "${config.name}" did not answer within ${formatAs('time', longestMs)} of its supply being switched on.`,
    );
  }

  /** Leaves the drive alone while `cycle` takes its power away, and then meets it with a new driver. */
  async throughRestart(cycle: () => Promise<void>): Promise<void> {
    await this.command({ writes: true, resets: true });
    await this.background.pause(async () => {
      if (this.revoked) throw this.revoked;
      this.driver.forget?.();
      this.port.revoke(new RigError('The drive has been power-cycled.'));
      // A board's own USB port, or its serial server, goes down with it.
      const unlisten = this.device.link.listen({
        message: () => {},
        lost: () => {
          this.lost = true;
        },
      });
      this.restarting = cycle().finally(unlisten);
      // Before any background read can find the port dead, and give that as the cause.
      this.restarting.catch((error: unknown) => this.host.fail(error));
      await this.restarting;
      const gone = this.lost && !this.revoked && !(await this.reopen());
      if (this.revoked) throw this.revoked;
      if (gone)
        throw new RigError(`${this.config.link.address} is not back after the power cycle. Raise power.bootTime.`);
      this.lost = false;
      this.renewDriver();
      this.port.startRepeating();
      if (!this.config.link.simulated) await this.driver.identify?.();
    });
  }

  /** From now on the scenario's driver can send nothing. */
  revoke(reason: Error): void {
    this.revoked ??= reason;
    this.watchClock.revoke(reason);
    this.port.revoke(reason);
  }

  private requireContact(): void {
    if (this.background.isSuspended('communication'))
      throw new SpecError(
        `Communication with the drive "${this.config.name}" is lost, so only its instruments can be used. Say "communication is restored" first.`,
      );
  }

  private renewDriver(): void {
    if (this.revoked) throw this.revoked;
    this.driver.forget?.();
    this.port.revoke(new RigError('The drive has been power-cycled.'));
    this.port = this.openPort(false);
    this.driver = this.config.family.connect(this.port);
  }

  /** A USB adapter that a motor's noise has reset, or a dropped TCP connection, is often back within moments. */
  private async reopen(): Promise<boolean> {
    const { config, host } = this;
    if (config.link.simulated) return false;
    const overdue = host.clock.sleep(reopenMs);
    for (const deadlineMs = host.clock.now() + reopenMs; host.clock.now() < deadlineMs; await host.clock.sleep(50)) {
      const fresh = await Promise.race([
        host.rig.attach(config, config.link, { force: true }).catch(() => {}),
        overdue,
      ]);
      if (!fresh) continue;
      host.trace.remark(config.name, 'the link is open again');
      this.device = { ...this.device, link: fresh.link };
      return true;
    }
    return false;
  }

  private openPort(forTeardown: boolean): OpenPort {
    const { config, host, restores, shafts } = this;
    const onLost = (): void => {
      this.lost = true;
    };
    const scenario: ScenarioHooks = {
      answers: this.answers,
      permit: (effect) => this.permit(effect),
      checkAllowed: (effect) => permit(config, effect),
      permitOther: (effect) => host.permitOther(effect),
      fail: (error) => host.fail(error),
      isSilent: () => this.background.isSilent,
      // A board's own USB port goes down with it, and a CAN frame that nobody acknowledges fails.
      linkFailed: (error) => this.background.isSuspended() || host.fail(error),
      requireContact: () => this.requireContact(),
      async restoreLater(key, save) {
        if (restores.has(key)) return;
        const saved = await save();
        restores.set(key, saved);
        if (saved) host.rig.guardSetting(config, key, saved);
      },
      isChanged: (key) => restores.has(key),
      keepSetting(key) {
        if (restores.delete(key)) host.rig.keepSetting(config, key);
      },
    };
    return openPort(config, this.device, forTeardown ? undefined : scenario, {
      ...host,
      onLost,
      beforeSend: (memory) => host.rig.syncGuardianState(config, memory),
      expectsRunning: (motor) => shafts.expectsRunning(motor),
      awaitRest: (clock, motor, read) => shafts.get(motor).awaitRest(clock, read, () => this.reader.speedSensor),
      inBackground: (work) => this.background.run(work),
    });
  }
}
