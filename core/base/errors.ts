/** Whose fault it is. Every output and the exit code follow from this. */
export type FailureKind = 'drive' | 'spec' | 'rig';

/** The kind of reason for a skip. Skips are summarised by it. */
export type SkipCode =
  | 'missing-drive'
  | 'missing-feature'
  | 'missing-signal'
  | 'no-tachometer'
  | 'missing-instrument'
  | 'simulator-only'
  | 'limits.speed'
  | 'limits.current'
  | 'limits.torque'
  | 'limits.position'
  | 'instrument-limits'
  | 'out-of-range'
  | 'other-rigs'
  | 'no-check'
  | 'not-run';

/** Code tests this, so that a message can be reworded. It defaults to the error's kind. */
export type ErrorCode =
  | FailureKind
  /** One line of a feature file is wrong. The rest of the file can still be read. */
  | 'bad-line'
  /** A unit has characters that a wrong code page would give. */
  | 'garbled-unit'
  | 'no-limits-table'
  /** The command was held back, so the drive has had no chance to refuse it. */
  | 'not-sent'
  /** The drive answers, but not as its keys in the rig file say. */
  | 'rig-file-mismatch'
  | 'scenario-over'
  /** An instrument answers, but not in the form that its profile gives. */
  | 'unreadable-reply';

/** A place in a user's file. */
export interface Location {
  readonly file: string;
  readonly line?: number;
}

export const formatLocation = ({ file, line }: Location): string => (line === undefined ? file : `${file}:${line}`);

export interface FailureOptions {
  readonly cause?: unknown;
  readonly code?: ErrorCode;
  readonly location?: Location;
}

/** An error whose message is written for the user: it names the cause and, where there is one, the fix. */
export abstract class Failure extends Error {
  abstract readonly kind: FailureKind;
  readonly code: ErrorCode;
  readonly location?: Location;
  /** The message without its location. */
  readonly reason: string;

  protected constructor(kind: FailureKind, reason = '', options?: FailureOptions) {
    super(options?.location ? `${formatLocation(options.location)}: ${reason}` : reason, options);
    this.code = options?.code ?? kind;
    this.location = options?.location;
    this.reason = reason;
  }
}

/** The drive failed a check. A drive that does not answer has failed. */
export class DriveFailure extends Failure {
  override readonly name: string = 'DriveFailure';
  readonly kind = 'drive';

  constructor(message?: string, options?: FailureOptions) {
    super('drive', message, options);
  }
}

/** The spec, rig file, limits or command line is wrong. */
export class SpecError extends Failure {
  override readonly name: string = 'SpecError';
  readonly kind = 'spec';

  constructor(message?: string, options?: FailureOptions) {
    super('spec', message, options);
  }
}

/** The rig failed: a port is missing, busy or unplugged, or a stop could not be confirmed. */
export class RigError extends Failure {
  override readonly name: string = 'RigError';
  readonly kind = 'rig';

  constructor(message?: string, options?: FailureOptions) {
    super('rig', message, options);
  }
}

/** A number, unit or name that is wrong as it is written, whatever the rig. */
export class WrongValue extends SpecError {}

/** A step depends on an earlier one that is missing. It is not reported after a step that was rejected. */
export class OutOfOrder extends SpecError {}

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

/** The scenario needs what the rig lacks or forbids. The message is the reason. */
export class Skip extends Error {
  override readonly name = 'Skip';
  /** Given where the message varies from scenario to scenario while the cause stays the same. */
  readonly code?: SkipCode;

  constructor(message?: string, options?: { readonly cause?: unknown; readonly code?: SkipCode }) {
    super(message, options);
    this.code = options?.code;
  }
}

export const hasCode = (error: unknown, code: ErrorCode): boolean => error instanceof Failure && error.code === code;

/** For `catch`, where a drive's failure must not end the work. */
export function ignoreDriveFailure(error: unknown): undefined {
  if (!(error instanceof DriveFailure)) throw error;
}

export const exitCodes: Readonly<Record<FailureKind, number>> = { drive: 1, spec: 2, rig: 3 };

/** A failed assertion in a user's step blames the drive; any other stray error blames the spec. */
export function classifyError(error: unknown): FailureKind {
  if (error instanceof Failure) return error.kind;
  return error instanceof Error && (/assert/i.test(error.name) || 'matcherResult' in error) ? 'drive' : 'spec';
}

export function errorMessage(error: unknown): string {
  if (error instanceof Error) return String(error.message);
  try {
    // A user's step can throw anything.
    return typeof error === 'object' ? JSON.stringify(error) : String(error);
  } catch {
    return 'An object that is not an Error was thrown.';
  }
}
