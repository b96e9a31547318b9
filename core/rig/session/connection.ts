import { type CanFrame, formatMessage } from '../../../protocol/can';
import { type Clock, RevocableClock } from '../../base/clock';
import { DriveFailure, errorMessage, RigError, SpecError } from '../../base/errors';
import { Answers } from '../../devices/answers';
import type { Drive } from '../../devices/drive';
import { cutPower } from '../../devices/instruments/power-switch';
import type { Effect, Port, Saved } from '../../devices/port';
import type { Trace } from '../../link/trace';
import { formatAs } from '../../measure/quantity';
import type { Reading } from '../../measure/reading';
import type { DriveConfig } from '../config/rig';
import { permit } from '../safety/interlock';
import { LimitWatch } from '../safety/limit-watch';
import type { StopOutcome } from '../safety/safe-stop';
import { Shafts } from '../safety/shaft';
import { restoreSettings, stopWithTachometer } from '../safety/teardown';
import type { AttachedDevice } from './attached-device';
import { DriveReader, type ReadOptions } from './drive-reader';
import type { Tachometers } from './instruments';
import type { OpenRig } from './open-rig';

/** What a connection needs of the scenario that it serves. */
export interface Host {
  readonly clock: Clock;
  readonly trace: Trace;
  readonly rig: Pick<OpenRig, 'attach' | 'guard' | 'syncGuardianState' | 'guardSetting'>;
  readonly tachometers: Pick<Tachometers, 'of' | 'forTeardown'>;
  permitOther(effect: Effect): Promise<void>;
  /** Ends the scenario, from outside any step. */
  fail(error: unknown): void;
  /** Records what would explain a check that fails later. */
  noteCause(cause: Error): void;
}

export interface TeardownOptions {
  /** Stops even a drive that was sent nothing but reads. */
  readonly stopUntouched?: boolean;
  /** Reads the drive's faults, once it has stopped. */
  readonly diagnose?: boolean;
}

/** A stop that could not be confirmed. Nothing more may run on the rig. */
export class StopError extends RigError {}

export function unconfirmedStop({ name, link }: DriveConfig, why: string): StopError {
  return new StopError(
    `THE MOTOR MAY STILL BE RUNNING: the stop of the drive "${name}" (${link.address}) could not be confirmed. Cut its power. ${why}`,
  );
}

/** Restoring settings and the last stop attempt get this long beyond the drive's stopTimeout. */
const graceMs = 10_000;
const reopenMs = 1000;

const show = (message: unknown): string => formatMessage(message as Uint8Array | CanFrame);

/** One scenario's use of one drive, from first contact to safe stop. */
export class Connection {
  driver: Drive;
  readonly answers = new Answers();
  /** For the report: what the teardown could not observe. */
  readonly notes: string[] = [];
  /** What the drive reported after the stop, if the teardown was asked to diagnose it. */
  faults: readonly string[] = [];
  private port: Port<unknown> & { revoke(reason: Error): void };
  private readonly watch: LimitWatch;
  private readonly restores: Map<string, Saved | undefined>;
  private readonly shafts: Shafts;
  private readonly reader: DriveReader;
  private readonly watchClock: RevocableClock;
  private revoked: Error | undefined;
  private restarting: Promise<void> | undefined;
  private touched = false;
  private lost = false;
  /** When a shaft that nothing can see is taken to be at rest. */
  private restAtMs: number | undefined;
  private quiet: Promise<unknown> | undefined;
  private readonly busy = new Set<Promise<unknown>>();

  constructor(
    readonly config: DriveConfig,
    public attachment: AttachedDevice,
    private readonly host: Host,
  ) {
    this.restores = new Map(attachment.inherited?.settings);
    this.shafts = new Shafts(config);
    this.reader = new DriveReader(this.shafts, {
      driver: () => this.driver,
      clock: () => this.port.clock,
      tachometer: () => this.tachometer,
      noteRead: (signal) => this.watch.noteRead(signal, this.driver.motorNumber),
      judge: (signal, value) => this.judge(signal, value),
    });
    this.port = this.openPort(false);
    this.watchClock = new RevocableClock(host.clock);
    this.watch = new LimitWatch(config, this.watchClock, {
      inBackground: (work) => this.inBackground(work),
      shaftSpeed: (motor, reading) => this.watchedSpeed(motor, reading),
    });
    this.driver = config.family.connect(this.port);
  }

  /** Whether a reading has been beyond the rig's limits. */
  get breached(): boolean {
    return this.watch.breached;
  }

  /** Asks the drive who it is, unless that is known. */
  async identify(driver = this.driver): Promise<void> {
    this.attachment.identity ??= { firmware: await driver.identify?.() };
  }

  /** Passes the interlock, and marks the drive as one to be made safe. */
  permit(effect: Effect): void {
    permit(this.config, effect);
    if (!this.touched) this.host.rig.guard(this.config, 'arm');
    if (effect.moves) this.host.rig.guard(this.config, 'watch');
    this.touched = true;
    this.shafts.noteEffect(effect);
    this.watch.note(effect);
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
    const shaft = this.shafts.of(drive.motorNumber);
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

  private get tachometer(): ReturnType<Tachometers['of']> {
    return this.host.tachometers.of(this.config);
  }

  /** For the limit watch. The tachometer stands in while the drive has its output on; its failure is for a check to find. */
  private async watchedSpeed(motor: number | undefined, reading: Reading): Promise<Reading> {
    const shaft = this.shafts.of(motor);
    shaft.noteReading(reading, this.host.clock.now());
    if (typeof reading === 'number' || reading.reason === 'glitch' || reading.details.outputOff) return reading;
    return shaft.hasTachometer ? this.tachometer.read().catch(() => reading) : reading;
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

  /** Waits for the replies that are still due, and for a look at the limits that is under way or was held back. */
  async settle(): Promise<void> {
    await this.answers.settle();
    await this.driver.settle?.();
    await this.watch.looking;
  }

  /** Work that goes on between and during steps. It waits while the host is silent, and its failure ends the scenario. */
  async inBackground(work: (driver: Drive) => Promise<void>): Promise<void> {
    while (this.quiet) await this.quiet;
    const done = work(this.driver).catch((error: unknown) => this.host.fail(error));
    this.busy.add(done);
    await done;
    this.busy.delete(done);
  }

  /** Holds all background traffic back while `work` runs. */
  async silently(work: () => Promise<void>): Promise<void> {
    const done = Promise.all(this.busy).then(work);
    this.quiet = done.catch(() => {});
    await done.finally(() => {
      this.quiet = undefined;
    });
  }

  /** Leaves the drive alone while `cycle` takes its power away, and then meets it with a new driver. */
  async throughRestart(cycle: () => Promise<void>): Promise<void> {
    await this.command({ writes: true, resets: true });
    await this.silently(async () => {
      if (this.revoked) throw this.revoked;
      this.driver.forget?.();
      this.port.revoke(new RigError('The drive has been power-cycled.'));
      // A board's own USB port, or its serial server, goes down with it.
      const unlisten = this.attachment.link.listen({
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
      this.port = this.openPort(false);
      this.driver = this.config.family.connect(this.port);
      if (!this.config.link.simulated) await this.driver.identify?.();
    });
  }

  /** Kills the scenario's handle: from now on its driver can send nothing. */
  revoke(reason: Error): void {
    this.revoked ??= reason;
    this.watchClock.revoke(reason);
    this.port.revoke(reason);
  }

  /** Stops the drive and restores its settings, if anything but reads was sent. Gives what went wrong. */
  async makeSafe(options: TeardownOptions): Promise<RigError | undefined> {
    const { config, host } = this;
    if (!this.touched && !options.stopUntouched) return undefined;
    // A power cycle is seen through, and its failure is the step's.
    if (this.restarting) await this.restarting.catch(() => {});
    host.trace.remark(config.name, 'safe stop');
    let problem = await this.stopAndRestore(options);
    if (problem && this.lost && (await this.reopen())) problem = await this.stopAndRestore(options);
    if (problem instanceof StopError) problem = new StopError(problem.message + (await cutPower(config)));
    host.rig.guard(config, 'disarm');
    // Waiting here keeps every later start from a turning shaft, that of another process too.
    if (this.restAtMs !== undefined) await host.clock.sleep(this.restAtMs - host.clock.now());
    return problem;
  }

  private async stopAndRestore({ stopUntouched, diagnose }: TeardownOptions): Promise<RigError | undefined> {
    const { config, host } = this;
    let stopped = false;
    const problems = await this.withTeardownDriver(async (driver, clock) => {
      const tachometer = () => host.tachometers.forTeardown(config, clock);
      const remark = (text: string): void => host.trace.remark(config.name, text);
      const { unconfirmed, unobserved } = await stopWithTachometer(config, driver, clock, {
        shafts: this.shafts,
        tachometer,
        remark,
      });
      // Restoring a set-point would speed up a motor that is still running.
      if (unconfirmed.length > 0) return unconfirmed;
      stopped = true;
      this.noteUnobservedRest(unobserved, stopUntouched);
      if (diagnose) this.faults = await driver.faults().catch(() => []);
      return restoreSettings(driver, this.restores);
    }).catch((error: unknown) => [errorMessage(error)]);
    if (problems.length === 0) return undefined;
    if (!stopped) return unconfirmedStop(config, problems.join(' '));
    return new RigError(
      `The motor has stopped, but the drive "${config.name}" did not get its settings back. ${problems.join(' ')}`,
    );
  }

  /** With no scenario to go by, any shaft may be turning. */
  private noteUnobservedRest(unobserved: StopOutcome['unobserved'], mayTurn = false): void {
    const { config, host } = this;
    const turning = unobserved.flatMap(({ motor, wasRunning }) => {
      const shaft = this.shafts.of(motor);
      shaft.mayTurn ||= wasRunning || mayTurn;
      return shaft.mayTurn ? shaft : [];
    });
    if (turning.length === 0 || this.restAtMs !== undefined) return;
    this.restAtMs = host.clock.now() + Math.max(...turning.map((shaft) => shaft.coastLeftMs(host.clock.now())));
    const note = `Rest was not observed: the output of the drive "${config.name}" is off, but neither it nor a tachometer saw the shaft stop. It was given ${formatAs('time', config.coastTimeMs)} to coast (coastTime).`;
    host.trace.remark(config.name, note);
    this.notes.push(note);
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
      this.attachment = { ...this.attachment, link: fresh.link };
      return true;
    }
    return false;
  }

  /** Runs `work` on a driver of its own, which no step can reach, and gives up on it at a deadline. */
  async withTeardownDriver<Result>(work: (driver: Drive, clock: Clock) => Promise<Result>): Promise<Result> {
    const port = this.openPort(true);
    const overdue = async (): Promise<never> => {
      await port.clock.sleep(this.config.stopTimeoutMs + graceMs);
      throw new RigError('The teardown ran out of time.');
    };
    try {
      return await Promise.race([work(this.config.family.connect(port), port.clock), overdue()]);
    } finally {
      port.revoke(new RigError('The teardown is over.'));
    }
  }

  private openPort(forTeardown: boolean): Connection['port'] {
    const { config, attachment, host, restores } = this;
    const { name, options, limits } = config;
    const clock = new RevocableClock(host.clock);
    const listeners: ((message: unknown) => void)[] = [];
    let dead: Error | undefined;
    let tracesItself = false;
    const trace = (direction: 'sent' | 'received', message: unknown, meaning?: () => string): void =>
      host.trace.record(name, direction, () => ({ data: show(message), meaning: meaning?.() ?? '' }));
    const revoke = (reason: Error): void => {
      dead ??= reason;
      unlisten();
      clock.revoke(reason);
    };
    const fail = (error: unknown): void =>
      forTeardown ? host.trace.remark(name, errorMessage(error)) : host.fail(error);
    const unlisten = attachment.link.listen({
      message: (message) => {
        if (!tracesItself) trace('received', message);
        for (const listener of listeners) listener(message);
      },
      lost: (error) => {
        this.lost = true;
        // A teardown does not sit out the timeout of a reply that cannot come.
        if (forTeardown) revoke(error);
        else host.fail(error);
      },
      sendFailed: fail,
    });
    return {
      name,
      options,
      limits,
      clock,
      forTeardown,
      latencyMs: config.link.latencyMs,
      simulated: config.link.simulated,
      answers: forTeardown ? new Answers() : this.answers,
      memory: <State extends object>(initial: () => State): State => {
        attachment.memory ??= Object.assign(initial(), attachment.inherited?.memory);
        return attachment.memory as State;
      },
      permit: (effect) => {
        if (dead) throw dead;
        if (!forTeardown) this.permit(effect);
      },
      checkAllowed: (effect) => {
        if (!forTeardown) permit(config, effect);
      },
      permitOther: async (effect) => {
        if (dead) throw dead;
        if (!forTeardown) await host.permitOther(effect);
      },
      send: (message, meaning) => {
        if (dead) throw dead;
        host.rig.syncGuardianState(config, attachment.memory);
        attachment.link.send(message);
        trace('sent', message, meaning);
      },
      listen: (listener, how) => {
        listeners.push(listener);
        tracesItself ||= how?.tracesItself ?? false;
      },
      heard: (message, meaning) => trace('received', message, meaning),
      remark: (text) => host.trace.remark(name, text),
      restoreLater: async (key, save) => {
        if (forTeardown || restores.has(key)) return;
        const saved = await save();
        restores.set(key, saved);
        if (saved) host.rig.guardSetting(config, key, saved);
      },
      noteCause: (cause) => host.noteCause(cause),
      expectsRunning: (motor) => this.shafts.expectsRunning(motor),
      awaitRest: (motor, read) => this.shafts.of(motor).awaitRest(clock, read, () => this.tachometer),
      inBackground: (delayMs, work) => {
        clock.after(delayMs, () => this.inBackground(async () => (dead ? undefined : work())), { background: true });
      },
      fail,
      revoke,
    };
  }
}
