// Public: whatever is released here stays. Cucumber is loaded at the first definition, not with this file.
import type { DriveWorld, StepOptions } from '../../core/devices/drives/user/user-driver-types';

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

const definitions = (): typeof import('./user-definitions') => require('./user-definitions');

function stepDefiner(keyword: 'Given' | 'When' | 'Then'): DefineStep {
  return function define(pattern: string | RegExp, ...rest: unknown[]): void {
    definitions().defineUserStep(keyword, pattern, rest, define);
  };
}

function hookDefiner(keyword: 'Before' | 'After'): DefineHook {
  return (...rest: unknown[]): void => definitions().defineUserHook(keyword, rest);
}

export const Given: DefineStep = stepDefiner('Given');
export const When: DefineStep = stepDefiner('When');
export const Then: DefineStep = stepDefiner('Then');
export const Before: DefineHook = hookDefiner('Before');
export const After: DefineHook = hookDefiner('After');
