import type { ValuesOf } from '../../../measure/setting';
import { defineOptions } from '../../options';
import type { Port } from '../../port';

export const stm32Options = defineOptions({
  motors: { type: 'integer', about: 'How many motors the board drives.', default: 1, min: 1, max: 7 },
  motor: {
    type: 'integer',
    about: 'The motor that specs address. Left out, it is the current motor.',
    optional: true,
    min: 1,
    max: 7,
  },
  fullScaleCurrent: {
    type: 'quantity',
    unit: 'A',
    about: 'The current that 32767 s16A stands for. Needed to read or limit current in amperes.',
    optional: true,
    above: 0,
  },
  sensorless: {
    type: 'flag',
    about: 'Whether the speed comes from an observer, and so only in RUN. By default, if the firmware has a rev-up.',
    optional: true,
  },
  ramp: {
    type: 'quantity',
    unit: 'ms',
    about: 'The ramp time of "I run the motor at …".',
    default: '500 ms',
    max: 65535,
  },
});

export type Stm32Options = ValuesOf<typeof stm32Options>;
export type Stm32Port = Port<Uint8Array, Stm32Options>;

/** NaN when the rig file does not give the scale. */
export function toAmperes(s16A: number, { fullScaleCurrent = Number.NaN }: Stm32Options): number {
  return s16A === 0 ? 0 : (s16A / 32767) * fullScaleCurrent;
}
