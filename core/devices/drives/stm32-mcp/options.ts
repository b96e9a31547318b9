import { flag, integer, optional, quantity, type ValuesOf } from '../../../measure/setting';
import type { Port } from '../../drive';

export const stm32Options = {
  motors: integer('How many motors the board drives.', 1, { min: 1, max: 7 }),
  motor: optional(
    integer('The motor that specs address. Left out, it is the current motor.', undefined, { min: 1, max: 7 }),
  ),
  fullScaleCurrent: optional(
    quantity(
      'current',
      'The current that 32767 s16A stands for. Needed to read or limit current in amperes.',
      undefined,
      { above: 0 },
    ),
  ),
  sensorless: optional({
    ...flag('Whether the speed comes from an observer, and so only in RUN. By default, if the firmware has a rev-up.'),
    fallback: undefined,
  }),
  ramp: quantity('time', 'The ramp time of "I run the motor at …".', '500 ms', { max: 65535 }),
};

export type Stm32Options = ValuesOf<typeof stm32Options>;
export type Stm32Port = Port<Uint8Array, Stm32Options>;

/** NaN when the rig file does not give the scale. */
export function toAmperes(s16A: number, { fullScaleCurrent = Number.NaN }: Stm32Options): number {
  return s16A === 0 ? 0 : (s16A / 32767) * fullScaleCurrent;
}
