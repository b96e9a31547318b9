/** Whose fault it is. Every output and the exit code follow from this. */
export type FailureKind = 'drive' | 'spec' | 'rig';

/** An error whose message is written for the user: it names the cause and, where there is one, the fix. */
export abstract class Failure extends Error {
  abstract readonly kind: FailureKind;
}

/** The drive failed a check. A drive that does not answer has failed. */
export class DriveFailure extends Failure {
  override readonly name: string = 'DriveFailure';
  readonly kind = 'drive';
}

/** The spec, rig file, limits or command line is wrong. */
export class SpecError extends Failure {
  override readonly name: string = 'SpecError';
  readonly kind = 'spec';
}

/** A number, unit or name that is wrong as it is written, whatever the rig. */
export class WrongValue extends SpecError {}

/** The kind of reason for a skip. Skips are summarised by it. */
export type SkipCode =
  | 'missing-drive'
  | 'missing-feature'
  | 'missing-signal'
  | 'no-tachometer'
  | 'simulator-only'
  | 'limits.speed'
  | 'limits.current'
  | 'out-of-range'
  | 'other-rigs'
  | 'no-check'
  | 'not-run';

/**
 * A value that the rig's limits or the firmware's range rule out. On another rig the same step may be right, so in a
 * ready-made spec it becomes a skip with this code.
 */
export class OutOfRange extends SpecError {
  constructor(
    message: string,
    readonly skipCode: SkipCode = 'out-of-range',
  ) {
    super(message);
  }
}

/** A step needs what an earlier one should have done. After a step that was turned down, that is no news. */
export class OutOfOrder extends SpecError {}

/** The rig failed: a port is missing, busy or unplugged, or a stop could not be confirmed. */
export class RigError extends Failure {
  override readonly name: string = 'RigError';
  readonly kind = 'rig';
}

/** The scenario needs what the rig lacks or forbids. The message is the reason. */
export class Skip extends Error {
  override readonly name = 'Skip';
}

/** A skip whose message varies from scenario to scenario while its cause stays the same. */
export class CodedSkip extends Skip {
  constructor(
    readonly skipCode: SkipCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const exitCodes: Readonly<Record<FailureKind, number>> = { drive: 1, spec: 2, rig: 3 };

/** A failed assertion in a user's step blames the drive; any other stray error blames the spec. */
export function kindOf(error: unknown): FailureKind {
  if (error instanceof Failure) return error.kind;
  return error instanceof Error && (/assert/i.test(error.name) || 'matcherResult' in error) ? 'drive' : 'spec';
}

export function messageOf(error: unknown): string {
  if (error instanceof Error) return String(error.message);
  try {
    // A user's step can throw anything.
    return typeof error === 'object' ? JSON.stringify(error) : String(error);
  } catch {
    return 'An object that is not an Error was thrown.';
  }
}
