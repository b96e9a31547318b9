import { isDeepStrictEqual } from 'node:util';
import { named } from '../base/nearest';
import { type Meters, trueMeters } from './meters';
import { Motor } from './motor';
import type { MotorParameters } from './motor-settings';

/** What any family builds a device from. A family adds its own parts: traits, and wrappers for its wire. */
export interface Parts {
  readonly settings: MotorParameters;
  readonly meters: Meters;
  readonly Motor: typeof Motor;
}

export const soundHardware = { meters: trueMeters, Motor };

/** A defect swaps some of the healthy parts before the device is built, so firmware never knows of it. */
export interface Defect<Own extends Parts = Parts> {
  readonly name: string;
  readonly about: string;
  /** Whether this build has what the defect spoils, if not all do. */
  only?(healthy: Own): boolean;
  spoil(healthy: Own): Partial<Own>;
}

export type Spoil<Own extends Parts> = Defect<Own>['spoil'];

export function withSettings<Own extends Parts>(
  change: (healthy: Own['settings']) => Partial<Own['settings']>,
): Spoil<Own> {
  return ({ settings }) => ({ settings: { ...settings, ...change(settings) } }) as Partial<Own>;
}

export function withDefects<Own extends Parts>(
  healthy: Own,
  names: readonly string[],
  catalogue: readonly Defect<Own>[],
): Own {
  const parts = { ...healthy };
  for (const defect of new Set(names.map((name) => named('defect', name, catalogue))))
    Object.assign(parts, defect.spoil({ ...parts }));
  return parts;
}

/** The names of the defects that make a difference to this build. */
export function defectsThatApply<Own extends Parts>(healthy: Own, catalogue: readonly Defect<Own>[]): string[] {
  return catalogue
    .filter(
      ({ only, spoil }) => (only?.(healthy) ?? true) && !isDeepStrictEqual({ ...healthy, ...spoil(healthy) }, healthy),
    )
    .map(({ name }) => name);
}
