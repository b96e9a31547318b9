import { crcOrders } from '../../../../protocol/alientek/frame';
import { Skip } from '../../../base/errors';
import type { ValuesOf } from '../../../measure/setting';
import { truncateCounts } from '../../capabilities';
import { defineOptions } from '../../options';
import type { Port } from '../../port';

const speed = { type: 'quantity', unit: 'rpm', optional: true } as const;

export const alientekOptions = defineOptions({
  crcOrder: {
    type: 'choice',
    of: crcOrders,
    about: 'Which byte of the CRC goes first. Early firmware sends the low one.',
    default: 'high-first',
  },
  demoCode: {
    type: 'flag',
    about: "Whether the firmware is built on ALIENTEK's demos. By default, if it sends no fault frame.",
    optional: true,
  },
  startSpeed: {
    ...speed,
    about: 'The set-point that the run command imposes. By default, as in the demo for that motor type.',
  },
  largestStep: { ...speed, about: 'A larger change of speed is sent in steps. By default, as the demo needs.', min: 1 },
  currentPerCount: {
    type: 'quantity',
    unit: 'A',
    about: 'One count of an I/F, D or Q current. Needed to hold them to limits.current.',
    optional: true,
    above: 0,
  },
  speedPerCount: {
    ...speed,
    about: 'The shaft speed for one count of frequency. Needed to hold it to limits.speed.',
    above: 0,
  },
});

export type AlientekOptions = ValuesOf<typeof alientekOptions>;
export type AlientekPort = Port<Uint8Array, AlientekOptions>;

/** The frame counts in mN·m. */
export const toWireTorque = (torqueNm: number): number => truncateCounts(torqueNm * 1000) / 1000;

export const noTorqueMode = (): Skip =>
  new Skip("It commands a torque, and firmware like ALIENTEK's demos has no torque mode.", { code: 'missing-feature' });
