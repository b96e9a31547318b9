// Public: whatever is released here stays.
import type { Driver } from '../../core/devices/drives/user/user-driver-types';

/** The `this` of your own steps and hooks. `Own` is your driver's type: `DriverOf<typeof myDriver>`. */
export interface DriveWorld<Own = Driver> {
  /** The drive that the scenario has chosen. */
  readonly drive: Own;
  /** A fresh reading, held to the rig's limits. It is in `unit`, or else in the base unit: rpm, A, V, °C, ms, Hz. */
  read(signal: string, unit?: string): Promise<number>;
  /**
   * Records a measurement, and fails the scenario unless it is in `range`, which is written as in a sentence. `unit`
   * is the value's. It may be left out only where the range is in the base unit.
   */
  check(name: string, value: number, range: string, unit?: string): void;
  /** Lets a time such as `2 s` pass on the scenario's clock. It does not count towards the step's timeout. */
  wait(time: string): Promise<void>;
  /** Ends the scenario as skipped. */
  skip(reason: string): never;
  /** Adds a text or a file to the reports. */
  attach(data: string | Uint8Array, options?: { readonly mediaType?: string; readonly fileName?: string }): void;
}

export interface StepOptions {
  /** How long it may go on, in milliseconds since it began or last waited. 60,000 unless given. */
  readonly timeout?: number;
}
