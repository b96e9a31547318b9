import { OutOfOrder, OutOfRange, Skip, SpecError } from '../../core/base/errors';
import { nearest } from '../../core/base/nearest';
import { createStateStore } from '../../core/base/state-store';
import { isTypo } from '../../core/base/typo';
import { SetPointDropped } from '../../core/devices/drive';
import type { Protocol } from '../../core/devices/family';
import type { Effect } from '../../core/devices/port';
import { isReadyMade } from '../../core/files/package-files';
import type { Limits } from '../../core/measure/limits/limits';
import type { Signal } from '../../core/measure/signal';
import { type DriveConfig, findDrive, type Rig } from '../../core/rig/config/rig';
import { permitOnBus, requireSignal } from '../../core/rig/safety/interlock';
import { applyEffect, type MotorCommand, noCommand } from './motor-command';
import type { Operator } from './operator';

export interface PlanOptions {
  readonly rig: Rig;
  /** The drive that `Given a drive` takes. */
  readonly driveName?: string;
  /** The names of the drives of every rig in the rack. None of them is a typo. */
  readonly rackDriveNames?: readonly string[];
  readonly limits?: Limits;
  /** Absent where nobody can answer. */
  readonly operator?: Operator;
}

/** The one tag with a meaning to the runner: the scenario never runs on hardware. */
const simulatorTag = '@simulator';

export const missingEquipment = (what: string, { name }: DriveConfig): Skip =>
  new Skip(`It needs ${what}, and the rig gives the drive "${name}" none.`, { code: 'missing-instrument' });

/**
 * What a scenario's text says that it will do. Sentences fill it in, once before the run, to find what is wrong or
 * missing with no hardware touched, and again as they run. It throws a SpecError or a Skip.
 */
export class Plan {
  readonly drives = new Map<string, DriveConfig>();
  private readonly commands = new Map<string, MotorCommand>();
  private current: DriveConfig | undefined;
  /** What a group of sentences has planned so far, under the function that makes it. */
  readonly state = createStateStore();
  /** How many sentences have been planned. */
  stepCount = 0;
  /** The names of the drives with which communication is lost. */
  readonly outOfContact = new Set<string>();
  /** The names of those whose supply is off. */
  readonly unpowered = new Set<string>();
  /** The names of those that are being read until the scenario ends. */
  readonly watched = new Set<string>();
  /** How often the steps that are being reviewed are repeated. */
  passes = 1;

  constructor(
    readonly options: PlanOptions,
    /** The feature file. A path in a sentence is relative to it. */
    readonly uri: string,
    readonly tags: readonly string[],
  ) {}

  /** The drive that sentences now speak of. */
  get drive(): DriveConfig {
    if (!this.current) throw new SpecError('No drive has been chosen. Begin the scenario with "Given a drive".');
    return this.current;
  }

  /** The rig's drives as this scenario has them built, and the simulated ones that it has added. */
  get allDrives(): DriveConfig[] {
    return [
      ...new Map([...this.options.rig.drives, ...this.drives.values()].map((drive) => [drive.name, drive])).values(),
    ];
  }

  get hasDrive(): boolean {
    return this.current !== undefined;
  }

  /** The `--drive`, if it fits; else the rig's first that does. `what` names the kind, for the reason of a skip. */
  find(what: string, fits: (drive: DriveConfig) => boolean): DriveConfig {
    const { rig, driveName } = this.options;
    const drive = (driveName === undefined ? rig.drives : [findDrive(rig, driveName), ...rig.drives]).find(fits);
    if (drive) return drive;
    this.current = undefined;
    throw new Skip(`It needs ${what}, and the rig "${rig.name}" has none.`, { code: 'missing-drive' });
  }

  /** A name that the rig lacks is a reason to skip, unless it is a typo for one that the rig or its rack has. */
  findNamed(name: string): DriveConfig {
    const { rig, rackDriveNames = [] } = this.options;
    const isSame = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
    const drive = rig.drives.find((one) => one.name === name) ?? rig.drives.find((one) => isSame(one.name));
    if (drive) return drive;
    this.current = undefined;
    const names = rig.drives.map((one) => one.name);
    const inRack = rackDriveNames.some(isSame);
    const intended = inRack ? undefined : [...names, ...rackDriveNames].find((other) => isTypo(name, other));
    if (intended !== undefined) throw new SpecError(`Unknown drive "${name}". Did you mean "${intended}"?`);
    const guess = inRack ? undefined : nearest(name, names);
    const hint = guess ? ` (did you mean "${guess}"?)` : '';
    throw new Skip(`It needs a drive named "${name}"${hint}, and the rig "${rig.name}" has none.`);
  }

  use(drive: DriveConfig): void {
    const isNew = !this.drives.has(drive.name);
    this.current = this.drives.get(drive.name) ?? drive;
    this.drives.set(drive.name, this.current);
    if (this.tags.includes(simulatorTag)) this.requireSimulator();
    if (isNew) this.requirePower();
  }

  requireSimulator(): void {
    const { name, link } = this.drive;
    if (link.simulated) return;
    // The rest of the scenario was not written for this drive, and is not held to its limits.
    this.current = undefined;
    throw new Skip(`It needs the simulator, and the drive "${name}" is on a real link.`, { code: 'simulator-only' });
  }

  /** Skips the scenario for want of equipment. The rest of it was not written for this drive, and is not held to its limits. */
  lacks(what: string): never {
    const { drive } = this;
    this.current = undefined;
    throw missingEquipment(what, drive);
  }

  /** For a sentence that belongs to one protocol. */
  requireProtocol(protocol: Pick<Protocol, 'name' | 'title'>): void {
    const { name, family: actual } = this.drive;
    if (actual.name === protocol.name) return;
    throw new SpecError(
      `This sentence is for ${protocol.title} drives, but the drive "${name}" speaks ${actual.name}.`,
    );
  }

  reads({ name }: Signal): void {
    if (!this.drive.instrumentSignals.has(name)) this.requireContact();
    requireSignal(this.drive, name);
  }

  /** Passes the interlock of the drive that the effect reaches. */
  will(effect: Effect): void {
    this.requireContact();
    if (effect.moves) this.requirePower();
    const reached = permitOnBus(this.drive, this.allDrives, effect);
    if (!reached) return;
    this.drives.set(reached.name, reached);
    this.commands.set(reached.name, applyEffect(this.latestCommand(reached), effect));
  }

  requirePower(driveName = this.drive.name): void {
    if (this.unpowered.has(driveName)) throw new OutOfOrder('The supply is off. Say "I switch the supply on" first.');
  }

  /** Gives a function that runs its work on the plan as it is now, for a later step that speaks of this moment. */
  snapshot(): <Result>(work: () => Result) => Result {
    const then = {
      drives: new Map(this.drives),
      commands: new Map(this.commands),
      outOfContact: new Set(this.outOfContact),
      stepCount: this.stepCount,
    };
    return (work) => {
      const { drives, commands, outOfContact, stepCount } = this;
      Object.assign(this, then);
      try {
        return work();
      } finally {
        Object.assign(this, { drives, commands, outOfContact, stepCount });
      }
    };
  }

  /** After a step that leaves the speed wherever it has got to. */
  forgetSetPoint(): void {
    this.commands.set(this.drive.name, { ...this.latestCommand(this.drive), setPointRpm: Number.NaN });
  }

  latestCommand({ name }: DriveConfig): MotorCommand {
    return this.commands.get(name) ?? noCommand;
  }

  /** A ready-made spec cannot know a rig's limits or a firmware's range, so it skips what they rule out. */
  skipIfRuledOut(error: unknown): unknown {
    const ruledOut = error instanceof OutOfRange || error instanceof SetPointDropped;
    return ruledOut && isReadyMade(this.uri) ? new Skip(error.message, { code: error.skipCode }) : error;
  }

  requireContact(): void {
    if (this.outOfContact.has(this.drive.name))
      throw new OutOfOrder(
        'Communication is lost, so only instruments can be used, as in "the shaft speed is …". Say "communication is restored" first.',
      );
  }
}
