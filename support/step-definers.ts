// Public: whatever is released here stays. Cucumber is loaded at the first definition, not with this file.
import type { Driver } from '../drive/own-driver-types';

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

export interface DefineStep {
  <World = DriveWorld>(pattern: string | RegExp, code: (this: World, ...values: never[]) => unknown): void;
  <World = DriveWorld>(
    pattern: string | RegExp,
    options: StepOptions,
    code: (this: World, ...values: never[]) => unknown,
  ): void;
}

export interface DefineHook {
  <World = DriveWorld>(code: (this: World) => unknown): void;
  <World = DriveWorld>(options: StepOptions & { readonly tags?: string }, code: (this: World) => unknown): void;
}

const definitions = (): typeof import('./own-definitions') => require('./own-definitions');

function stepDefiner(keyword: 'Given' | 'When' | 'Then'): DefineStep {
  return function define(pattern: string | RegExp, ...rest: unknown[]): void {
    definitions().defineOwnStep(keyword, pattern, rest, define);
  };
}

function hookDefiner(keyword: 'Before' | 'After'): DefineHook {
  return (...rest: unknown[]): void => definitions().defineOwnHook(keyword, rest);
}

export const Given: DefineStep = stepDefiner('Given');
export const When: DefineStep = stepDefiner('When');
export const Then: DefineStep = stepDefiner('Then');
export const Before: DefineHook = hookDefiner('Before');
export const After: DefineHook = hookDefiner('After');
