import { OutOfRange, Skip } from '../../base/errors';
import type { DriveLimits, Effect } from '../../devices/port';
import { formatAs } from '../../measure/quantity';
import { type Kind, trimFloatNoise } from '../../measure/unit';
import { requireSignalSource } from '../config/instruments';
import { type DriveConfig, drivesOnBus, findTorqueConstant, type Rig } from '../config/rig';

/** A current makes no more torque than this, whichever axis it is on. */
function torqueAsked({ torqueNm, currentA }: Effect, drive: DriveConfig): number | undefined {
  return torqueNm ?? (currentA && trimFloatNoise(currentA * (findTorqueConstant(drive) ?? Number.NaN)));
}

const giveScale = "Send a whole frame, and give the drive's scale in the rig file.";

export interface LimitedSignal {
  readonly signal: keyof DriveLimits;
  readonly kind: Kind;
  /** How much of it an effect asks for. NaN if that cannot be known. */
  asked(effect: Effect, drive: DriveConfig): number | undefined;
  readonly ifUnknown: string;
}

/** The signals that a rig can limit. */
export const limited: readonly LimitedSignal[] = [
  { signal: 'speed', kind: 'speed', asked: ({ speedRpm }) => speedRpm, ifUnknown: giveScale },
  { signal: 'current', kind: 'current', asked: ({ currentA }) => currentA, ifUnknown: giveScale },
  {
    signal: 'torque',
    kind: 'torque',
    asked: torqueAsked,
    ifUnknown: "Send a whole frame, and give the drive's torqueConstant and scale in the rig file.",
  },
  {
    signal: 'position',
    kind: 'angle',
    asked: ({ positionDeg, toPosition }) => positionDeg ?? (toPosition && Number.NaN),
    ifUnknown: 'Move to an absolute position.',
  },
];

/** Throws a Skip if the rig does not allow this kind of thing, and an OutOfRange if the effect is beyond its limits. */
export function permit(drive: DriveConfig, effect: Effect): void {
  const { name, link, limits, allow } = drive;
  for (const { signal, kind, asked, ifUnknown } of limited) {
    const limit = limits[signal];
    if (limit === undefined) continue;
    const value = asked(effect, drive) ?? 0;
    if (Math.abs(value) <= limit) continue;
    const ofRig = `the limit of ${formatAs(kind, limit)} that the rig sets for the drive "${name}" (limits.${signal})`;
    throw new OutOfRange(
      Number.isNaN(value)
        ? `Refused: the ${signal} that this asks for cannot be known, so it cannot be held to ${ofRig}. ${ifUnknown}`
        : `Refused: this asks for ${formatAs(kind, value)}, beyond ${ofRig}. Ask for less, or raise the limit.`,
      `limits.${signal}`,
    );
  }
  if (link.simulated) return;
  if (effect.moves && limits.speed === undefined) {
    throw new Skip(`It moves the motor, and the rig gives the drive "${name}" no limits.speed.`);
  }
  if (effect.rom && !allow.includes('rom-write')) {
    throw new Skip(`It writes ROM or changes an id, and the rig does not give the drive "${name}" allow: [rom-write].`);
  }
}

/** Passes the interlock of the drive that an effect sent through `sender` reaches. Gives that drive, if the rig has it. */
export function permitOnBus(
  sender: DriveConfig,
  drives: readonly DriveConfig[],
  effect: Effect,
): DriveConfig | undefined {
  const { busId = sender.busId, family = sender.family.name } = effect;
  const reached = drivesOnBus(sender, drives).find((other) => other.busId === busId && other.family.name === family);
  if (reached) permit(reached, effect);
  else if (!sender.link.simulated && (effect.moves || effect.rom)) {
    throw new Skip(
      `It reaches the ${family} drive with id ${busId} on ${sender.link.address}, which the rig does not name.`,
    );
  }
  return reached;
}

/** A warning for each limit that no reading can be held to. */
export function unwatchedLimits({ drives }: Rig): string[] {
  return drives.flatMap((drive) =>
    limited.flatMap(({ signal }) => {
      const reason = drive.limits[signal] !== undefined && whySignalMissing(drive, signal);
      return reason
        ? `Warning: the measured ${signal} of the drive "${drive.name}" is not held to limits.${signal}, since ${reason}.`
        : [];
    }),
  );
}

/** Throws a Skip if neither the drive nor its instruments can give the signal. */
export function requireSignal(drive: DriveConfig, signal: string): void {
  if (drive.instrumentSignals.has(signal)) return void requireSignalSource(drive, signal);
  const reason = whySignalMissing(drive, signal);
  if (reason)
    throw new Skip(`It needs the ${signal} of the drive "${drive.name}", and ${reason}.`, { code: 'missing-signal' });
}

export function whySignalMissing(
  { family, options }: Pick<DriveConfig, 'family' | 'options'>,
  signal: string,
): string | undefined {
  const known = family.signals.some(({ name }) => name === signal);
  return known ? family.lacks?.(signal, options) : `${family.name} does not report it`;
}
