import { named } from '../measure/nearest';
import type { Meters } from './meters';
import type { MotorParameters } from './motor-settings';

/** What any family builds a device from. A family adds its own parts: traits, and wrappers for its wire. */
export interface Parts {
  readonly settings: MotorParameters;
  readonly meters: Meters;
}

/** A defect swaps some of the healthy parts before the device is built, so firmware never knows of it. */
export interface Defect<Own extends Parts = Parts> {
  readonly name: string;
  readonly about: string;
  spoil(healthy: Own): Partial<Own>;
}

/** The defects that any family can have. */
export function commonDefects<Own extends Parts>(): Defect<Own>[] {
  const misreads = (
    name: string,
    about: string,
    meter: keyof Meters,
    skew: (value: number) => number,
  ): Defect<Own> => ({
    name,
    about,
    spoil: (healthy) => {
      const read = healthy.meters[meter];
      const skewed: typeof read = (motor) => skew(read(motor));
      return { ...healthy, meters: { ...healthy.meters, [meter]: skewed } };
    },
  });
  return [misreads('speed-reads-high', 'The reported speed is 5 % too high.', 'speedRpm', (rpm) => rpm * 1.05)];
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
