import { isDeepStrictEqual } from 'node:util';
import { findByName } from '../base/nearest';
import { accurateMeters, type Meters } from './meters';
import { Motor } from './motor';
import type { MotorParameters } from './motor-settings';

/** What any family builds a device from. A family adds its own parts: traits, and wrappers for its wire. */
export interface Parts {
  readonly settings: MotorParameters;
  readonly meters: Meters;
  readonly Motor: typeof Motor;
}

export const healthyHardware = { meters: accurateMeters, Motor };

/** A defect swaps some of the healthy parts before the device is built, so firmware never knows of it. */
export interface Defect<Own extends Parts = Parts> {
  readonly name: string;
  readonly about: string;
  /** Whether the defect applies to this configuration, if not to all. */
  only?(healthy: Own): boolean;
  apply(healthy: Own): Partial<Own>;
}

export type ApplyDefect<Own extends Parts> = Defect<Own>['apply'];

export function withSettings<Own extends Parts>(
  change: (healthy: Own['settings']) => Partial<Own['settings']>,
): ApplyDefect<Own> {
  return ({ settings }) => ({ settings: { ...settings, ...change(settings) } }) as Partial<Own>;
}

export function withDefects<Own extends Parts>(
  healthy: Own,
  names: readonly string[],
  catalogue: readonly Defect<Own>[],
): Own {
  const parts = { ...healthy };
  for (const defect of new Set(names.map((name) => findByName('defect', name, catalogue))))
    Object.assign(parts, defect.apply({ ...parts }));
  return parts;
}

/** The names of the defects that make a difference to this configuration. */
export function applicableDefects<Own extends Parts>(healthy: Own, catalogue: readonly Defect<Own>[]): string[] {
  return catalogue
    .filter(
      ({ only, apply }) => (only?.(healthy) ?? true) && !isDeepStrictEqual({ ...healthy, ...apply(healthy) }, healthy),
    )
    .map(({ name }) => name);
}
