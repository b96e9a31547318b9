import type { Clock } from '../../base/clock';
import { errorMessage, RigError } from '../../base/errors';
import type { Drive } from '../../devices/drive';
import type { Trace } from '../../link/trace';
import { formatAs } from '../../measure/quantity';
import type { DriveConfig } from '../config/rig';
import type { StopOutcome } from '../safety/safe-stop';
import type { Shafts } from '../safety/shaft';
import { restoreSettings, type SavedSettings, stopWithTachometer } from '../safety/teardown';
import type { OpenPort } from './drive-port';
import type { Instruments } from './instruments';
import type { OpenRig } from './open-rig';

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

/** What a teardown needs of the connection that it ends. */
export interface TeardownSubject {
  readonly shafts: Shafts;
  readonly restores: SavedSettings;
  /** Whether the drive was sent anything but reads. */
  isTouched(): boolean;
  /** The latest power cycle. */
  latestRestart(): Promise<void> | undefined;
  /** Whether the link was lost, and is open again. */
  reopenIfLost(): Promise<boolean>;
  openPort(): OpenPort;
}

interface TeardownHost {
  readonly clock: Clock;
  readonly trace: Trace;
  readonly rig: Pick<OpenRig, 'guard'>;
  readonly instruments: Instruments;
}

/** The end of one scenario's use of one drive: the safe stop, and its settings put back. */
export class DriveTeardown {
  /** For the report: what could not be observed. */
  readonly notes: string[] = [];
  /** What the drive reported after the stop, if it was to be diagnosed. */
  faults: readonly string[] = [];
  /** When a shaft that nothing can see is taken to be at rest. */
  private restAtMs: number | undefined;

  constructor(
    private readonly config: DriveConfig,
    private readonly host: TeardownHost,
    private readonly subject: TeardownSubject,
  ) {}

  /** Gives what went wrong. */
  async run(options: TeardownOptions): Promise<RigError | undefined> {
    const { config, host, subject } = this;
    if (!subject.isTouched() && !options.stopUntouched) {
      // It needs no stop, but the next scenario must not find it booting.
      if (!config.link.simulated && (await this.isSilentOnLowSupply())) await this.clearTheWay(true);
      return undefined;
    }
    // A power cycle is seen through, and its failure is the step's.
    const restart = subject.latestRestart();
    if (restart) await restart.catch(() => {});
    this.remark('safe stop');
    const isCutOff = host.instruments.has(config, 'cutsOff');
    const clearing = this.clearTheWay(false);
    // A stop that can go out waits for no instrument.
    if (isCutOff) await clearing;
    let problem = await this.stopAndRestore(options);
    await clearing;
    const wasSilent = problem instanceof StopError && (await this.isSilentOnLowSupply());
    if (wasSilent) await this.clearTheWay(true);
    if (problem && ((await subject.reopenIfLost()) || wasSilent)) problem = await this.stopAndRestore(options);
    if (problem instanceof StopError)
      problem = new StopError(problem.message + (await host.instruments.cutPower(config)));
    host.rig.guard(config, 'disarm');
    // Waiting here keeps every later start from a turning shaft, that of another process too.
    if (this.restAtMs !== undefined) await host.clock.sleep(this.restAtMs - host.clock.now());
    return problem;
  }

  /** Runs `work` on a driver of its own, which no step can reach, and gives up on it at a deadline. */
  async withDriver<Result>(work: (driver: Drive, clock: Clock) => Promise<Result>): Promise<Result> {
    const port = this.subject.openPort();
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

  private readonly remark = (text: string): void => this.host.trace.remark(this.config.name, text);

  /** What fails here is tried again, and reported, when the instruments are made safe. */
  private async clearTheWay(isSilent: boolean): Promise<void> {
    for (const { message } of await this.host.instruments.beforeStop(this.config, isSilent)) this.remark(message);
  }

  private async isSilentOnLowSupply(): Promise<boolean> {
    return this.host.instruments.has(this.config, 'mayCutOff') && !(await this.answers());
  }

  answers(): Promise<boolean> {
    return this.withDriver((driver) => driver.state()).then(
      () => true,
      () => false,
    );
  }

  private async stopAndRestore({ stopUntouched, diagnose }: TeardownOptions): Promise<RigError | undefined> {
    const { config, host, subject, remark } = this;
    let stopped = false;
    const problems = await this.withDriver(async (driver, clock) => {
      const tachometer = () => host.instruments.withCapability(config, 'speedSensor', clock);
      const { unconfirmed, unobserved } = await stopWithTachometer(config, driver, clock, {
        shafts: subject.shafts,
        tachometer,
        remark,
      });
      // Restoring a set-point would speed up a motor that is still running.
      if (unconfirmed.length > 0) return unconfirmed;
      stopped = true;
      this.recordUnobservedRest(unobserved, stopUntouched);
      if (diagnose) this.faults = await driver.faults().catch(() => []);
      return restoreSettings(driver, subject.restores);
    }).catch((error: unknown) => [errorMessage(error)]);
    if (problems.length === 0) return undefined;
    if (!stopped) return unconfirmedStop(config, problems.join(' '));
    return new RigError(
      `The motor has stopped, but the drive "${config.name}" did not get its settings back. ${problems.join(' ')}`,
    );
  }

  /** With no scenario to go by, any shaft may be turning. */
  private recordUnobservedRest(unobserved: StopOutcome['unobserved'], mayTurn = false): void {
    const { config, host } = this;
    const turning = unobserved.flatMap(({ motor, wasRunning }) => {
      const shaft = this.subject.shafts.get(motor);
      shaft.mayTurn ||= wasRunning || mayTurn;
      return shaft.mayTurn ? shaft : [];
    });
    if (turning.length === 0 || this.restAtMs !== undefined) return;
    this.restAtMs = host.clock.now() + Math.max(...turning.map((shaft) => shaft.coastLeftMs(host.clock.now())));
    const note = `Rest was not observed: the output of the drive "${config.name}" is off, but neither it nor a tachometer saw the shaft stop. It was given ${formatAs('time', config.coastTimeMs)} to coast (coastTime).`;
    this.remark(note);
    this.notes.push(note);
  }
}
