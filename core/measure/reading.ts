import { Skip } from '../base/errors';

/** What the drive is doing while it has no reading. */
export interface NoReadingDetails {
  /** Its output is off, so the shaft is coasting or at rest. */
  readonly outputOff?: boolean;
  /** It is starting the motor, and will have a reading once that runs. */
  readonly starting?: boolean;
  /** The faults that have frozen the value. */
  readonly faults?: readonly string[];
}

/**
 * What a driver throws when the drive gives a value that is not a measurement. Such a value passes no check, confirms
 * no stop and breaches no limit.
 *
 * - `frozen`: the last value is held.
 * - `blind`: the drive cannot measure it in its present state.
 * - `glitch`: a known false value, which passes within moments.
 * - `overloaded`, `not available`: an instrument says so in place of a value.
 */
export class NoReading extends Skip {
  constructor(
    readonly reason: 'frozen' | 'blind' | 'glitch' | 'overloaded' | 'not available',
    message: string,
    readonly details: NoReadingDetails = {},
  ) {
    super(message);
  }
}

/** A value, or the reason why there is none. */
export type Reading = number | NoReading;

/** For `catch`: turns a driver's NoReading into a Reading. */
export function asReading(error: unknown): NoReading {
  if (error instanceof NoReading) return error;
  throw error;
}

/** Whether a check got no reading, and a later try may get one. After a fault none will come. */
export function isReadingGap(error: unknown): error is Error & { readonly cause: NoReading } {
  return error instanceof Error && error.cause instanceof NoReading && !error.cause.details.faults?.length;
}
