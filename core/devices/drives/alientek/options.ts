import { crcOrders } from '../../../../protocol/alientek/frame';
import { choice, flag, optional, quantity, type ValuesOf } from '../../../measure/setting';
import type { Kind } from '../../../measure/unit';
import type { Port } from '../../drive';

const positive = (kind: Kind, about: string) => optional(quantity(kind, about, undefined, { above: 0 }));

export const alientekOptions = {
  crcOrder: choice('Which byte of the CRC goes first. Early firmware sends the low one.', crcOrders, 'high-first'),
  demoCode: optional({
    ...flag("Whether the firmware is built on ALIENTEK's demos. By default, if it sends no fault frame."),
    fallback: undefined,
  }),
  startSpeed: optional(
    quantity('speed', 'The set-point that the run command imposes. By default, as in the demo for that motor type.'),
  ),
  largestStep: optional(
    quantity('speed', 'A larger change of speed is sent in steps. By default, as the demo needs.', undefined, {
      min: 1,
    }),
  ),
  currentPerCount: positive('current', 'One count of an I/F, D or Q current. Needed to hold them to limits.current.'),
  speedPerCount: positive('speed', 'The shaft speed for one count of frequency. Needed to hold it to limits.speed.'),
};

export type AlientekOptions = ValuesOf<typeof alientekOptions>;
export type AlientekPort = Port<Uint8Array, AlientekOptions>;
