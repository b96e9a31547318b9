import { OutOfRange, Skip } from '../../base/errors';
import type { Effect } from '../../devices/port';
import { formatAs } from '../../measure/quantity';
import { findSignalSource } from '../config/instruments';
import { type DriveConfig, drivesOnBus, type Rig } from '../config/rig';
/** The signals that a rig can limit, and the key of an effect that asks for each. */
export const limited = [
  { signal: 'speed', asked: 'speedRpm' },
  { signal: 'current', asked: 'currentA' },
] as const;

/** Throws a Skip if the rig does not allow this kind of thing, and an OutOfRange if the effect is beyond its limits. */
export function permit({ name, link, limits, allow }: DriveConfig, effect: Effect): void {
  for (const { signal, asked } of limited) {
    const value = effect[asked];
    const limit = limits[signal];
    if (value === undefined || limit === undefined || Math.abs(value) <= limit) continue;
    const ofRig = `the limit of ${formatAs(signal, limit)} that the rig sets for the drive "${name}" (limits.${signal})`;
    throw new OutOfRange(
      Number.isNaN(value)
        ? `Refused: the ${signal} that this asks for cannot be known, so it cannot be held to ${ofRig}. Send a whole frame, and give the drive's scale in the rig file.`
        : `Refused: this asks for ${formatAs(signal, value)}, beyond ${ofRig}. Ask for less, or raise the limit.`,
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
  const instrument = findSignalSource(drive, signal);
  if (instrument) return void instrument.validate?.();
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
